import { readdir } from 'node:fs/promises';
import { posix, resolve } from 'node:path';
import { glob } from 'tinyglobby';
import { formatNamed, type Format } from '../../disk/formats.js';
import { statIfAny } from '../../disk/paths.js';
import { isUrl, literalName, literalUrl, sparkUrl } from '../../engines/spark/places.js';
import type { Entry, Spark } from '../../engines/spark/runner.js';
import { InputError, onPath } from '../../errors/input-error.js';
import { counted, listed } from '../../errors/wording.js';
import { patternParts, tableOf, withoutExtensions } from '../files/listing.js';

export type SparkFormat = Format | 'orc' | 'delta';

/** The files of one table. Spark lists them itself, so only the first is known here. */
export interface SparkFiles {
  table: string;
  /** A pattern of Hadoop's. */
  pattern: string;
  first: string;
  isOne: boolean;
  /** Undefined where no name tells it. */
  format?: SparkFormat;
  /** What else Spark needs in order to find them. */
  options: Record<string, string>;
}

type Listed = Omit<Entry, 'bytes'>;

function formatOf(name: string): SparkFormat | undefined {
  return /\.orc$/i.test(name) ? 'orc' : formatNamed(name);
}

function isData(name: string): boolean {
  return formatOf(name) !== undefined || /\.dat(\.gz)?$/i.test(name);
}

export function inside(folder: string, name: string): string {
  return `${folder.replace(/\/+$/, '')}/${name}`;
}

/** Finds tables among files. Spark is asked, and so started, only for a URL. */
export class Lister {
  constructor(private readonly spark: () => Promise<Spark>) {}

  /** Undefined if the path does not exist, and null if it is a file. */
  async entries(path: string): Promise<Listed[] | undefined | null> {
    if (isUrl(path)) {
      const found = await (await this.spark()).entries(path);
      if (found?.length !== 1 || found[0]?.isFolder || found[0]?.name !== posix.basename(path)) return found;
      return null;
    }
    const stats = await statIfAny(path);
    if (!stats?.isDirectory()) return stats && null;
    const found: Listed[] = [];
    for (const one of await onPath('read', path, () => readdir(path, { withFileTypes: true }))) {
      const target = one.isSymbolicLink() ? await statIfAny(inside(path, one.name)) : one;
      if (target) found.push({ name: one.name, isFolder: target.isDirectory() });
    }
    return found;
  }

  /** Hadoop and its kin mark what is not data with a leading dot or underscore. */
  private static visible(entries: Listed[]): Listed[] {
    return entries
      .filter(({ name }) => !/^(\.|_[^=]*$)/.test(name))
      .sort((a, b) => (a.name < b.name ? -1 : 1));
  }

  private async inFolder(table: string, folder: string, all: Listed[]): Promise<SparkFiles | undefined> {
    const own = { table, pattern: literalUrl(folder), isOne: false };
    // Its files include those that the log has taken out.
    if (all.some(({ name }) => name === '_delta_log'))
      return { ...own, first: folder, format: 'delta', options: {} };
    const entries = Lister.visible(all);
    const files = entries.filter(({ isFolder }) => !isFolder).map(({ name }) => name);
    const folders = entries.filter(({ isFolder }) => isFolder).map(({ name }) => name);
    const options: Record<string, string> = folders.some((name) => !name.includes('='))
      ? { recursiveFileLookup: 'true' }
      : {};
    const named = files.filter(formatOf);
    const other = named.find((name) => formatOf(name) !== formatOf(named[0] ?? ''));
    if (other !== undefined)
      throw new InputError(
        `${inside(folder, named[0] ?? '')} and ${other} have different formats. Name one table's files with a pattern.`,
      );
    for (const name of named.length > 0 ? [] : folders) {
      const path = inside(folder, name);
      const below = await this.inFolder(table, path, (await this.entries(path)) ?? []);
      if (below) return { ...below, ...own, options: { ...below.options, ...options } };
    }
    const [first] = [...named, ...files];
    if (first === undefined) return undefined;
    const endings = new Set(named.map((name) => /\.\w+?(\.gz)?$/i.exec(name)?.[0]));
    if (named.length > 0 && named.length < files.length) options.pathGlobFilter = `*{${[...endings].join()}}`;
    return { ...own, first: inside(folder, first), format: formatOf(first), options };
  }

  /** The files that match a pattern, if any do. `folder` is taken as it is. */
  async matching(table: string, pattern: string, folder?: string): Promise<SparkFiles | undefined> {
    const whole = folder === undefined ? sparkUrl(pattern) : inside(literalUrl(folder), pattern);
    const first = isUrl(folder ?? pattern)
      ? await (await this.spark()).firstMatch(whole)
      : (
          await glob(pattern, { cwd: folder, absolute: true, onlyFiles: false, expandDirectories: false })
        ).sort()[0];
    if (first === undefined) return undefined;
    const found = await this.at(table, first);
    // Without it, Spark takes no column from the folders that a pattern names.
    const base: Record<string, string> =
      folder === undefined && first.includes('=')
        ? { basePath: sparkUrl(pattern.slice(0, pattern.search(/[*?[{]/)).replace(/[^/]*$/, '')) }
        : {};
    return found && { ...found, pattern: whole, isOne: false, options: { ...found.options, ...base } };
  }

  /** A file or a folder of one table, if it has data. */
  async at(table: string, path: string): Promise<SparkFiles | undefined> {
    const entries = await this.entries(path);
    if (entries) return this.inFolder(table, path, entries);
    if (entries === undefined) return undefined;
    return {
      table,
      pattern: literalUrl(path),
      first: path,
      isOne: true,
      format: formatOf(path),
      options: {},
    };
  }

  /** A file, a folder of shards or a pattern. A path that exists is never taken for a pattern. */
  async one(place: string): Promise<SparkFiles> {
    const name = posix.basename(isUrl(place) ? place : resolve(place));
    const entries = await this.entries(place);
    const found =
      entries !== undefined
        ? await this.at(entries && !formatOf(name) ? name : withoutExtensions(name), place)
        : /[*?[{]/.test(place) && (await this.matching(patternParts(place).table, place));
    if (found) return found;
    if (entries) throw new InputError(`the folder ${place} holds no data files. Check the path.`);
    throw new InputError(
      `${place} does not exist. Check the path${place.includes('/') ? '' : ", or name a table of Spark's catalog as catalog://db/table"}.`,
    );
  }

  /** The tables of a folder, as the embedded engine finds them. Undefined if it is not a folder of tables. */
  async tables(folder: string): Promise<{ tables: SparkFiles[]; notices: string[] } | undefined> {
    const all = (await this.entries(folder)) ?? [];
    const entries = Lister.visible(all);
    const data = entries.filter(({ name, isFolder }) => isFolder || isData(name));
    const names = data.map(({ name, isFolder }) =>
      tableOf(isFolder && formatOf(name) ? withoutExtensions(name) : name, isFolder, data.length === 1),
    );
    if (names.includes(undefined) || all.some(({ name }) => name === '_delta_log')) return undefined;
    const tables: SparkFiles[] = [];
    const others = entries.filter((one) => !data.includes(one) && !/^schema.*\.sql$/.test(one.name));
    for (const table of new Set(names as string[])) {
      const own = data.filter((_, index) => names[index] === table);
      const found = await this.at(table, inside(folder, own[0]?.name ?? ''));
      const choices = own.map(({ name }) => literalName(name).replaceAll(',', '\\,'));
      if (!found) others.push(...own);
      else if (own.length === 1) tables.push(found);
      else
        tables.push({ ...found, isOne: false, pattern: inside(literalUrl(folder), `{${choices.join()}}`) });
    }
    const left = listed(others.map(({ name }) => inside(folder, name)));
    const notices = left
      ? [`Left out ${counted(others.length, 'file')} with no data extension: ${left}.`]
      : [];
    return tables.length > 0 ? { tables, notices } : undefined;
  }
}
