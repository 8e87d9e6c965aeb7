// The registry entry of files on a local disk.
import type { Backend } from '../../src/backend/backend.js';

export const files = {
  label: 'local files',
  schemes: [],
  writesFiles: true,
  outputOptions: ['resume'],
  openSink: async ({ duckdb, options, tables }) =>
    (await import('./sink/sink.js')).openFileSink(duckdb, options, tables),
  openStreamSink: async (request) => (await import('./sink/stream.js')).openFileStreamSink(request),
} satisfies Backend;
