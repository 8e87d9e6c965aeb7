// The value sets of ordered types (numbers, dates, timestamps, times and intervals), from a column's `range`
// and `step` or from the type's default range.

import { InputError } from '../../src/errors/input-error.js';
import { drawBelow, within } from '../../src/plan/draw.js';
import { cast, integerAt, less, shared, subtract, when } from '../../src/plan/expr.js';
import {
  BIGINT,
  DOUBLE,
  hasDate,
  integerRange,
  type ColumnType,
  type TypeOf,
} from '../../src/schema/types.js';
import { printType } from '../schemas/type-text.js';
import type { ColumnSpec } from '../spec/types.js';
import { gridOf, valueAt, type Range } from './grid.js';
import { DAY, decimalText, momentIn, numberIn, parseSpan, textOf } from './literals.js';
import { spread } from './permutations.js';
import { decimalDigits } from './units.js';
import { capped, identityOfInteger, indexOf, MAX_VALUES, type ValueSet, type Grid } from './value-set.js';

/** One wide draw is uniform enough up to this count. A larger grid takes a coarse draw and a fine one. */
const WIDEST_DRAW = 2n ** 52n;
const MAX_MONTHS = 6000;

/**
 * With `isSpread`, consecutive seeds are scattered over the range. Otherwise they give consecutive values.
 */
function gridValues(grid: Grid, isSpread: boolean, limitedBy: string): ValueSet {
  const count = capped(grid.count);
  const at: ValueSet['at'] = (index) => valueAt(grid, [index, 1n]);
  const coarse = grid.count / WIDEST_DRAW + 1n;
  return {
    count,
    grid,
    limitedBy,
    at,
    ...(isSpread && { atSeed: (seeding) => at(shared(spread(indexOf(seeding, count), count))) }),
    ...(grid.count > WIDEST_DRAW && {
      drawn: (context) =>
        valueAt(
          grid,
          [drawBelow(Number(grid.count / coarse), context), coarse],
          [drawBelow(Number(coarse < WIDEST_DRAW ? coarse : WIDEST_DRAW), within(context, 'fine')), 1n],
        ),
    }),
  };
}

/**
 * Lists the values of a range that steps by months. A day that a month lacks becomes that month's last day.
 */
function monthlyValues(type: ColumnType, range: Range, months: number): ValueSet {
  const { units } = gridOf(type, range, undefined);
  const [first, last] = range.map((end) => units.parse(end) * units.micros) as [bigint, bigint];
  const start = new Date(Number(first / 1000n));
  const steps: bigint[] = [];
  for (let micros = first; micros <= last;) {
    if (steps.push(micros / units.micros) > MAX_MONTHS)
      throw new InputError(
        `the range has more than ${MAX_MONTHS} steps of months. Narrow it, or step by days.`,
      );
    const next = new Date(start);
    next.setUTCMonth(start.getUTCMonth() + months * steps.length);
    if (next.getUTCDate() !== start.getUTCDate()) next.setUTCDate(0);
    if (Number.isNaN(next.getTime())) break;
    micros = first + BigInt(next.getTime() - start.getTime()) * 1000n;
  }
  return {
    count: steps.length,
    limitedBy: 'the range',
    at(index) {
      const counted = shared(integerAt(steps, index));
      return { expr: units.valueOf(counted), identity: identityOfInteger(counted) };
    },
  };
}

/** Infers a column's type from how its range and step are written. */
export function typeOfRange(range: Range, step: ColumnSpec['step']): ColumnType {
  const numbers = [...range, step ?? 1].map(numberIn);
  if (numbers[0]) return numbers.every((number) => (number?.exponent ?? 0) >= 0) ? BIGINT : DOUBLE;
  if (momentIn(range[0]) === undefined && textOf(range[0]).includes(':'))
    return { kind: 'time', precision: 6, zoned: false };
  const isDays =
    range.every((end) => !textOf(end).includes(':')) &&
    (typeof step !== 'string' || parseSpan(step).micros % DAY === 0n);
  return isDays ? { kind: 'date' } : { kind: 'timestamp', precision: 6, zoned: false };
}

export function rangeValues(type: ColumnType, range: Range, step: ColumnSpec['step']): ValueSet {
  const span = hasDate(type) && typeof step === 'string' ? parseSpan(step) : undefined;
  if (span && span.months > 0 && span.micros === 0n) return monthlyValues(type, range, span.months);
  return gridValues(gridOf(type, range, step), step === undefined && type.kind !== 'integer', 'the range');
}

/**
 * An integer column with no range holds its seed, so columns of different widths get equal values from equal
 * seeds. A seed that does not fit the type wraps around.
 */
function integerValues(type: TypeOf<'integer'>): ValueSet {
  const [least, most] = integerRange(type);
  const size = most - least + 1n;
  const grid = gridOf(type, [0, most < MAX_VALUES ? most : MAX_VALUES - 1], undefined);
  const free = gridValues(grid, false, '');
  const at: ValueSet['at'] = (index) =>
    size > MAX_VALUES || least === 0n
      ? free.at(index)
      : { expr: cast(when(less(most, index), subtract(index, size), index), type) };
  return {
    count: capped(size),
    limitedBy: printType(type),
    grid,
    at,
    drawn: (context) => free.drawn?.(context) ?? free.at(shared(drawBelow(free.count, context))),
    atSeed(seeding) {
      const { first, count, offset } = seeding;
      const last = first + BigInt(count) - 1n;
      return first >= least && last <= most
        ? valueAt(gridOf(type, [first, last], undefined), [offset, 1n])
        : at(indexOf(seeding, capped(size)));
    },
  };
}

/** Returns the range that a column has when the spec gives none, or undefined for a type with no order. */
function defaultRange(type: ColumnType): Range | undefined {
  switch (type.kind) {
    case 'integer':
      return [0, [integerRange(type)[1], BigInt(MAX_VALUES - 1)].reduce((a, b) => (a < b ? a : b))];
    case 'year':
      return [1901, 2155];
    case 'float':
      return [0, 999_999];
    case 'decimal': {
      const { precision, scale } = decimalDigits(type);
      const digits = Math.min(precision, Math.max(15, scale + 6));
      return [0, decimalText(10n ** BigInt(digits) - 1n, -scale)];
    }
    case 'date':
      return ['2000-01-01', '2029-12-31'];
    case 'timestamp':
      return ['2000-01-01', '2029-12-31 23:59:59'];
    case 'time':
      return ['00:00:00', '23:59:59'];
    case 'interval':
      return ['1 second', '365 days'];
    default:
      return undefined;
  }
}

/** Returns the values of a column that has no `range`, or undefined for a type with no order. */
export function orderedValues(type: ColumnType, step: ColumnSpec['step']): ValueSet | undefined {
  const range = defaultRange(type);
  if (range === undefined) return undefined;
  if (type.kind === 'integer' && step === undefined) return integerValues(type);
  return {
    ...rangeValues(type, range, step),
    limitedBy: `the default range of ${printType(type)}, ${range.join(' to ')},`,
  };
}
