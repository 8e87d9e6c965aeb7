// The registry entry of BigQuery.
import type { Backend } from '../../src/backend/backend.js';

export const bigQuery = {
  label: 'BigQuery',
  schemes: ['bq'],
  outputOptions: ['outputBqTable', 'writeDisp'],
  openSink: async (request) => (await import('./sink/sink.js')).openBigQuerySink(request),
} satisfies Backend;
