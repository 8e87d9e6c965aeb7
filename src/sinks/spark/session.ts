import { catalogParts } from '../../engines/spark/places.js';
import { lazySpark, type LazySpark } from '../../engines/spark/runner.js';
import { namesTable, type HistogramOptions } from '../../histogram/locate.js';
import type { RunOptions } from '../venue.js';

/** Spark for one run, with its catalog only if the options name a table. */
export function lazySession(options: RunOptions & HistogramOptions): LazySpark {
  const { output = '', histogram = '', outputTable } = options;
  const usesCatalog =
    outputTable !== undefined || namesTable(options) || [output, histogram].some(catalogParts);
  return lazySpark({ ...options, usesCatalog });
}
