// Lists the file formats that keytwin reads and writes, and recognises them by a file's extension.

export const FORMATS = ['parquet', 'avro', 'csv', 'tsv', 'jsonl'] as const;
export type Format = (typeof FORMATS)[number];

const BY_EXTENSION = new Map<string, Format>([
  ['parquet', 'parquet'],
  ['pq', 'parquet'],
  ['avro', 'avro'],
  ['csv', 'csv'],
  ['tsv', 'tsv'],
  ['tab', 'tsv'],
  ['jsonl', 'jsonl'],
  ['ndjson', 'jsonl'],
  ['json', 'jsonl'],
]);

/** The format that a file's name states, before any `.gz`. */
export function formatNamed(path: string): Format | undefined {
  return BY_EXTENSION.get(/\.(\w+?)(\.gz)?$/.exec(path.toLowerCase())?.[1] ?? '');
}

/** Whether the file is an Excel workbook. Workbooks are read but never written, so they are not a `Format`. */
export function isWorkbookName(path: string): boolean {
  return /\.xls[xm]$/i.test(path);
}
