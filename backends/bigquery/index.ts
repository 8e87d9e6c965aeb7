// The registry entry of BigQuery.
import type { Backend } from '../../src/backend/backend.js';

export const bigQuery = {
  label: 'BigQuery',
  schemes: ['bq'],
} satisfies Backend;
