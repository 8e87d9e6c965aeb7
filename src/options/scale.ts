// The options that make a twin larger or smaller than its source. src/scale/ applies them.
import { z } from 'zod';
import { flag, names, text } from './options.js';

export interface ScaleOptions {
  /** How many disjoint copies of the key space the twin has. A fraction of a copy is a sample. Default: 1. */
  scale?: number;
  /** In place of `scale`, as `table=N`: the scale at which that table has N rows. */
  targetRows?: string;
  /** In place of `scale`: about so many GiB of logical bytes in all. */
  targetGb?: number;
  /** Tables that keep their size, by name or pattern, and any `table.column` whose keys are not to be copied. */
  fixed?: string[];
  /** Lets the copies repeat a key that is unique in the source, where no constraint says that it must be. */
  allowRepeats?: boolean;
}

const positive = z.number('must be a number above 0').positive('must be a number above 0');

export const scaleOptions = {
  scale: positive.optional(),
  targetRows: text.regex(/^.+=[1-9]\d*$/s, 'must be a table and its rows, as in orders=1000000').optional(),
  targetGb: positive.optional(),
  fixed: names.optional(),
  allowRepeats: flag.optional(),
};
