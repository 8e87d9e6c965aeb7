// Prepares the Spark session of a run that writes twins. Spark starts only when it is first needed.
import { catalogParts } from '../client/locations.js';
import { lazySpark, type LazySpark } from '../client/runner.js';
import type { RunOptions } from '../../../src/backend/engine-options.js';
import { namesTable, type HistogramOptions } from '../../../src/options/histogram.js';

/** The session opens Spark's catalog only if the options name a table in it. */
export function lazySession(options: RunOptions & HistogramOptions): LazySpark {
  const { output = '', histogram = '', outputTable } = options;
  const usesCatalog =
    outputTable !== undefined || namesTable(options) || [output, histogram].some(catalogParts);
  return lazySpark({ ...options, usesCatalog });
}
