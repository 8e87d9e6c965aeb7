// Decides from paths alone which files of a folder make up which table, and what each table is called. For example,
// orders-00001.csv and orders-00002.csv are one table, and so is everything under sales/day=.../. The Spark reader
// uses it too.

import { InputError } from '../../../src/errors/input-error.js';
import { listed, quoted } from '../../../src/errors/wording.js';
import { firstRepeat } from '../../../src/schema/columns.js';
import { identifierKind, valueKind } from '../../../src/schema/value-like.js';

/**
 * The shard numbers that Beam, BigQuery, Spark and DuckDB put in file names. Four digits may be a year, and do not
 * match.
 */
const SHARD_NUMBER = /[-_.]?\d{5,}(-of-\d+|-[\da-f-]{36}.*)?$|(?<=^(part|data))[-_.]\d+$/;
/** `day=2025-01-01`, `2025`, `2025Q1`, `batch_3`, and the folders that Hive makes for a union or a transaction. */
const PART_FOLDER =
  /=|^\d[\d_.:TZQW-]*$|^(part|batch|shard|chunk|bucket|run|delta|base|hive_union_subdir)[-_]?\d[\d_-]*$/i;

export function withoutExtensions(name: string): string {
  return name.replace(/(?<=.)(\.(snappy|zstd|gz))?(\.[a-z]\w*)?(\.gz)?$/i, '');
}

/** Whether a folder's name says which part of a table it holds, and not which table. Such a name is often a value. */
export function isPartFolder(name: string): boolean {
  return PART_FOLDER.test(name) || valueKind(name) !== undefined;
}

/**
 * The name of the table that a top-level file belongs to. Undefined if its name marks it only as a shard, as in
 * part-0.
 */
function tableOfFile(file: string, isAlone: boolean): string | undefined {
  const stem = withoutExtensions(file);
  const name = stem.replace(SHARD_NUMBER, '');
  // With no number and beside other tables, `part` is one of them, as in TPC-H.
  const isShard = /^(part|data)$/.test(name) && (isAlone || name !== stem);
  return isShard || /^\d*$|=/.test(name) || identifierKind(name) !== undefined ? undefined : name;
}

/** The folders on a file's path that name its table. Those inside a lake table's own folder name nothing. */
function namingFolders(path: string, lakeRoots: string[]): string[] {
  const root = lakeRoots.find((one) => path.startsWith(one));
  return (root ?? path)
    .split('/')
    .slice(0, -1)
    .filter((name) => !isPartFolder(name));
}

/**
 * Names each table after one of its folders. Where two would share a name, the outer folders are added, as in
 * eu_orders.
 */
function namesOf(tables: string[][], lakeRoots: string[]): string[] {
  const isNested = firstRepeat(tables.map(([top = '']) => top)) !== undefined;
  const short = tables.map(
    (folders) => (isNested || lakeRoots.length > 0 ? folders.at(-1) : folders[0]) ?? '',
  );
  const isShared = (name: string): boolean =>
    short.filter((other) => other.toLowerCase() === name.toLowerCase()).length > 1;
  return short.map((name, index) =>
    isShared(name) || (isNested && /^(v\d+|data|current|latest)$/.test(name))
      ? (tables[index] ?? []).join('_')
      : name,
  );
}

/**
 * Groups data files, given by their paths within a folder, into tables. Each file at the top is a table, together with
 * those that differ from it only in a shard's number, and so is each folder at any depth, with its partition folders.
 * Undefined if the files are the parts of one table.
 */
export function groupTables(
  paths: string[],
  folderName: string,
  lakeRoots: string[] = [],
): Map<string, string[]> | undefined {
  const isAlone = new Set(paths.map((path) => path.split('/')[0])).size === 1;
  const groups = new Map<string, string[]>();
  for (const path of paths) {
    const key = path.includes('/')
      ? namingFolders(path, lakeRoots).join('/')
      : (tableOfFile(path, isAlone) ?? '');
    if (!groups.get(key)?.push(path)) groups.set(key, [path]);
  }
  // Shards at the top are a table of their own only beside the folders of others.
  const hasFolders = [...groups].some(([key, own]) => key !== '' && own.some((path) => path.includes('/')));
  if (groups.has('') && !hasFolders) return undefined;
  const folders = [...groups.keys()].map((key) => (key || folderName).split('/'));
  const names = namesOf(folders, lakeRoots);
  const twice = firstRepeat(names);
  if (twice !== undefined)
    throw new InputError(
      `two tables in ${folderName} would both be named ${quoted(twice)}. Rename a folder, or profile them one at a time.`,
    );
  return new Map([...groups.values()].map((own, index) => [names[index] ?? '', own]));
}

/** A notice for files that are read as one table although their folders or names suggest several. */
export function mergeNotices(table: string, paths: string[]): string[] {
  const folders = new Set(paths.map((path) => namingFolders(path, []).join('/') || '.'));
  const stems = paths.map((path) => withoutExtensions(path.replace(/^.*\//s, '')));
  const parts = folders.size > 1 ? folders : new Set(stems.filter((stem) => /^[\p{L}_]{4,}$/u.test(stem)));
  if (parts.size <= 1) return [];
  return [
    `Read ${listed([...parts], 5)} as parts of the one table ${quoted(table)}. If they are different tables, profile each by its own path.`,
  ];
}
