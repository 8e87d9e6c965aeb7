// BigQuery as an engine. Its jobs are queries over tables that are in BigQuery, so no row passes through keytwin.
import { bigQueryDialect } from '../sql/dialect.js';
import type { Engine } from '../../../src/backend/engine.js';

export const engine: Engine = {
  dialect: bigQueryDialect,
  openSession: async (...args) => (await import('./session.js')).bigQuerySession(...args),
  openScript: async (...args) => (await import('./script.js')).bigQueryScriptFormat(...args),
  storesResults: true,
  // Only the embedded engine can classify rows by the predicates of a workload.
  profile: async (duckdb, source, options) =>
    options.queries === undefined
      ? (await import('../profile/profile.js')).profileBigQuery(duckdb, source, options)
      : (await import('../../../profilers/profile.js')).profileEmbedded(duckdb, source, options),
  profileScript: async (...args) => (await import('../profile/script.js')).bigQueryProfileScript(...args),
  openVerifier: async (...args) => (await import('../verify/verify.js')).bigQueryVerifier(...args),
};
