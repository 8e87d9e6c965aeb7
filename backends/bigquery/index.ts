// The registry entry of BigQuery.
import type { Registry } from '../../src/backend/backend.js';
import { syntax } from './syntax.js';

export const bigQuery = {
  label: 'BigQuery',
  schemes: ['bq'],
  syntax,
  expressionRules: async () => (await import('./sql/expression-rules.js')).expressionRules,
  isWarehouse: true,
  openSource: async (...args) => (await import('./reader/source.js')).bigQuerySource(...args),
  openTwin: async (...args) => (await import('./reader/store.js')).bigQueryTwin(...args),
  readSchema: async (...args) => (await import('./reader/table-schemas.js')).readBigQuery(...args),
  findHistograms: async (...args) => (await import('./reader/histograms.js')).fetchHistograms(...args),
  parseSchema: async (...args) => (await import('./reader/schema-file.js')).schemaColumns(...args),
  dataflowSchema: async (...args) => (await import('./reader/schema-file.js')).dataflowSchema(...args),
  loadsBase64: true,
  outputOptions: ['outputBqTable', 'writeDisp'],
  openSink: async (request) => (await import('./sink/sink.js')).openBigQuerySink(request),
  engineOptions: ['dryRun'],
  engine: async () => (await import('./engine/engine.js')).engine,
} satisfies Registry['bigquery'];
