// The registry entry of Delta Lake.
import type { Registry } from '../../src/backend/backend.js';

export const delta = {
  label: 'Delta Lake',
  schemes: [],
  currentFiles: async (...args) => (await import('./current-files.js')).currentFiles(...args),
  hasRemovedFiles: async (...args) => (await import('./current-files.js')).hasRemovedFiles(...args),
  tableFormat: 'delta',
  openSink: async (request) => (await import('./sink.js')).openDeltaSink(request),
  openStreamSink: async (request) => (await import('./sink.js')).openDeltaStreamSink(request),
} satisfies Registry['delta'];
