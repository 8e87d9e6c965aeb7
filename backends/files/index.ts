// The registry entry of files on a local disk.
import type { Registry } from '../../src/backend/backend.js';
import { syntax } from './syntax.js';

export const files = {
  label: 'local files',
  schemes: [],
  isReadByDuckDb: true,
  syntax,
  openSource: async (...args) => (await import('./reader/source.js')).fileSource(...args),
  openTwin: async (...args) => (await import('./reader/twin.js')).fileTwin(...args),
  findHistograms: async (...args) => (await import('./reader/histograms.js')).findHistogramFiles(...args),
  async openFile(duckdb, path, options) {
    const listing = { table: path, paths: [path], partitions: [], notices: [] };
    return (await import('./reader/open.js')).openFiles(duckdb, listing, options);
  },
  refuseToWatch: async (...args) => (await import('./reader/lake.js')).refuseToWatch(...args),
  writesFiles: true,
  loadsBase64: true,
  outputOptions: ['resume'],
  openSink: async ({ duckdb, options, tables }) =>
    (await import('./sink/sink.js')).openFileSink(duckdb, options, tables),
  openStreamSink: async (request) => (await import('./sink/stream.js')).openFileStreamSink(request),
} satisfies Registry['file'];
