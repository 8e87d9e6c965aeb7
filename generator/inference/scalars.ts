// Infers the spec options of one scalar column. An IN list from a check decides first, then what the column's name
// suggests, and then its type.

import { InputError } from '../../src/errors/input-error.js';
import { lesser } from '../../src/histogram/positions.js';
import type { ValueBound } from '../../src/schema/bounds.js';
import { BIGINT, hasDate, integerRange, isNumeric, isString } from '../../src/schema/types.js';
import type { Hint, ColumnHint } from '../hints/hint.js';
import type { SchemaPart } from '../../src/schema/table-schema.js';
import type { ColumnSpec } from '../spec/types.js';
import { elementOfPeriod } from '../values/periods.js';
import { decimalDigits } from '../values/units.js';
import type { Controls } from './controls.js';
import { keyRange, momentRange, numberRange, type InferredRange } from './ranges.js';

/** Shorter than this, a column holds codes and not words. */
const SHORTEST_FOR_WORDS = 10;
const MOMENT_WIDTHS: Partial<Record<string, number>> = { date: 10, timestamp: 19 };
const SIZE_IN_DESCRIPTION =
  /\b(?:N?VARCHAR2?|N?CHAR|CHARACTER(?: VARYING)?|STRING|BYTES|VARBINARY)\s*\(\s*(\d{1,9})\s*(?:BYTES?|CHARS?)?\s*\)/i;

export interface InferredRule extends Partial<InferredRange> {
  options: ColumnSpec;
  why: string;
  /** Whether it is a number that rises with a trend. */
  isMeasure?: boolean;
  /** Whether its range ends on the run's last date. */
  isDated?: boolean;
}

export interface ScalarColumn {
  part: SchemaPart;
  hinted?: ColumnHint;
  /** The N of a name that ends in `_max_N`. */
  cap?: string;
  bounds: ValueBound[];
  /** How many distinct values a key has, whether --n-keys set that count, and how rows are distributed over them. */
  keys: { count: number; isAsked: boolean; distribution?: 'zipf' | 'binomial' };
  /** Whether it is part of a unique key, so that its values must be sure to differ. */
  isUnique: boolean;
}

/** Keys count from 1 in every type, so that a text key joins an integer key through a cast. */
function keyOptions(
  { part: { type }, keys, bounds, cap }: ScalarColumn,
  maxLength: number,
): ColumnSpec | undefined {
  const { distribution } = keys;
  const skew = distribution && { distribution };
  if (type.kind === 'uuid') return { seeds: [1, keys.count], ...skew };
  if (type.kind === 'text' && String(keys.count).length <= maxLength)
    return { seeds: [1, keys.count], format: '%d', ...skew };
  if (isString(type)) {
    const codes = (type.kind === 'text' ? 36 : 256) ** maxLength;
    return { seeds: [1, keys.isAsked ? keys.count : Math.min(keys.count, codes)], ...skew };
  }
  if (!isNumeric(type)) return undefined;
  const { precision, scale } = decimalDigits(type);
  const typeMax =
    type.kind === 'integer'
      ? integerRange(type)[1]
      : type.kind === 'float'
        ? 10n ** (type.bits === 32 ? 6n : 15n) - 1n
        : 10n ** BigInt(precision - scale) - 1n;
  if (typeMax < 1n) return undefined;
  const [first, last] = keyRange(bounds, [typeMax, BigInt(cap ?? typeMax), 10n ** 15n].reduce(lesser));
  const available = Math.max(1, Number(last - first + 1n));
  if (keys.isAsked && keys.count > available)
    throw new InputError(
      `--n-keys ${keys.count} is more than the ${available} keys that it holds. Lower it, or widen the column.`,
    );
  const count = Math.min(keys.count, available);
  return type.kind === 'integer'
    ? { seeds: [Number(first), Number(first) + count - 1], ...skew }
    : { range: [Number(first), Number(first) + count - 1], step: 1, unique: count, ...skew };
}

function textOptions(
  hint: Hint | undefined,
  { part, bounds, cap, isUnique }: ScalarColumn,
  maxLength: number,
  controls: Controls,
): Omit<InferredRule, 'why'> | undefined {
  if (hint?.kind === 'moment' && (MOMENT_WIDTHS[hint.form ?? 'timestamp'] ?? Infinity) <= maxLength)
    return { ...momentRange(part.type, hint, bounds, controls), isDated: true };
  if (hint?.kind === 'number') {
    const type =
      hint.decimals === 0 ? BIGINT : ({ kind: 'decimal', precision: 18, scale: hint.decimals } as const);
    const { options } = numberRange(type, hint, cap, [], controls);
    const longest = Math.max(
      ...(options.range ?? []).map((end) => Number(end).toFixed(hint.decimals).length),
    );
    return longest > maxLength || bounds.length > 0
      ? undefined
      : { options: { ...options, ...(hint.decimals > 0 && { format: `%.${hint.decimals}f` }) } };
  }
  if (hint?.kind !== 'options') return undefined;
  const { values, template, text } = hint.options;
  const isTooLong =
    values?.some((value) => Buffer.byteLength(String(value)) > maxLength) ??
    (template?.length ?? 0) > maxLength;
  return isTooLong || (isUnique && text) ? undefined : { options: hint.options };
}

/** Whether the integers that a hint gave, such as seconds since 1970, lie within --min-int and --max-int. */
function withinIntFlags(numbers: readonly unknown[] = [], { minInt, maxInt }: Controls): boolean {
  return !numbers.some((number) => Number(number) < Number(minInt) || Number(number) > Number(maxInt));
}

/** The rule for a single value, from its checks, its name and its type, in that order. */
export function scalarFor(column: ScalarColumn, controls: Controls): InferredRule {
  const { part, hinted, cap, bounds, isUnique } = column;
  const { type } = part;
  const hint = hinted?.hint;
  const stated = isString(type) ? SIZE_IN_DESCRIPTION.exec(part.description ?? '')?.[1] : undefined;
  const limit = stated === undefined ? {} : { maxBytes: Number(stated) };
  const declared = 'length' in type ? type.length : undefined;
  const maxLength = Math.min(limit.maxBytes ?? Infinity, declared ?? Infinity);
  const byName = `name: ${hinted?.words}`;

  const [list, ...others] = bounds.flatMap((bound) => (bound.kind === 'in' ? [bound.values] : []));
  const values = list?.filter((value) => value !== null && others.every((other) => other.includes(value)));
  if (values?.length) return { options: { values: [...new Set(values)] }, why: 'a check or partition' };
  const key = hint?.kind === 'key' && keyOptions(column, maxLength);
  if (key) return { options: { ...key, ...limit }, why: 'a key' };
  const isDate = hasDate(type);
  const moment =
    isDate || (hint?.kind === 'moment' && isNumeric(type))
      ? momentRange(type, hint, bounds, controls)
      : undefined;
  if (moment && (isDate || withinIntFlags(moment.options.range, controls)))
    return {
      ...moment,
      why: hint?.kind === 'moment' && (hint.form ?? hint.yearsAgo) ? byName : 'type',
      isDated: true,
    };
  if (
    isNumeric(type) &&
    hint?.kind === 'options' &&
    bounds.length === 0 &&
    withinIntFlags(hint.options.values, controls)
  )
    return { options: hint.options, why: byName };
  if (isNumeric(type))
    return {
      ...numberRange(type, hint, cap, bounds, controls),
      why: hint?.kind === 'number' ? byName : 'type',
      isMeasure: hint?.kind !== 'number' || hint.isMeasure,
    };
  const element = elementOfPeriod(type);
  const period = element && momentRange(element, undefined, [], controls).options;
  // A period needs two different ends, so the date range must have more than one value.
  if (period && period.range?.[0] !== period.range?.[1])
    return { options: period, why: 'type', isDated: true };
  if (type.kind === 'year') return { options: { range: [1970, 2025] }, why: 'type' };
  if (type.kind !== 'text')
    return {
      options: hint?.kind === 'options' ? { ...hint.options, ...limit } : limit,
      why: hint?.kind === 'options' ? byName : 'type',
    };
  const named = textOptions(hint, column, maxLength, controls);
  if (named) return { ...named, options: { ...named.options, ...limit }, why: byName };
  const hasWords = maxLength >= SHORTEST_FOR_WORDS && !isUnique && !type.fixed;
  const words: ColumnSpec = hasWords ? { text: { words: [1, maxLength < 25 ? 1 : 3] } } : {};
  return { options: { ...words, ...limit }, why: 'type' };
}
