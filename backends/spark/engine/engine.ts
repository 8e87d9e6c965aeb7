// Apache Spark as an engine. keytwin starts a driver on this machine and sends it SQL, so no row passes through
// keytwin.
import { checkSettings } from '../client/settings.js';
import { sparkDialect } from '../sql/dialect.js';
import type { Engine } from '../../../src/backend/engine.js';

export const engine: Engine = {
  dialect: sparkDialect,
  checkOptions: checkSettings,
  openSession: async (...args) => (await import('./session.js')).sparkSession(...args),
  openScript: async (...args) => (await import('./script.js')).sparkScriptFormat(...args),
  readsSources: true,
  refusedInProfile: [
    [['dryRun', 'maxBytesBilled'], 'is for a source in BigQuery'],
    [['queries'], 'needs the embedded engine'],
  ],
  profile: async (...args) => (await import('../profile/profile.js')).profileSpark(...args),
  profileScript: async (...args) => (await import('../profile/script.js')).sparkProfileScript(...args),
  openVerifier: async (...args) => (await import('./verify.js')).sparkVerifier(...args),
};
