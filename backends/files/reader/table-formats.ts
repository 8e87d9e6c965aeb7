// Recognises Delta Lake, Iceberg and Hudi tables from paths alone. Such a table keeps its deleted and replaced rows
// in old data files, and only its metadata says which files are current, so its folder must never be read as plain
// files.

export type TableFormat = 'Delta Lake' | 'Iceberg' | 'Hudi';

export interface LakeTable {
  format: TableFormat;
  /**
   * The table's folder as it appears in the paths, with its final slash. It is empty if they start inside that
   * folder.
   */
  root: string;
}

const UUID = '[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}';
const PARTITIONS = '(?:[^/=]+=[^/]*/)*';

/** Each pattern matches the end of a path, from the table's folder on. */
type PathPatterns = [TableFormat, RegExp][];
const pathEnding = (ending: string): RegExp => new RegExp(`(?<=^|/)(?:${ending})`);

const METADATA: PathPatterns = [
  ['Delta Lake', pathEnding(String.raw`(?:_delta_log|_change_data)(?:/|$)`)],
  ['Hudi', pathEnding(String.raw`\.hoodie(?:/|$)|${PARTITIONS}\.hoodie_partition_metadata[^/]*$`)],
  [
    'Iceberg',
    pathEnding(
      String.raw`metadata/(?:(?:v\d+|\d+-[^/]+)(?:\.gz)?\.metadata\.json(?:\.gz)?|version-hint\.text|snap-\d+-[^/]+\.avro)$`,
    ),
  ],
];

/** Delta Lake is missing here, because it names its data files as Spark names any. */
const DATA_FILES: PathPatterns = [
  ['Hudi', pathEnding(String.raw`${PARTITIONS}${UUID}-\d+_\d+-\d+-\d+_\d{14,17}\.(?:parquet|orc)$`)],
  ['Iceberg', pathEnding(String.raw`data/(?:[^/]+/)*\d{5}-\d+-${UUID}[^/]*\.(?:parquet|orc|avro)$`)],
];

function tablesBy(patterns: PathPatterns, paths: Iterable<string>): LakeTable[] {
  const tables = new Map<string, LakeTable>();
  for (const path of paths) {
    for (const [format, pattern] of patterns) {
      const at = path.search(pattern);
      const root = path.slice(0, at);
      if (at >= 0 && !tables.has(root)) tables.set(root, { format, root });
    }
  }
  return [...tables.values()];
}

/** The tables whose metadata is among these paths or URLs, which have `/` between their parts. */
export function lakeTablesIn(paths: Iterable<string>): LakeTable[] {
  return tablesBy(METADATA, paths);
}

/**
 * The tables that the names of data files suggest, for a list that may leave the metadata out. This is weaker evidence,
 * since a file keeps its name when it is copied out of its table.
 */
export function lakeTablesByFileNames(paths: Iterable<string>): LakeTable[] {
  return tablesBy(DATA_FILES, paths);
}

/** The table that a path lies in, if any. */
export function lakeTableOf(path: string, tables: LakeTable[]): LakeTable | undefined {
  return tables.find(({ root }) => path.startsWith(root));
}

/** As in "gs://lake/orders is a Delta Lake table". */
export function describeLakeTable({ format, root }: LakeTable): string {
  return `${root.replace(/(?<=.)\/$/, '') || '.'} is ${format === 'Iceberg' ? 'an' : 'a'} ${format} table`;
}
