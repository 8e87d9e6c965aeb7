import { systemAt } from '../clients/url.js';
import type { DuckDb } from '../engines/duckdb/engine.js';
import { defineCanonicalForms } from './canonical.js';
import type { Store, StoreOptions } from './table.js';

/** Opens a read-only snapshot of a database. Its driver loads only now. */
export async function openDatabase(duckdb: DuckDb, url: string, options: StoreOptions = {}): Promise<Store> {
  await defineCanonicalForms(duckdb);
  return systemAt(url) === 'postgres'
    ? (await import('./postgres/store.js')).openPostgres(duckdb, url, options)
    : (await import('./mysql/store.js')).openMysql(duckdb, url, options);
}
