// The registry entry of Apache Spark.
import type { Backend } from '../../src/backend/backend.js';

export const spark = {
  label: 'Spark',
  schemes: [],
} satisfies Backend;
