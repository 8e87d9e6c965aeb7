// The registry entry of PostgreSQL.
import type { Backend } from '../../src/backend/backend.js';
import { syntax } from './syntax.js';

export const postgres = {
  label: 'PostgreSQL',
  schemes: ['postgres', 'postgresql'],
  syntax,
  openStore: async (...args) => (await import('./reader/store.js')).openPostgres(...args),
  openSink: async (request) => (await import('./sink/sink.js')).openPostgresSink(request),
  openStreamSink: async (request) => (await import('./sink/stream.js')).openPostgresStreamSink(request),
  schemaDdl: async (plans) => (await import('./sink/ddl.js')).postgresSchemaDdl(plans),
} satisfies Backend;
