// The options that steer `generate` when it starts from a schema (null share, key count, date and number ranges,
// hints, fact table), with their validation.

import { z } from 'zod';
import { InputError } from '../../src/errors/input-error.js';
import { flag, names, oneOf, refuseOptions, text, wholeNumber } from '../../src/options/options.js';
import { textOptions, type TextOptions } from '../../src/options/text.js';
import type { ColumnSpec } from '../spec/types.js';
import { DAY, momentIn, numberIn, SECOND } from '../values/literals.js';

/** A number, or its digits as text. */
type Amount = number | bigint | string;

/** What steers the rows that are made from a schema. The options for text files are for the fact table. */
export interface Controls extends TextOptions {
  /** The share of nulls in each column that allows them. Default: 0. */
  pNull?: number;
  /** The number of different values in each key column. Default: one for each row. */
  nKeys?: number;
  /** Default: `none`. */
  keySkewDistribution?: 'none' | 'binomial' | 'zipf';
  /** Columns that together differ in every row. */
  primaryKeyCols?: string[];
  /** Default: 2000-01-01. */
  minDate?: string;
  /** The last day, all of which counts. Default: today, in UTC. */
  maxDate?: string;
  /** Default: 1, or the negative of `maxInt` without `strictlyPos`. */
  minInt?: Amount;
  /** Default: 100 million. */
  maxInt?: Amount;
  /** For floats and decimals, as `minInt` and `maxInt` are for integers. */
  minFloat?: Amount;
  maxFloat?: Amount;
  /** Decimal places. Default: 2. */
  floatPrecision?: number;
  /** Default: true. */
  strictlyPos?: boolean;
  /** The date column that numbers rise with, or `none`. Default: one named `date`. */
  trendBy?: string;
  /** By column name: a Faker method, a name to read it as, `key`, `json`, `none`, or the options of a spec's column. */
  hints?: Record<string, string | ColumnSpec>;
  /** The same in a YAML or JSON file. */
  hintsFile?: string;
  /** A file, a folder, a database URL or a BigQuery table. The table gets a row for each of its keys. */
  factTable?: string;
  /** The fact table, where `factTable` is a database. */
  factTableName?: string;
  /** The fact table's key column. */
  sourceJoiningKeyCol?: string;
  /** The column that gets those keys. */
  destJoiningKeyCol?: string;
}

const amount = (isWhole: boolean): z.ZodType =>
  z
    .custom(
      (given) =>
        ['number', 'bigint', 'string'].includes(typeof given) &&
        (numberIn(given as Amount)?.exponent ?? -Infinity) > (isWhole ? -1 : -Infinity),
      `must be a ${isWhole ? 'whole ' : ''}number`,
    )
    .optional();
const SHARE = 'must be from 0 to 1';
const day = text
  .refine((given) => momentIn(given) !== undefined, 'must be a date such as 2025-03-01')
  .optional();

export const controlOptions = {
  pNull: z.number(SHARE).min(0, SHARE).max(1, SHARE).optional(),
  nKeys: wholeNumber(1, Number.MAX_SAFE_INTEGER).optional(),
  keySkewDistribution: oneOf(['none', 'binomial', 'zipf']).optional(),
  primaryKeyCols: names.min(1, 'must name a column').optional(),
  minDate: day,
  maxDate: day,
  minInt: amount(true),
  maxInt: amount(true),
  minFloat: amount(false),
  maxFloat: amount(false),
  floatPrecision: wholeNumber(0, 38).optional(),
  strictlyPos: flag.optional(),
  trendBy: text.optional(),
  hints: z
    .record(
      z.string(),
      z.union([text, z.looseObject({})], 'must each be text or the options of a column'),
      'must map names to hints',
    )
    .optional(),
  hintsFile: text.optional(),
  factTable: text.optional(),
  factTableName: text.optional(),
  sourceJoiningKeyCol: text.optional(),
  destJoiningKeyCol: text.optional(),
  ...textOptions,
} satisfies Record<keyof Controls, z.ZodType>;

/**
 * Returns the run's date range in microseconds. By default it ends at the start of today, so no date is in the
 * future.
 */
export function periodOf({ minDate = '2000-01-01', maxDate }: Controls): [first: bigint, last: bigint] {
  const today = ((BigInt(Date.now()) * 1000n) / DAY) * DAY;
  const last =
    maxDate === undefined ? today : (momentIn(maxDate) ?? 0n) + (maxDate.includes(':') ? 0n : DAY - SECOND);
  return [momentIn(minDate) ?? 0n, last];
}

export function checkControls(controls: Controls): void {
  const { strictlyPos, minInt, minFloat, minDate, maxDate, factTable, factTableName } = controls;
  const [first, last] = periodOf(controls);
  if (first > last)
    throw new InputError(
      `--min-date ${minDate ?? '2000-01-01 (the default)'} is after --max-date ${maxDate ?? '(today, by default)'}. Change one.`,
    );
  for (const [kind, least, most] of [
    ['int', minInt, controls.maxInt],
    ['float', minFloat, controls.maxFloat],
  ] as const) {
    if (Number(least) > Number(most))
      throw new InputError(`--min-${kind} ${least} is above --max-${kind} ${most}. Change one.`);
    if (strictlyPos && Number(least) <= 0)
      throw new InputError(`--min-${kind} ${least} conflicts with --strictly-pos. Leave one out.`);
  }
  if (factTable === undefined)
    refuseOptions(controls, Object.keys(textOptions), 'says how to read a --fact-table, and there is none');
  const joining = [factTable, controls.sourceJoiningKeyCol, controls.destJoiningKeyCol];
  if (joining.includes(undefined) && [...joining, factTableName].some((given) => given !== undefined))
    throw new InputError(
      '--fact-table, --source-joining-key-col and --dest-joining-key-col go together. Give all three.',
    );
}
