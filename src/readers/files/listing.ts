import { basename, dirname, join, relative, resolve, sep } from 'node:path';
import { glob, isDynamicPattern } from 'tinyglobby';
import { formatNamed, isWorkbookName } from '../../disk/formats.js';
import { statIfAny } from '../../disk/paths.js';
import { InputError, onPath } from '../../errors/input-error.js';
import { counted, listed, quoted } from '../../errors/wording.js';
import { startOf } from './data-file.js';

/** The files of one table. */
export interface Listing {
  table: string;
  paths: string[];
  /** Set where the table is one of a workbook's sheets. */
  sheet?: string;
  /** Columns that folders such as `day=2024-01-01` give, with each file's value. */
  partitions: { name: string; values: (string | null)[] }[];
  notices: string[];
}

/** As Beam, BigQuery, Spark and DuckDB number their files. A year is no such number. */
const SHARD_NUMBER = /[-_.]?\d{5,}(-of-\d+|-[\da-f-]{36}.*)?$|(?<=^(part|data))[-_.]\d+$/;
const HIVE_NULL = '__HIVE_DEFAULT_PARTITION__';

function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

function partitionsOf(root: string, paths: string[]): Listing['partitions'] {
  const perFile = paths.map(
    (path) =>
      new Map(
        relative(root, dirname(path))
          .split(sep)
          .map((folder) => /^([^=]+)=(.*)$/s.exec(folder))
          .flatMap((match) => (match ? [[decoded(match[1] ?? ''), decoded(match[2] ?? '')] as const] : [])),
      ),
  );
  return [...new Set(perFile.flatMap((values) => [...values.keys()]))].map((name) => ({
    name,
    values: perFile
      .map((values) => values.get(name) ?? HIVE_NULL)
      .map((value) => (value === HIVE_NULL ? null : value)),
  }));
}

export function withoutExtensions(name: string): string {
  return name.replace(/(?<=.)(\.(snappy|zstd|gz))?(\.[a-z]\w*)?(\.gz)?$/i, '');
}

/** Hadoop and its kin mark what is not data with a leading dot or underscore, and Excel its lock files with `~$`. */
async function filesIn(folder: string): Promise<string[]> {
  const found = await glob('**', { cwd: folder });
  return found
    .filter((path) => !/(^|\/)(_|~\$)[^=/]*(\/|$)/.test(path))
    .sort()
    .map((path) => join(folder, path));
}

function leftOutFiles(paths: string[]): string[] {
  return paths.length === 0
    ? []
    : [`Left out ${counted(paths.length, 'file')} with no data extension: ${listed(paths)}.`];
}

async function listFolder(folder: string): Promise<Listing> {
  const all = await filesIn(folder);
  if (all.length === 0) throw new InputError(`the folder ${folder} holds no data files. Check the path.`);
  const named = all.filter((path) => formatNamed(path) !== undefined);
  const paths = named.length > 0 ? named : all;
  const others = named.length > 0 ? all.filter((path) => formatNamed(path) === undefined) : [];
  return {
    table: basename(resolve(folder)),
    paths,
    partitions: partitionsOf(folder, paths),
    notices: leftOutFiles(others),
  };
}

async function listPattern(pattern: string): Promise<Listing> {
  const paths = (await glob(pattern, { expandDirectories: false })).sort();
  if (paths.length === 0) throw new InputError(`no file matches ${pattern}. Check the pattern.`);
  const { table, root } = patternParts(pattern);
  return { table, paths, partitions: partitionsOf(root, paths), notices: [] };
}

/** The table that a pattern names, and the folder in which it starts. */
export function patternParts(pattern: string): { table: string; root: string } {
  const fixed = pattern.slice(0, pattern.search(/[*?[{(]/));
  const root = dirname(`${fixed}x`);
  // `sales-*.csv` is named by its stem, and `sales/*.csv` and `sales/part-*` by their folder.
  const stem = basename(`${fixed}x`)
    .slice(0, -1)
    .replace(/[-_. \d]+$/, '');
  const table = stem === '' || /^part$|=/.test(stem) ? basename(resolve(root)) : withoutExtensions(stem);
  return { table, root };
}

/** A file, a folder of shards or a pattern. A path that exists is never taken for a pattern. */
export async function listFiles(source: string): Promise<Listing> {
  const stats = await statIfAny(source);
  if (stats?.isDirectory()) return listFolder(source);
  if (stats?.isFile())
    return { table: withoutExtensions(basename(source)), paths: [source], partitions: [], notices: [] };
  if (stats)
    throw new InputError(
      `${source} is a pipe or device, and a source is read more than once. Save it to a file.`,
    );
  const pattern = source.replaceAll(sep, '/');
  if (isDynamicPattern(pattern)) return listPattern(pattern);
  throw new InputError(`${source} does not exist. Check the path.`);
}

/** The table of a file or sub-folder in a folder of tables. Undefined where its name shows a part of one table. */
export function tableOf(entry: string, isFolder: boolean, isAlone = false): string | undefined {
  const stem = isFolder ? entry : withoutExtensions(entry);
  const name = isFolder ? stem : stem.replace(SHARD_NUMBER, '');
  // With no number and beside other tables, `part` is one of them, as in TPC-H.
  const isShard = /^(part|data)$/.test(name) && (isAlone || name !== stem);
  return isShard || /^\d*$|=/.test(name) ? undefined : name;
}

interface Tables {
  listings: Listing[];
  notices: string[];
}

/** A table for each visible sheet that holds anything. An only sheet takes the name of its file. */
async function listSheets(path: string): Promise<Tables> {
  const { sheetsIn } = await import('./workbook/sheet.js');
  const sheets = await onPath('read', path, () => startOf(path).then(() => sheetsIn(path)));
  const named = (isHidden: boolean): string[] =>
    sheets.filter((sheet) => sheet.isHidden === isHidden).map(({ name }) => name);
  const [shown, hidden] = [named(false), named(true)];
  return {
    listings: shown.map((sheet) => ({
      table: shown.length === 1 ? withoutExtensions(basename(path)) : sheet.trim(),
      paths: [path],
      sheet,
      partitions: [],
      notices: [],
    })),
    notices: hidden.map(
      (sheet) => `Left out the hidden sheet ${quoted(sheet)} of ${path}. --sheet reads it.`,
    ),
  };
}

/** A sheet gives way to a data file of its name, which is likely its export. */
async function withSheets({ listings, notices }: Tables, workbooks: string[]): Promise<Tables> {
  const all = { listings: [...listings], notices: [...notices] };
  for (const path of workbooks) {
    const sheets = await listSheets(path);
    all.notices.push(...sheets.notices);
    for (const listing of sheets.listings) {
      const earlier = all.listings.find(({ table }) => table.toLowerCase() === listing.table.toLowerCase());
      const [name, other] = [quoted(listing.table), earlier?.paths[0]];
      if (earlier?.sheet !== undefined)
        throw new InputError(
          `${other} and ${path} both hold a table ${name}. Rename a sheet, or profile them one at a time.`,
        );
      if (earlier) all.notices.push(`Left out ${name} in ${path}, since ${other} is a table of that name.`);
      else all.listings.push(listing);
    }
  }
  return all;
}

/** The sheets of a workbook, or of those in a folder, as tables. */
export async function sheetTables(location: string): Promise<Listing[]> {
  const isFolder = (await statIfAny(location))?.isDirectory();
  const paths = isFolder
    ? (await filesIn(location)).filter((path) => isTopWorkbook(location, path))
    : [location];
  return (await withSheets({ listings: [], notices: [] }, paths.filter(isWorkbookName))).listings;
}

function isTopWorkbook(folder: string, path: string): boolean {
  return isWorkbookName(path) && relative(folder, path) === basename(path);
}

/**
 * The tables of a workbook, or of a folder: each data file, and each sub-folder of shards. Files whose names differ only in a
 * shard's number are one table. Undefined if the path is not a folder of tables.
 */
export async function listTables(folder: string): Promise<Tables | undefined> {
  const stats = await statIfAny(folder);
  if (stats?.isFile() && isWorkbookName(folder)) return listSheets(folder);
  if (!stats?.isDirectory()) return undefined;
  const found = await filesIn(folder);
  const workbooks = found.filter((path) => isTopWorkbook(folder, path));
  const all = found.filter((path) => !workbooks.includes(path));
  const isData = (path: string): boolean => formatNamed(path) !== undefined || /\.dat(\.gz)?$/i.test(path);
  const tables = new Map<string, string[]>();
  const isAlone = new Set(all.filter(isData).map((path) => relative(folder, path).split(sep)[0])).size === 1;
  for (const path of all.filter(isData)) {
    const [top = '', ...below] = relative(folder, path).split(sep);
    const name = tableOf(top, below.length > 0, isAlone);
    if (name === undefined) return undefined;
    tables.set(name, [...(tables.get(name) ?? []), path]);
  }
  const others = all.filter((path) => !isData(path) && !/^schema.*\.sql$/.test(basename(path)));
  if (tables.size + workbooks.length === 0) return undefined;
  const listings = [...tables].map(([table, paths]) => ({
    table,
    paths,
    partitions: partitionsOf(folder, paths),
    notices: [],
  }));
  return withSheets({ listings, notices: leftOutFiles(others) }, workbooks);
}
