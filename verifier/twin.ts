import { join, sep } from 'node:path';
import { escapePath, glob, isDynamicPattern } from 'tinyglobby';
import { parseName, tableIdFor } from '../backends/bigquery/client/names.js';
import type { CloudOptions } from '../src/options/cloud.js';
import { holdsFiles, systemAt } from '../src/backend/url.js';
import { formatNamed, isWorkbookName } from '../src/disk/formats.js';
import { fileNameOf, statIfAny } from '../src/disk/paths.js';
import type { DuckDb } from '../src/duckdb/duckdb.js';
import { InputError } from '../src/errors/input-error.js';
import type { Manifest, ManifestColumn } from '../src/histogram/manifest.js';
import { refuseOptions } from '../src/options/options.js';
import { localCopy } from '../backends/files/reader/download.js';
import { lakeTableAt } from '../backends/files/reader/lake.js';
import { listFiles, listTables, sheetTables, type Listing } from '../backends/files/reader/listing.js';
import { openFiles } from '../backends/files/reader/open.js';
import { textOptions, type TextOptions } from '../src/options/text.js';
import { openDatabase } from '../src/readers/stores.js';
import type { Tallied } from '../src/backend/table.js';
import { findName } from '../src/schema/columns.js';
import { fullName, hasSeveralSpellings } from '../src/schema/types.js';

export interface Twin<Table = Tallied> {
  /** Undefined if the twin lacks this table. */
  tableFor(manifest: Manifest): Promise<Table | undefined>;
  close(): Promise<void>;
}

export interface TwinOptions extends CloudOptions {
  twin: string;
  csvSchemaOrder?: string[];
  reading?: TextOptions;
  /** A source may spell its kept values in a local way too. A twin has them as the histogram does. */
  isSource?: boolean;
}

export const SHARD_SUFFIX = '-[0-9][0-9][0-9][0-9][0-9]-of-*';

export function isSpelledKey({ role, type }: ManifestColumn): boolean {
  return role === 'key' && hasSeveralSpellings(type);
}

export function requireDataset(url: string, tableCount: number): void {
  if (tableCount > 1 && parseName(url).tableId !== undefined)
    throw new InputError(
      `${url} is one table, and there are ${tableCount} histograms. Name the dataset, as bq://project/dataset.`,
    );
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
  const sheet = findName(
    table,
    sheets.map((one) => one.table),
  );
  if (sheet !== undefined) return sheets.find((one) => one.table === sheet);
  const isTable = isFolder ? (await filesLike(join(twin, sep), '*')).length > 0 : true;
  return (await nested()) ?? (isOnly && isTable ? listFiles(twin) : undefined);
}

async function fileTwin(
  duckdb: DuckDb,
  twin: string,
  tableCount: number,
  { csvSchemaOrder: order, reading, isSource }: TwinOptions,
): Promise<Twin> {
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

async function bigQueryTwin(
  duckdb: DuckDb,
  url: string,
  tableCount: number,
  options: CloudOptions,
): Promise<Twin> {
  requireDataset(url, tableCount);
  const open = await (
    await import('../backends/bigquery/reader/store.js')
  ).openBigQuery(duckdb, url, options);
  return { tableFor: (manifest) => open(tableIdFor(fullName(manifest))), close: () => Promise.resolve() };
}

export async function openTwin(duckdb: DuckDb, options: TwinOptions, tableCount: number): Promise<Twin> {
  const { twin } = options;
  const system = systemAt(twin);
  if (holdsFiles(system))
    return fileTwin(duckdb, await localCopy(duckdb, twin, options, true), tableCount, options);
  refuseOptions(
    options.reading ?? {},
    Object.keys(textOptions),
    'is for files, and these tables are in a database',
  );
  if (system === 'bigquery') return bigQueryTwin(duckdb, twin, tableCount, options);
  const store = await openDatabase(duckdb, twin, { isWhole: tableCount > 1 });
  return { tableFor: (manifest) => store.table(fullName(manifest)), close: () => store.close() };
}
