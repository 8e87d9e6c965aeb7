import type { CloudOptions } from '../options/cloud.js';
import { holdsFiles, systemAt } from '../backend/url.js';
import { isPicked, pickTables, type Picking } from '../discovery/pick.js';
import { isWorkbookName } from '../disk/formats.js';
import type { DuckDb } from '../duckdb/duckdb.js';
import { InputError } from '../errors/input-error.js';
import { quoted, suggestion } from '../errors/wording.js';
import { refuseOptions } from '../options/options.js';
import type { LeftOut } from '../schema/structure.js';
import { fullName } from '../schema/types.js';
import { localCopy } from '../../backends/files/reader/download.js';
import { listFiles, listTables } from '../../backends/files/reader/listing.js';
import { openFiles } from '../../backends/files/reader/open.js';
import type { FileOptions, TextOptions } from '../../backends/files/reader/scan.js';
import { openDatabase } from './stores.js';
import type { Runner, Table } from './table.js';

export interface SourceOptions extends TextOptions, CloudOptions, Picking {
  /** The one database table or view to read. For files, the name to give their one table. */
  table?: string;
  /** An SQL condition on that table's rows, in its server's dialect. */
  where?: string;
  /** The columns to hash. With several tables, each is `table.column`, and adds to the keys that are found. */
  keyCols?: string[];
  /** Harmless columns to carry through as real values, jointly with the keys. Named as `keyCols` are. */
  keepCols?: string[];
}

/** Tables whose names are known, so that the output can be checked before any row is read. */
export interface Source {
  /** Whether it is a database or a folder of tables, and not one table that the user named. */
  isWhole: boolean;
  tables: { name: string; open(): Promise<Table> }[];
  /** What belongs to no table, such as views. */
  leftOut: LeftOut[];
  notices: string[];
  /** Set where a server runs the user's queries. */
  runner?: Runner;
  close(): Promise<void>;
}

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
