// The embedded DuckDB as an engine. It is the default, and it reads and writes through the other backends.
import type { Engine } from '../../src/backend/engine.js';
import { duckdbDialect } from '../../src/duckdb/dialect.js';

export const engine: Engine = {
  dialect: duckdbDialect,
  openSession: async (...args) => (await import('./session.js')).duckdbSession(...args),
  openScript: async (...args) => (await import('./script.js')).duckdbScriptFormat(...args),
  refusedInProfile: [
    [['outputTable', 'dryRun', 'maxBytesBilled', 'keysOnly'], 'is for a source in BigQuery'],
  ],
  profile: async (...args) => (await import('../../profilers/profile.js')).profileEmbedded(...args),
  profileScript: async (...args) => (await import('./profile-script.js')).duckdbScript(...args),
};
