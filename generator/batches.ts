// Generates the rows of one table as batches of JavaScript objects, with no output files. It is the
// implementation of the library's row iterator.

import { z } from 'zod';
import { yieldingWithDuckDb } from '../src/duckdb/duckdb.js';
import { InputError } from '../src/errors/input-error.js';
import { listed } from '../src/errors/wording.js';
import { checkOptions, resourceOptions, wholeNumber, type ResourceOptions } from '../src/options/options.js';
import { fullName } from '../src/schema/types.js';
import { rowOptions, type RowOptions } from './options.js';
import { planSpec } from './plans.js';
import { recordsOf } from './records.js';
import { findTables } from './find-tables.js';
import { attributeError } from './trials.js';

export interface BatchOptions extends RowOptions, Omit<ResourceOptions, 'onProgress'> {
  /** The rows in each batch but the last. Default: 2,048. */
  batchRows?: number;
  /** Ends the iteration with the signal's reason. */
  signal?: AbortSignal;
  /** Receives the notices that `generate` would return, such as a seed that was drawn. */
  onNotice?: (notice: string) => void;
}

const OPTIONS = {
  ...rowOptions,
  threads: resourceOptions.threads,
  memoryLimit: resourceOptions.memoryLimit,
  batchRows: wholeNumber(1, 1_000_000).optional(),
  signal: z.instanceof(AbortSignal, { error: 'must be an AbortSignal' }).optional(),
  onNotice: resourceOptions.onProgress,
} satisfies Record<keyof BatchOptions, z.ZodType>;

/** Yields the first `limit` rows of one table. The engine makes them only as fast as they are consumed. */
export async function* batchesOf(
  options: BatchOptions,
  limit = Infinity,
): AsyncGenerator<Record<string, unknown>[]> {
  checkOptions(OPTIONS, options);
  if (!(limit >= 0 && Math.floor(limit) === limit))
    throw new InputError('take needs a whole number of rows.');
  const { signal, batchRows = 2048 } = options;
  signal?.throwIfAborted();
  yield* yieldingWithDuckDb(options, async function* (duckdb) {
    const found = await findTables(duckdb, options);
    const names = found.tables.map(fullName);
    if (names.length > 1)
      throw new InputError(
        `rows come from one table, and there are several: ${listed(names)}. Name one with table.`,
      );
    const source = await found.describe();
    const { plans, notices, risks } = await planSpec(duckdb, source, names, options);
    for (const notice of [...source.notices, ...notices]) options.onNotice?.(notice);
    const waiting: Record<string, unknown>[] = [];
    try {
      for (const plan of plans) {
        let left = Math.min(plan.rows, limit);
        for await (const records of recordsOf(duckdb, plan, { start: 0, end: left })) {
          signal?.throwIfAborted();
          waiting.push(...records);
          left -= records.length;
          while (waiting.length >= batchRows || (left === 0 && waiting.length > 0)) {
            yield waiting.splice(0, batchRows);
            signal?.throwIfAborted();
          }
        }
        if (left > 0)
          throw new Error(`the engine stopped ${left} rows short of the end of ${fullName(plan)}.`);
      }
    } catch (error) {
      throw attributeError(error, risks);
    }
  });
}
