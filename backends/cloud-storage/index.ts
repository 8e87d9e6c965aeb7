// The registry entry of Google Cloud Storage.
import type { Backend } from '../../src/backend/backend.js';

export const cloudStorage = {
  label: 'Cloud Storage',
  schemes: ['gs'],
  openBucket: async (...args) => (await import('./client.js')).openBucket(...args),
  writesFiles: true,
  openSink: async ({ duckdb, location, options, tables }) =>
    (await import('../files/sink/bucket.js')).openBucketSink(duckdb, location, options, tables),
} satisfies Backend;
