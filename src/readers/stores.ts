import { systemAt } from '../backend/url.js';
import type { DuckDb } from '../duckdb/duckdb.js';
import { defineCanonicalForms } from './canonical.js';
import type { Store, StoreOptions } from '../backend/table.js';

/** Opens a read-only snapshot of a database. Its driver loads only now. */
export async function openDatabase(duckdb: DuckDb, url: string, options: StoreOptions = {}): Promise<Store> {
  await defineCanonicalForms(duckdb);
  return systemAt(url) === 'postgres'
    ? (await import('../../backends/postgres/reader/store.js')).openPostgres(duckdb, url, options)
    : (await import('../../backends/mysql/reader/store.js')).openMysql(duckdb, url, options);
}
