// Picks the data files out of a listing for `bq-load-batches`, and finds their format from their extensions. It
// leaves out marker files and unfinished files, and refuses files that BigQuery cannot load.
import { LIMITS } from '../../backends/bigquery/client/limits.js';
import { InputError } from '../../src/errors/input-error.js';
import { counted, listed } from '../../src/errors/wording.js';
import type { ListedFile } from './listing.js';

const SOURCE_FORMATS = ['NEWLINE_DELIMITED_JSON', 'AVRO', 'PARQUET', 'ORC', 'CSV'] as const;
export type SourceFormat = (typeof SOURCE_FORMATS)[number];

const BY_EXTENSION = new Map<string, SourceFormat>([
  ...['json', 'jsonl', 'ndjson'].map((name) => [name, 'NEWLINE_DELIMITED_JSON'] as const),
  ['avro', 'AVRO'],
  ['parquet', 'PARQUET'],
  ['pq', 'PARQUET'],
  ['orc', 'ORC'],
  ['csv', 'CSV'],
  ['tsv', 'CSV'],
]);

/** What Hadoop, Spark, Hive, Flink, Beam and keytwin leave beside data: markers, checksums and unfinished files. */
const MARKER = new RegExp(
  [
    String.raw`/(_SUCCESS[^/]*|_(common_)?metadata|_(started|committed)_\w+|\.DS_Store|\.[^/]*\.keytwin|schema(-[^/]*)?\.sql)$`,
    String.raw`(\.crc|\.tmp|\._COPYING_|\.inprogress(\.[^/]*)?|_\$folder\$)$`,
    String.raw`/(_keytwin_partial_|_tmp\.|\._|\.(spark|hive)-staging|\.?(beam-temp|temp-beam)-)`,
    String.raw`/(_temporary|_spark_metadata|_impala_insert_staging|__magic[^/]*)/`,
  ].join('|'),
);

export function parseFormat(name: string): SourceFormat | undefined {
  return (
    BY_EXTENSION.get(name.toLowerCase()) ?? SOURCE_FORMATS.find((format) => format === name.toUpperCase())
  );
}

export function isText(format: SourceFormat): boolean {
  return format === 'CSV' || format === 'NEWLINE_DELIMITED_JSON';
}

export function isGzipped({ uri }: ListedFile): boolean {
  return /\.gz(ip)?$/i.test(uri);
}

export function isTabbed({ uri }: Pick<ListedFile, 'uri'>): boolean {
  return /\.tsv\b[^/]*$/i.test(uri);
}

function formatOf({ uri }: ListedFile): SourceFormat | undefined {
  return BY_EXTENSION.get(
    /\.([a-z]+)(?:-\d+-of-\d+)?(?:\.gz(?:ip)?)?$/i.exec(uri.slice(-40))?.[1]?.toLowerCase() ?? '',
  );
}

function commonFormat(files: ListedFile[]): SourceFormat {
  const [first] = files as [ListedFile];
  const format = formatOf(first);
  const other = files.find(
    (file) =>
      format === undefined ||
      formatOf(file) !== format ||
      (format === 'CSV' && isTabbed(file) !== isTabbed(first)),
  );
  if (format !== undefined && other === undefined) return format;
  throw new InputError(
    other && formatOf(other)
      ? `${first.uri} and ${other.uri} have different formats. Load each format in a run of its own.`
      : `${other?.uri} does not show a format. Take it out of the listing, or give --source-format.`,
  );
}

function checkLoadable(file: ListedFile, format: SourceFormat): void {
  const { uri, bytes } = file;
  const [limit, what] =
    isText(format) && isGzipped(file)
      ? [LIMITS.unsplitFileBytes, 'a gzipped file']
      : [LIMITS.loadBytes, 'a load job'];
  if (bytes > limit)
    throw new InputError(
      `${uri} has ${counted(bytes, 'byte')}, and BigQuery's limit for ${what} is ${limit.toLocaleString('en-US')}. Split the file.`,
    );
  if (uri.includes('*'))
    throw new InputError(
      `${uri} has a * in its name, which BigQuery would take for a pattern. Rename the file.`,
    );
}

/** Returns the files that hold data, and the format that they share. `name` names the listing in messages. */
export function dataFiles(
  all: ListedFile[],
  stated: SourceFormat | undefined,
  name: string,
): { files: ListedFile[]; format: SourceFormat; notices: string[] } {
  const candidates = all.filter(({ uri }) => !MARKER.test(uri));
  const withContent = candidates.filter(({ maxBytes }) => maxBytes > 0);
  if (withContent.length === 0) throw new InputError(`${name} has no files with data. Check it.`);
  const format = stated ?? commonFormat(withContent);
  // An empty text file has no rows. An empty file of any other format fails its job.
  const files = candidates.filter(
    (file) =>
      file.maxBytes > 0 || (isText(format) && !isGzipped(file) && (stated ?? formatOf(file)) === format),
  );
  for (const file of files) checkLoadable(file, format);
  const kept = new Set(files);
  const others = all.filter((file) => !kept.has(file)).map(({ uri }) => uri);
  const notice = `Left out ${counted(others.length, 'marker, unfinished or empty file')}: ${listed(others)}.`;
  return { files, format, notices: others.length > 0 ? [notice] : [] };
}
