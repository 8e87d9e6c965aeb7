// The options with which `profile` and `verify` take a workload of queries, and their validation.

import { z } from 'zod';
import { flag, refuseOptions, text } from './options.js';

export interface WorkloadOptions {
  /** A file of SQL, a folder of them, or a statement log of PostgreSQL or MySQL. */
  queries?: string;
  /** Fails the command if a query does not parse or cannot run. */
  strict?: boolean;
  /** The seconds that one query may take. With 0, none is run. Default: 60. */
  queryTimeout?: number;
}

export const DEFAULT_TIMEOUT = 60;

export const workloadOptions = {
  queries: text.optional(),
  strict: flag.optional(),
  queryTimeout: z
    .number('must be a number of seconds')
    .min(0, 'must not be negative')
    .max(1e6, 'must be at most 1000000')
    .optional(),
};

export function checkWorkloadOptions(options: WorkloadOptions): void {
  if (options.queries === undefined) refuseOptions(options, ['strict', 'queryTimeout'], 'is for --queries');
}
