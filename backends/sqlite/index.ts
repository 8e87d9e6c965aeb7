// The registry entry of SQLite. A database is named by the path of its file.
import type { Backend } from '../../src/backend/backend.js';
import { syntax } from './syntax.js';

export const sqlite = {
  label: 'SQLite',
  schemes: [],
  claims: { firstBytes: 'SQLite format 3\0', extensions: ['.sqlite', '.sqlite3', '.db'] },
  syntax,
  openStore: async (...args) => (await import('./reader/store.js')).openSqlite(...args),
  openSink: async (request) => (await import('./sink/sink.js')).openSqliteSink(request),
} satisfies Backend;
