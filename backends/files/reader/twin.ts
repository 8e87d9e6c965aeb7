// Finds the tables of a twin in files, for `verify`. It looks for each histogram's table in every layout that `match`
// writes, and in the layouts that a source may have.
import { join, sep } from 'node:path';
import { escapePath, glob, isDynamicPattern } from 'tinyglobby';
import { formatNamed, isWorkbookName } from '../../../src/disk/formats.js';
import { fileNameOf, statIfAny } from '../../../src/disk/paths.js';
import type { DuckDb } from '../../../src/duckdb/duckdb.js';
import { InputError } from '../../../src/errors/input-error.js';
import type { ManifestColumn } from '../../../src/histogram/manifest.js';
import { localCopy } from './download.js';
import { lakeTableAt } from './lake.js';
import { listFiles, listTables, sheetTables } from './listing.js';
import { openFiles } from './open.js';
import { findName } from '../../../src/schema/columns.js';
import { fullName, hasSeveralSpellings } from '../../../src/schema/types.js';
import type { Twin, TwinOptions } from '../../../src/backend/source.js';
import type { Listing } from './scan.js';

export const SHARD_SUFFIX = '-[0-9][0-9][0-9][0-9][0-9]-of-*';

export function isSpelledKey({ role, type }: ManifestColumn): boolean {
  return role === 'key' && hasSeveralSpellings(type);
}

async function filesLike(prefix: string, suffix: string): Promise<string[]> {
  const found = await glob(escapePath(prefix.replaceAll(sep, '/')) + suffix, { expandDirectories: false });
  return found.filter((path) => formatNamed(path)).sort();
}

/** A table's files, in each layout that `match` writes, as `<table>.<ext>` in a folder, or as a sheet. */
async function findTable(
  twin: string,
  table: string,
  isOnly: boolean,
  isSource = false,
): Promise<Listing | undefined> {
  const name = fileNameOf(table);
  const isFolder = (await statIfAny(twin))?.isDirectory();
  if (isFolder && isOnly && (await lakeTableAt(twin))) return listFiles(twin);
  // A source's tables may lie at any depth, and one table's folder may hold another's.
  const nested = async (): Promise<Listing | undefined> =>
    isFolder ? (await listTables(twin))?.listings.find((one) => one.table === table) : undefined;
  if (isFolder && (await statIfAny(join(twin, name)))?.isDirectory())
    return (isSource ? await nested() : undefined) ?? listFiles(join(twin, name));
  const stems = isFolder ? [join(twin, name)] : [...(isOnly ? [twin] : []), `${twin}-${name}`];
  for (const stem of stems) {
    const paths = [
      ...(await filesLike(stem, SHARD_SUFFIX)),
      ...(isFolder ? await filesLike(stem, '.*([a-z])?(.gz)') : []),
    ];
    if (paths.length > 0) return { table, paths, partitions: [], notices: [] };
  }
  const sheets = await sheetTables(twin);
  const sheetNames = sheets.map((one) => one.table);
  const sheet = findName(table, sheetNames);
  if (sheet !== undefined) return sheets.find((one) => one.table === sheet);
  const isTable = isFolder ? (await filesLike(join(twin, sep), '*')).length > 0 : true;
  return (await nested()) ?? (isOnly && isTable ? listFiles(twin) : undefined);
}

export async function fileTwin(duckdb: DuckDb, options: TwinOptions, tableCount: number): Promise<Twin> {
  const { csvSchemaOrder: order, reading, isSource } = options;
  const twin = await localCopy(duckdb, options.twin, options, true);
  const stats = await statIfAny(twin);
  if (tableCount > 1 && (stats ? !stats.isDirectory() && !isWorkbookName(twin) : isDynamicPattern(twin))) {
    throw new InputError(
      `${twin} is one table, and there are ${tableCount} histograms. Name the twin's folder, or one histogram.`,
    );
  }
  if (tableCount > 1 && !stats && (await filesLike(twin, `-*${SHARD_SUFFIX}`)).length === 0) {
    throw new InputError(`${twin} does not exist. Check the path.`);
  }
  return {
    async tableFor(manifest) {
      const listing = await findTable(twin, fullName(manifest), tableCount === 1, isSource);
      const spelled = manifest.columns.filter(
        (column) =>
          isSpelledKey(column) || (isSource && column.role === 'kept' && hasSeveralSpellings(column.type)),
      );
      if (listing === undefined) return undefined;
      const names = manifest.columns.map(({ name }) => name);
      const table = await openFiles(duckdb, listing, {
        needsType: (column) => spelled.some(({ name }) => name === column),
        columns: order?.map((name) => findName(name, names) ?? name),
        // Where every column has NULLs, a row of them is no blank line.
        blankRows: manifest.columns.every(({ nullShare }) => nullShare > 0) ? 'keep' : undefined,
        ...reading,
        expected: names,
      });
      // The user chose this order, so it is no difference.
      if (order) table.columns.sort((a, b) => names.indexOf(a.name) - names.indexOf(b.name));
      return table;
    },
    close: () => Promise.resolve(),
  };
}
