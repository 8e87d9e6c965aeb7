// Opens the source that `profile`, `verify --source` or a fact table names. A backend either opens it itself, or
// gives a `Store`, whose tables are then picked and opened here.
import { isPicked, pickTables, type TableFilter } from '../options/picking.js';
import type { DuckDb } from '../duckdb/duckdb.js';
import { InputError } from '../errors/input-error.js';
import { quoted, suggestion } from '../errors/wording.js';
import { refuseOptions } from '../options/options.js';
import { fullName } from '../schema/types.js';
import type { FileOptions } from '../options/text.js';
import { defineCanonicalForms } from '../duckdb/canonical.js';
import type { Source, SourceOptions } from '../backend/source.js';
import { readerAt } from '../backend/lookup.js';
import type { Store, StoreOptions, Table } from '../backend/table.js';
import type { LeftOut } from '../schema/structure.js';

export const ONE_TABLE = 'picks among the tables of a database or folder, and the source is one table';

/**
 * Whether the user means a folder as the several tables that it seems to hold, and not as the shards of one.
 * `--key-cols orders.id` says that it is several, and `--key-cols id` that it is one. Refuses options that do not fit.
 */
export function meansSeveralTables(tables: { table: string }[] | undefined, options: SourceOptions): boolean {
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

/** Opens a read-only snapshot of the database at a location. Gives undefined if its backend has no `Store`. */
export async function openDatabase(
  duckdb: DuckDb,
  location: string,
  options: StoreOptions,
): Promise<Store | undefined> {
  const { openStore } = readerAt(location);
  if (openStore) await defineCanonicalForms(duckdb);
  return openStore?.(duckdb, location, options);
}

/** Opens the one table that the options name, or all that they pick. That reads the catalog and tries the grants, but reads no rows. */
export async function openPickedTables(
  store: Store,
  options: TableFilter & { table?: string },
): Promise<{ tables: Table[]; leftOut: LeftOut[]; notices: string[] }> {
  const contents = options.table === undefined ? await store.contents() : undefined;
  const names = contents
    ? pickTables(contents.tables, (name) => name, options, 'the database')
    : [options.table ?? ''];
  const tables: Table[] = [];
  for (const name of names) {
    const table = await store.table(name);
    if (!table)
      throw new InputError(
        `the database has no table ${quoted(name)}. ${suggestion(name, await store.tableNames())}`,
      );
    tables.push(table);
  }
  const { leftOut = [], notices = [] } = contents ?? {};
  return { tables, leftOut: leftOut.filter(({ name }) => isPicked(name, options)), notices };
}

/** Opens the source at a location. `backend` is for a name that is no URL, such as that of `--input-table`. */
export async function openSource(
  duckdb: DuckDb,
  location: string,
  options: SourceOptions & FileOptions,
  backend = readerAt(location),
): Promise<Source> {
  if (backend.openSource) return backend.openSource(duckdb, location, options);
  const isWhole = options.table === undefined;
  if (isWhole) refuseOptions(options, ['where'], 'needs the --table that it is for');
  else refuseOptions(options, ['include', 'exclude'], ONE_TABLE);
  const store = (await openDatabase(duckdb, location, { where: options.where, isWhole })) as Store;
  try {
    const picked = await openPickedTables(store, options);
    const tables = picked.tables.map((table) => ({
      name: fullName(table),
      open: () => Promise.resolve(table),
    }));
    return { ...picked, isWhole, tables, runner: store.runner, close: () => store.close() };
  } catch (error) {
    await store.close();
    throw error;
  }
}
