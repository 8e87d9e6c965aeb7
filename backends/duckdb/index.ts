// The registry entry of the embedded DuckDB, as an engine.
import type { Backend } from '../../src/backend/backend.js';

export const duckDb = {
  label: 'DuckDB',
  schemes: [],
  engine: async () => (await import('./engine.js')).engine,
} satisfies Backend;
