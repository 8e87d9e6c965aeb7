// The options that say which rows to generate, with their validation. `generate`, the row iterator and
// `stream` all accept them.

import { z } from 'zod';
import { text, wholeNumber } from '../src/options/options.js';
import { controlOptions, type Controls } from './inference/controls.js';
import { schemaOptions, type SchemaOptions } from './schemas/read.js';
import { LIMITS } from './spec/limits.js';
import { seed } from './spec/zod-schema.js';
import type { Seed, Spec } from './spec/types.js';
import { momentIn } from './values/literals.js';

/** Describes the rows to make, either by a spec or by a schema and the options that adjust it. */
export interface RowOptions extends SchemaOptions, Controls {
  /** A spec, or the path of one in YAML or JSON. With it, `table`, `include` and `exclude` pick the tables to write. */
  spec?: Spec | string;
  /** The rows of each table. Default: what the spec says, or 1,000 for a schema. */
  numRecords?: number;
  /** The rows of individual tables, by name. It overrides `numRecords`. */
  tableRows?: Record<string, number>;
  /** Default: the spec's, else 0. */
  seed?: Seed;
  /** The Faker locale, such as `de` or `pt_BR`. Default: the spec's, else `en`. */
  locale?: string;
  /** What `now()` gives in an `expr`. Default: the spec's, else the start of the run. */
  now?: string;
}

const rows = wholeNumber(0, LIMITS.rows);

export const rowOptions = {
  ...schemaOptions,
  ...controlOptions,
  spec: z
    .union(
      [text, z.custom((given) => typeof given === 'object' && given !== null)],
      'must be a spec or its path',
    )
    .optional(),
  numRecords: rows.optional(),
  tableRows: z.record(z.string(), rows, 'must map tables to numbers of rows').optional(),
  seed: seed.optional(),
  locale: text.optional(),
  now: text
    .refine((given) => momentIn(given) !== undefined, 'must be a timestamp such as 2025-03-01 12:00:00')
    .optional(),
} satisfies Record<keyof RowOptions, z.ZodType>;
