// Opens one table's files as a Table. It inspects each file, drops the empty ones, checks that they share a format
// that the options apply to, and picks the CSV, JSON Lines or Parquet scan.

import type { DuckDb } from '../../../src/duckdb/duckdb.js';
import { InputError } from '../../../src/errors/input-error.js';
import { refuseOptions } from '../../../src/options/options.js';
import { defineCanonicalForms } from '../../../src/duckdb/canonical.js';
import type { Table } from '../../../src/backend/table.js';
import { scanCsv } from './csv.js';
import { openDataFile, type DataFile } from './data-file.js';
import { scanJsonl } from './jsonl.js';
import { withoutStaleFiles } from './lake.js';
import { repairedFiles, withoutTitle } from './repair.js';
import { scanParquet } from './parquet.js';
import { withReadErrors } from './read-errors.js';
import type { Listing, Scan } from './scan.js';
import type { FileOptions } from '../../../src/options/text.js';
import { fileTable } from './table.js';
import { totalNotices } from './totals-row.js';

type Files = [DataFile, ...DataFile[]];

const MARKS = ['delimiter', 'quote', 'escape'] as const;
const CSV_OPTIONS = ['columns', 'nullString', 'skipLines', ...MARKS] as const;

const kindOf = ({ format, sheet }: DataFile): string => (sheet === undefined ? format : 'a workbook');
const isDelimited = ({ format }: DataFile): boolean => format === 'csv' || format === 'tsv';

function checkKinds(files: Files, options: FileOptions): void {
  const [first] = files;
  const other = files.find((file) => kindOf(file) !== kindOf(first));
  if (other)
    throw new InputError(
      `${first.name} and ${other.name} have different formats. Name one table's files with a pattern.`,
    );
  const refused = first.sheet !== undefined ? MARKS : isDelimited(first) ? [] : CSV_OPTIONS;
  refuseOptions(options, refused, `is for CSV and TSV, and ${first.name} is ${kindOf(first)}`);
  if (first.sheet === undefined)
    refuseOptions(options, ['sheet'], `is for workbooks, and ${first.name} is ${kindOf(first)}`);
}

/** A scan that switches to repaired copies of the files if reading them fails, now or in a later query. */
async function scanOf(duckdb: DuckDb, listing: Listing, files: Files, options: FileOptions): Promise<Scan> {
  async function repair(error: unknown): Promise<Scan> {
    const copies = await repairedFiles(duckdb, files, error, options);
    if (copies === undefined) throw error;
    return scanOf(duckdb, listing, copies as Files, options);
  }
  const notices = files.flatMap((file) => file.notices ?? []);
  return withReadErrors(listing, undefined, async () => {
    if (isDelimited(files[0])) {
      const scan = scanCsv(files, options);
      for (const file of files) scan.notices.push(...(await totalNotices(file)));
      return scan;
    }
    return files[0].format === 'parquet' ? scanParquet(duckdb, files) : scanJsonl(duckdb, files, options);
  }).then((scan) => ({ ...scan, notices: [...notices, ...scan.notices], repair }), repair);
}

/** Opens a table's files, and reads text files through to decide their types. */
export async function openFiles(duckdb: DuckDb, found: Listing, given: FileOptions): Promise<Table> {
  const all = await withoutStaleFiles(duckdb, found);
  await defineCanonicalForms(duckdb);
  const opened: DataFile[] = [];
  for (const path of all.paths)
    opened.push(await openDataFile(duckdb, path, { ...given, sheet: all.sheet ?? given.sheet }));

  // Jobs that write shards leave empty files for the shards that got no rows.
  const hasContent = opened.map((file) => file.format === 'parquet' || file.head !== '');
  const keep = <T>(items: T[]): T[] =>
    items.filter((_, i) => (hasContent.includes(true) ? hasContent[i] : i === 0));
  const partitions = all.partitions.map(({ name, values }) => ({ name, values: keep(values) }));
  const listing = { ...all, partitions };
  const kept = keep(opened) as Files;
  if (!hasContent.includes(true) && given.expected)
    return fileTable(duckdb, listing, scanCsv(kept, { columns: given.expected }), given);

  checkKinds(kept, given);
  const options = kept[0].sheet === undefined ? given : { ...given, delimiter: ',' };
  const files: DataFile[] = [];
  for (const file of kept) files.push(isDelimited(file) ? await withoutTitle(duckdb, file, options) : file);
  return fileTable(duckdb, listing, await scanOf(duckdb, listing, files as Files, options), options);
}
