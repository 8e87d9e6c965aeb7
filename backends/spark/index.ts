// The registry entry of Apache Spark.
import type { Backend } from '../../src/backend/backend.js';

export const spark = {
  label: 'Spark',
  schemes: [],
  expressionRules: async () => (await import('./sql/expression-rules.js')).expressionRules,
  engineOptions: ['master', 'conf'],
  engine: async () => (await import('./engine/engine.js')).engine,
} satisfies Backend;
