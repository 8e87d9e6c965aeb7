// The registry entry of Delta Lake.
import type { Backend } from '../../src/backend/backend.js';

export const delta = {
  label: 'Delta Lake',
  schemes: [],
  tableFormat: 'delta',
  openSink: async (request) => (await import('./sink.js')).openDeltaSink(request),
  openStreamSink: async (request) => (await import('./sink.js')).openDeltaStreamSink(request),
} satisfies Backend;
