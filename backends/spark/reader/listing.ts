// Works out which files make up each table at a location (a file, a folder or a glob pattern), and the pattern and
// options with which Spark can read them. Local paths are listed directly, and URLs through Spark.
import { readdir, realpath } from 'node:fs/promises';
import { dirname, posix, resolve } from 'node:path';
import { glob } from 'tinyglobby';
import { isUrl } from '../../../src/backend/url.js';
import { formatNamed, type Format } from '../../../src/disk/formats.js';
import { statIfAny } from '../../../src/disk/paths.js';
import { escapeGlob, globEscapedUrl, sparkUrl } from '../client/locations.js';
import type { FolderEntry, Spark } from '../client/runner.js';
import { InputError, onPath } from '../../../src/errors/input-error.js';
import { counted, listed } from '../../../src/errors/wording.js';
import { groupTables, isPartFolder, withoutExtensions } from '../../files/reader/group-tables.js';
import { lakeRefusal, lakeTableFinder } from '../../files/reader/lake.js';
import { patternParts, tableInFolder } from '../../files/reader/listing.js';
import { describeLakeTable, lakeTablesIn, type LakeTable } from '../../files/reader/table-formats.js';

export type SparkFormat = Format | 'orc' | 'delta';

/** The files of one table. Spark lists them itself, so only the first is known here. */
export interface SparkFiles {
  table: string;
  /** A Hadoop glob pattern that matches the files. */
  pattern: string;
  first: string;
  /** The files and folders that the pattern names. Of those that a URL's wildcards match, only some are known. */
  paths: string[];
  isOne: boolean;
  /** Undefined if no file name shows the format. */
  format?: SparkFormat;
  /** The data source options that Spark needs to find the files, such as `recursiveFileLookup`. */
  options: Record<string, string>;
}

type ListedEntry = Omit<FolderEntry, 'bytes'>;

/** A Hadoop glob pattern for the metadata that marks a folder as a Delta Lake, Hudi or Iceberg table. */
const LAKE_MARKS = '{_delta_log,.hoodie,metadata/*.metadata.json*}';

/** `a`, `a/b` and `a/b/c` for `a/b/c`. */
function prefixesOf(path: string): string[] {
  return path.split('/').map((_, index, parts) => parts.slice(0, index + 1).join('/'));
}

function formatOf(name: string): SparkFormat | undefined {
  return /\.orc$/i.test(name) ? 'orc' : formatNamed(name);
}

function isData(name: string): boolean {
  return formatOf(name) !== undefined || /\.dat(\.gz)?$/i.test(name);
}

export function joinPath(folder: string, name: string): string {
  return `${folder.replace(/\/+$/, '')}/${name}`;
}

/** Finds tables among files. Spark is asked, and so started, only for a URL. */
export class FileLister {
  constructor(private readonly spark: () => Promise<Spark>) {}

  /** Lists a folder. Returns undefined if the path does not exist, and null if it is a file. */
  async entries(path: string): Promise<ListedEntry[] | undefined | null> {
    if (isUrl(path)) {
      const found = await (await this.spark()).entries(path);
      if (found?.length !== 1 || found[0]?.isFolder || found[0]?.name !== posix.basename(path)) return found;
      return null;
    }
    const stats = await statIfAny(path);
    if (!stats?.isDirectory()) return stats && null;
    const found: ListedEntry[] = [];
    for (const one of await onPath('read', path, () => readdir(path, { withFileTypes: true }))) {
      const target = one.isSymbolicLink() ? await statIfAny(joinPath(path, one.name)) : one;
      if (target) found.push({ name: one.name, isFolder: target.isDirectory() });
    }
    return found;
  }

  /** Hadoop and its kin mark what is not data with a leading dot or underscore. */
  private static visible(entries: ListedEntry[]): ListedEntry[] {
    return entries
      .filter(({ name }) => !/^(\.|_[^=]*$)/.test(name))
      .sort((a, b) => (a.name < b.name ? -1 : 1));
  }

  private async inFolder(table: string, folder: string, all: ListedEntry[]): Promise<SparkFiles | undefined> {
    const own = { table, pattern: globEscapedUrl(folder), paths: [folder], isOne: false };
    // A Delta table's folder also holds files that its log has removed, so only Spark's Delta reader may list it.
    if (all.some(({ name }) => name === '_delta_log'))
      return { ...own, isOne: true, first: folder, format: 'delta', options: {} };
    const entries = FileLister.visible(all);
    const files = entries.filter(({ isFolder }) => !isFolder).map(({ name }) => name);
    const folders = entries.filter(({ isFolder }) => isFolder).map(({ name }) => name);
    const options: Record<string, string> = folders.some((name) => !name.includes('='))
      ? { recursiveFileLookup: 'true' }
      : {};
    const named = files.filter(formatOf);
    const other = named.find((name) => formatOf(name) !== formatOf(named[0] ?? ''));
    if (other !== undefined)
      throw new InputError(
        `${joinPath(folder, named[0] ?? '')} and ${other} have different formats. Name one table's files with a pattern.`,
      );
    for (const name of named.length > 0 ? [] : folders) {
      const path = joinPath(folder, name);
      const below = await this.inFolder(table, path, (await this.entries(path)) ?? []);
      if (below) return { ...below, ...own, options: { ...below.options, ...options } };
    }
    const [first] = [...named, ...files];
    if (first === undefined) return undefined;
    const endings = new Set(named.map((name) => /\.\w+?(\.gz)?$/i.exec(name)?.[0]));
    if (named.length > 0 && named.length < files.length) options.pathGlobFilter = `*{${[...endings].join()}}`;
    return { ...own, first: joinPath(folder, first), format: formatOf(first), options };
  }

  /** The first match of a URL's pattern, and the first table format in each level of folders that a wildcard spans. */
  private async someMatches(pattern: string): Promise<string[]> {
    const spark = await this.spark();
    const first = await spark.firstMatch(pattern);
    if (first === undefined) return [];
    const marks: string[] = [];
    for (const prefix of prefixesOf(pattern).filter((one) => /[*?[{]/.test(one)))
      marks.push((await spark.firstMatch(joinPath(prefix, LAKE_MARKS)).catch(() => undefined)) ?? '');
    return [first, ...lakeTablesIn(marks).map(({ root }) => root)];
  }

  /** The files that match a pattern, if any do. Wildcards in `folder` are taken literally. */
  async matching(table: string, pattern: string, folder?: string): Promise<SparkFiles | undefined> {
    const whole = folder === undefined ? sparkUrl(pattern) : joinPath(globEscapedUrl(folder), pattern);
    const paths = isUrl(folder ?? pattern)
      ? await this.someMatches(whole)
      : (
          await glob(pattern, { cwd: folder, absolute: true, onlyFiles: false, expandDirectories: false })
        ).sort();
    const [first] = paths;
    if (first === undefined) return undefined;
    const found = await this.at(table, first);
    // Without `basePath`, Spark takes no partition column from the folders that a pattern names.
    const base: Record<string, string> =
      folder === undefined && first.includes('=')
        ? { basePath: sparkUrl(pattern.slice(0, pattern.search(/[*?[{]/)).replace(/[^/]*$/, '')) }
        : {};
    return found && { ...found, pattern: whole, paths, isOne: false, options: { ...found.options, ...base } };
  }

  /** The table in one file or one folder. Returns undefined if there is no data. */
  async at(table: string, path: string): Promise<SparkFiles | undefined> {
    const entries = await this.entries(path);
    if (entries) return this.inFolder(table, path, entries);
    if (entries === undefined) return undefined;
    const pattern = globEscapedUrl(path);
    return { table, pattern, first: path, paths: [path], isOne: true, format: formatOf(path), options: {} };
  }

  /** The one table in a file, a folder of shards or a pattern. A path that exists is never taken for a pattern. */
  async one(location: string): Promise<SparkFiles> {
    const whole = isUrl(location) ? location : resolve(location);
    const name = posix.basename(whole);
    const entries = await this.entries(location);
    const table = entries && !formatOf(name) ? tableInFolder(whole) : withoutExtensions(name);
    const found =
      entries !== undefined
        ? await this.at(table, location)
        : /[*?[{]/.test(location) && (await this.matching(patternParts(location).table, location));
    if (found) return found;
    if (entries) throw new InputError(`the folder ${location} holds no data files. Check the path.`);
    throw new InputError(
      `${location} does not exist. Check the path${location.includes('/') ? '' : ", or name a table of Spark's catalog as catalog://db/table"}.`,
    );
  }

  /**
   * Lists a folder recursively: the relative paths of its files, and of the metadata that marks a table format. At a
   * URL only the first partition folder is entered, since each one costs a request.
   */
  private async walk(folder: string, below = ''): Promise<string[]> {
    const all = (await this.entries(below === '' ? folder : joinPath(folder, below.slice(0, -1)))) ?? [];
    const marks = all
      .map(({ name }) => `${below}${name}`)
      .filter((path) => /(^|\/)(_delta_log|\.hoodie[^/]*)$/.test(path));
    if (marks.length > 0) return marks;
    const entries = FileLister.visible(all);
    const isPart = ({ name, isFolder }: ListedEntry): boolean => isFolder && isPartFolder(name);
    const firstPart = entries.find(isPart);
    const paths: string[][] = [];
    for (const entry of entries.filter((one) => !isUrl(folder) || !isPart(one) || one === firstPart))
      paths.push(entry.isFolder ? await this.walk(folder, `${below}${entry.name}/`) : [below + entry.name]);
    return paths.flat();
  }

  /** The Delta Lake, Iceberg or Hudi table whose folder contains this URL, if there is one. */
  private async lakeTableAbove(path: string): Promise<LakeTable | undefined> {
    const spark = await this.spark();
    for (let folder = posix.dirname(path); /^[^/]+\/+[^/]/.test(folder); folder = posix.dirname(folder)) {
      // The user may have no right to look into the folders above the one that they named.
      const mark = await spark
        .firstMatch(joinPath(globEscapedUrl(folder), LAKE_MARKS))
        .catch(() => undefined);
      const [table] = lakeTablesIn(mark === undefined ? [] : [mark]);
      if (table) return table;
    }
    return undefined;
  }

  /**
   * Refuses files that Spark would read as plain shards though they belong to a Delta Lake, Iceberg or Hudi table.
   * A Delta table that is named by its own folder goes to Spark's reader for it.
   */
  async refuseLakeFiles({ paths, format, isOne }: SparkFiles): Promise<void> {
    if (format === 'csv' || format === 'tsv' || (format === 'delta' && isOne)) return;
    const around = lakeTableFinder();
    for (const location of paths) {
      const [held] = lakeTablesIn((await this.walk(location)).map((path) => joinPath(location, path)));
      const table =
        (await (isUrl(location)
          ? this.lakeTableAbove(location)
          : around(dirname(await realpath(location))))) ?? held;
      if (table?.format === 'Delta Lake')
        throw new InputError(
          `${describeLakeTable(table)}, whose files may hold rows that were deleted or replaced. Name that folder itself.`,
        );
      if (table) throw lakeRefusal(table);
    }
  }

  /** The files of a table that `groupTables` found in a folder. `others` are the paths of the other tables. */
  private async grouped(
    table: string,
    folder: string,
    own: string[],
    others: string[],
  ): Promise<SparkFiles | undefined> {
    // Each of the table's paths is cut after the first file or folder that no other table shares.
    const shared = new Set(others.flatMap(prefixesOf));
    const paths = [
      ...new Set(own.map((path) => prefixesOf(path).find((prefix) => !shared.has(prefix)) ?? path)),
    ];
    const isSharedPart = (prefix: string): boolean =>
      shared.has(prefix) && isPartFolder(posix.basename(prefix));
    if (isUrl(folder) && own.flatMap(prefixesOf).some(isSharedPart))
      throw new InputError(
        `the partition folders of ${folder} hold several tables. Name one table's files with a pattern.`,
      );
    // A table in a chain of folders is named by the innermost, which may be a Delta table's own.
    const [lake] = lakeTablesIn(own);
    const found = await this.at(table, joinPath(folder, lake?.root.slice(0, -1) ?? paths[0] ?? ''));
    if (!found || paths.length === 1) return found;
    const choices = paths.map((location) => escapeGlob(location).replaceAll(',', '\\,'));
    return {
      ...found,
      isOne: false,
      paths: paths.map((location) => joinPath(folder, location)),
      pattern: joinPath(globEscapedUrl(folder), `{${choices.join()}}`),
      options: {
        ...found.options,
        ...(paths.some((location) => location.includes('=')) && { basePath: sparkUrl(folder) }),
      },
    };
  }

  /** The tables of a folder, as the embedded engine finds them. Undefined if it is not a folder of tables. */
  async tables(folder: string): Promise<{ tables: SparkFiles[]; notices: string[] } | undefined> {
    const all = await this.walk(folder);
    const roots = lakeTablesIn(all).map(({ root }) => root);
    if (roots.includes('')) return undefined;
    const data = all.filter((path) => path.includes('/') || isData(path));
    const groups = groupTables(data, tableInFolder(isUrl(folder) ? folder : resolve(folder)), roots);
    const tables: SparkFiles[] = [];
    for (const [name, own] of groups ?? []) {
      const others = [...(groups?.values() ?? [])].filter((paths) => paths !== own).flat();
      const found = await this.grouped(formatOf(name) ? withoutExtensions(name) : name, folder, own, others);
      if (found) tables.push(found);
    }
    const others = all.filter(
      (path) => !path.includes('/') && !isData(path) && !/^schema.*\.sql$/.test(path),
    );
    const left = listed(others.map((path) => joinPath(folder, path)));
    const notices = left
      ? [`Left out ${counted(others.length, 'file')} with no data extension: ${left}.`]
      : [];
    return tables.length > 0 ? { tables, notices } : undefined;
  }
}
