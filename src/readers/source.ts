import { holdsFiles, systemAt } from '../backend/url.js';
import { isPicked, pickTables } from '../options/picking.js';
import { isWorkbookName } from '../disk/formats.js';
import type { DuckDb } from '../duckdb/duckdb.js';
import { InputError } from '../errors/input-error.js';
import { quoted, suggestion } from '../errors/wording.js';
import { refuseOptions } from '../options/options.js';
import { fullName } from '../schema/types.js';
import { localCopy } from '../../backends/files/reader/download.js';
import { listFiles, listTables } from '../../backends/files/reader/listing.js';
import { openFiles } from '../../backends/files/reader/open.js';
import type { FileOptions } from '../options/text.js';
import { openDatabase } from './stores.js';
import type { Source, SourceOptions } from '../backend/source.js';

export const ONE_TABLE = 'picks among the tables of a database or folder, and the source is one table';

/** Whether a folder that may be these tables is meant so. A bare column name says that it is one table. */
export function meansWhole(tables: { table: string }[] | undefined, options: SourceOptions): boolean {
  const isQualified = (name: string): boolean =>
    tables?.some(({ table }) => name.toLowerCase().startsWith(`${table.toLowerCase()}.`)) ?? false;
  const named = [...(options.keyCols ?? []), ...(options.keepCols ?? [])];
  const isWhole =
    tables !== undefined &&
    (named.length === 0 || named.some(isQualified) || (options.include ?? options.exclude) !== undefined);
  if (isWhole)
    refuseOptions(options, ['columns', 'textCols'], 'is for one table, and the source holds several');
  else refuseOptions(options, ['include', 'exclude'], ONE_TABLE);
  return isWhole;
}

async function fileSource(
  duckdb: DuckDb,
  location: string,
  options: SourceOptions & FileOptions,
): Promise<Source> {
  const path = await localCopy(duckdb, location, options);
  const { table, sheet } = options;
  const found = (table ?? sheet) === undefined ? await listTables(path) : undefined;
  // A workbook with one sheet is one table, as a CSV file is.
  const isOneFile = isWorkbookName(path) && (found?.listings.length ?? 0) <= 1;
  const whole = meansWhole(isOneFile ? undefined : found?.listings, options) ? found : undefined;
  const listings = whole
    ? pickTables(whole.listings, (listing) => listing.table, options, location)
    : [await listFiles(path)].map((listing) => ({ ...listing, table: table ?? sheet ?? listing.table }));
  return {
    isWhole: whole !== undefined,
    tables: listings.map((listing) => ({
      name: listing.table,
      open: () => openFiles(duckdb, listing, options),
    })),
    leftOut: [],
    notices: (isOneFile ? found : whole)?.notices ?? [],
    close: () => Promise.resolve(),
  };
}

async function databaseSource(duckdb: DuckDb, url: string, options: SourceOptions): Promise<Source> {
  const isWhole = options.table === undefined;
  if (isWhole) refuseOptions(options, ['where'], 'needs the --table that it is for');
  else refuseOptions(options, ['include', 'exclude'], ONE_TABLE);
  const store = await openDatabase(duckdb, url, { where: options.where, isWhole });
  try {
    const contents = isWhole
      ? await store.contents()
      : { tables: [options.table ?? ''], leftOut: [], notices: [] };
    const tables: Source['tables'] = [];
    // Opening reads the catalog and tries the grants, and no rows.
    for (const name of isWhole
      ? pickTables(contents.tables, (one) => one, options, 'the database')
      : contents.tables) {
      const table = await store.table(name);
      if (!table)
        throw new InputError(
          `the database has no table ${quoted(name)}. ${suggestion(name, await store.tableNames())}`,
        );
      tables.push({ name: fullName(table), open: () => Promise.resolve(table) });
    }
    const leftOut = contents.leftOut.filter(({ name }) => isPicked(name, options));
    return {
      isWhole,
      tables,
      leftOut,
      notices: contents.notices,
      runner: store.runner,
      close: () => store.close(),
    };
  } catch (error) {
    await store.close();
    throw error;
  }
}

export async function findSource(
  duckdb: DuckDb,
  location: string,
  options: SourceOptions & FileOptions,
): Promise<Source> {
  return (holdsFiles(systemAt(location)) ? fileSource : databaseSource)(duckdb, location, options);
}
