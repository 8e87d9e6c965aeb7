// The registry entry of MySQL and MariaDB.
import type { Backend } from '../../src/backend/backend.js';
import { syntax } from './syntax.js';

export const mysql = {
  label: 'MySQL',
  schemes: ['mysql', 'mariadb'],
  syntax,
  openStore: async (...args) => (await import('./reader/store.js')).openMysql(...args),
  openSink: async (request) => (await import('./sink/sink.js')).openMysqlSink(request),
  openStreamSink: async (request) => (await import('./sink/stream.js')).openMysqlStreamSink(request),
  schemaDdl: async (plans) => (await import('./sink/ddl.js')).mysqlSchemaDdl(plans),
} satisfies Backend;
