// Turns a local path into the files of each table. A path may be a file, a glob pattern, a folder of one table's
// shards, a folder of tables, or a workbook. Hive-style folder names such as day=2024-01-01 give partition values.

import { basename, dirname, join, relative, resolve, sep } from 'node:path';
import { glob, isDynamicPattern } from 'tinyglobby';
import { formatNamed, isWorkbookName } from '../../../src/disk/formats.js';
import { statIfAny } from '../../../src/disk/paths.js';
import { InputError, onPath } from '../../../src/errors/input-error.js';
import { counted, listed, quoted } from '../../../src/errors/wording.js';
import { identifierKind } from '../../../src/schema/value-like.js';
import { startOf } from './data-file.js';
import { groupTables, mergeNotices, withoutExtensions } from './group-tables.js';
import { isNeverLakeData, lakeTableFinder } from './lake.js';
import type { Listing } from './scan.js';

const HIVE_NULL = '__HIVE_DEFAULT_PARTITION__';

function percentDecoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

function partitionsOf(root: string, paths: string[]): Listing['partitions'] {
  const perFile = paths.map((path) => {
    const values = new Map<string, string>();
    for (const folder of relative(root, dirname(path)).split(sep)) {
      const [name, value = ''] = /^([^=]+)=(?!=$)(.*)$/s.exec(folder)?.slice(1).map(percentDecoded) ?? [];
      if (name !== undefined && identifierKind(name) === undefined) values.set(name, value);
    }
    return values;
  });
  return [...new Set(perFile.flatMap((values) => [...values.keys()]))].map((name) => ({
    name,
    values: perFile
      .map((values) => values.get(name) ?? HIVE_NULL)
      .map((value) => (value === HIVE_NULL ? null : value)),
  }));
}

/** The name of the table in a folder. A partition's folder is named by a value, so its table's folder gives the name. */
export function tableInFolder(folder: string): string {
  const names = folder.split(/[/\\]/).filter(Boolean);
  return names.findLast((name) => !name.includes('=') && identifierKind(name) === undefined) ?? 'table';
}

const within = (folder: string, path: string): string => relative(folder, path).replaceAll(sep, '/');

/** The Delta Lake, Iceberg and Hudi tables among the folders that hold these files, as paths within `folder`. */
async function lakeRootsIn(folder: string, paths: string[]): Promise<string[]> {
  const around = lakeTableFinder();
  const roots = new Set<string>();
  for (const parent of new Set(paths.map((path) => dirname(resolve(path))))) {
    const table = await around(parent);
    if (table) roots.add(`${within(folder, table.root)}/`);
  }
  return [...roots];
}

/**
 * The files under a folder. Hadoop marks what is not data with a leading `.` or `_`, and Excel its lock files with
 * `~$`.
 */
async function filesIn(folder: string): Promise<string[]> {
  const found = await glob('**', { cwd: folder });
  return found
    .filter((path) => !/(^|\/)(_|~\$)[^=/]*(\/|$)/.test(path))
    .sort()
    .map((path) => join(folder, path));
}

/** The most files that are opened in order to say what they are. */
const MOST_IDENTIFIED = 20;

async function leftOutFiles(paths: string[]): Promise<string[]> {
  if (paths.length === 0) return [];
  const notices = [`Left out ${counted(paths.length, 'file')} with no data extension: ${listed(paths)}.`];
  for (const path of paths.slice(0, MOST_IDENTIFIED))
    await startOf(path).catch((error: unknown) => error instanceof InputError && notices.push(error.message));
  return notices;
}

async function listFolder(folder: string): Promise<Listing> {
  const all = await filesIn(folder);
  if (all.length === 0) throw new InputError(`the folder ${folder} holds no data files. Check the path.`);
  const named = all.filter((path) => formatNamed(path) !== undefined);
  const paths = named.length > 0 ? named : all;
  const others = named.length > 0 ? all.filter((path) => formatNamed(path) === undefined) : [];
  const table = tableInFolder(resolve(folder));
  const isLake = (await lakeRootsIn(folder, paths)).length > 0;
  const relativePaths = paths.map((path) => within(folder, path));
  const notices = [...(await leftOutFiles(others)), ...(isLake ? [] : mergeNotices(table, relativePaths))];
  return { table, paths, folder, partitions: partitionsOf(folder, paths), notices };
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
  const table = stem === '' || /^part$|=/.test(stem) ? tableInFolder(resolve(root)) : withoutExtensions(stem);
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

interface Tables {
  listings: Listing[];
  notices: string[];
}

/** A table for each visible sheet that is not empty. If there is only one, it takes the name of the file. */
async function listSheets(path: string): Promise<Tables> {
  const { sheetsIn } = await import('./workbook/sheet.js');
  const sheets = await onPath('read', path, () => startOf(path).then(() => sheetsIn(path)));
  const named = (isHidden: boolean): string[] =>
    sheets.filter((sheet) => sheet.isHidden === isHidden).map(({ name }) => name);
  const [shown, hidden] = [named(false), named(true)];
  const listings = shown.map((sheet) => {
    const table = shown.length === 1 ? withoutExtensions(basename(path)) : sheet.trim();
    return { table, paths: [path], sheet, partitions: [], notices: [] };
  });
  const notice = (sheet: string): string =>
    `Left out the hidden sheet ${quoted(sheet)} of ${path}. --sheet reads it.`;
  return { listings, notices: hidden.map(notice) };
}

/**
 * Adds the workbooks' sheets as tables. A sheet is left out if a data file has its name, since that is likely its
 * export.
 */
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
  const data = all.filter(isData);
  const roots = await lakeRootsIn(folder, all);
  // The folder is such a table itself, or lies in one.
  if (roots.some((root) => /^(\.\.)?\//.test(root)) && !data.every(isNeverLakeData)) return undefined;
  const isInLake = (path: string): boolean => roots.some((root) => within(folder, path).startsWith(root));
  const relativePaths = data.map((path) => within(folder, path));
  const tables = groupTables(relativePaths, tableInFolder(resolve(folder)), roots);
  if (tables === undefined || tables.size + workbooks.length === 0) return undefined;
  const others = all.filter(
    (path) => !isData(path) && !isInLake(path) && !/^schema.*\.sql$/.test(basename(path)),
  );
  const listings = [...tables].map(([table, own]) => {
    const paths = own.map((path) => join(folder, path));
    const root = roots.find((one) => own[0]?.startsWith(one));
    const isInFolders = root === undefined && own.every((path) => path.includes('/'));
    const notices = isInFolders ? mergeNotices(table, own) : [];
    return {
      table,
      paths,
      folder: root && join(folder, root),
      partitions: partitionsOf(folder, paths),
      notices,
    };
  });
  return withSheets({ listings, notices: await leftOutFiles(others) }, workbooks);
}
