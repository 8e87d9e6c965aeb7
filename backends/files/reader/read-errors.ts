// Turns DuckDB's errors in reading data files into InputErrors that name the files and quote none of their values.

import { causeOf, isResourceError } from '../../../src/duckdb/duckdb.js';
import { InputError } from '../../../src/errors/input-error.js';
import { withoutValues } from '../../../src/errors/without-values.js';
import type { Listing, Scan } from './scan.js';

/** Runs a query over the files. Unless memory or disk ran out, any failure is put down to the files. */
export async function withReadErrors<T>(
  listing: Listing,
  scan: Scan | undefined,
  query: () => Promise<T>,
): Promise<T> {
  try {
    return await query();
  } catch (error) {
    if (error instanceof InputError || isResourceError(error)) throw error;
    const files = listing.paths.length === 1 ? listing.paths.join() : `the files of ${listing.table}`;
    const message = `cannot read ${files}: ${withoutValues(causeOf(error))}. Check or export it again.`;
    throw (await scan?.explain?.(error)) ?? new InputError(message, { cause: error });
  }
}
