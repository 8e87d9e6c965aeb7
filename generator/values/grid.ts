// Represents a column's `range` and `step` as a grid: an arithmetic sequence of integers, counted in the
// units of the column's type. It also builds the expression for the value at an index of that grid.

import { InputError } from '../../src/errors/input-error.js';
import { add, addSteps, cast, constant, multiply, shared, type Expr } from '../../src/plan/expr.js';
import { hasTimeOfDay, type ColumnType } from '../../src/schema/types.js';
import type { ColumnSpec, Scalar } from '../spec/types.js';
import { DAY, decimalText, parseNumber, parseSpan, SECOND, textOf, type ExactNumber } from './literals.js';
import { decimalDigits, unitsOf, type Units } from './units.js';
import { identityOfInteger, type Value, type Grid } from './value-set.js';

export type Range = readonly [Scalar, Scalar];

/** The significant digits that survive a round trip through text, for each width of float. */
export const FLOAT_DIGITS = { 32: 6, 64: 15 };

const magnitude = ({ digits, exponent }: ExactNumber): number =>
  digits === 0n ? -Infinity : String(digits < 0n ? -digits : digits).length + exponent;

/**
 * Returns the power of ten that is the unit of a numeric range. With no step, it is as fine as the type
 * allows.
 */
function finestPower(type: ColumnType, range: Range, step: ColumnSpec['step']): number {
  const ends = range.map(parseNumber);
  const written = [...ends, ...(step === undefined ? [] : [parseNumber(step)])].filter(
    ({ digits }) => digits !== 0n,
  );
  const needed = Math.min(...written.map(({ exponent }) => exponent));
  if (type.kind !== 'float') return step === undefined ? -Infinity : Math.min(0, needed);
  const size = Math.max(...ends.map(magnitude));
  if (size === -Infinity) return 0;
  const kept = size - FLOAT_DIGITS[type.bits];
  if (step !== undefined && magnitude(parseNumber(step)) <= kept - 1)
    throw new InputError(
      `a step of ${step} is finer than a float of ${type.bits} bits holds at that size. Raise it, or use decimal.`,
    );
  return step === undefined ? Math.min(needed, kept) : needed;
}

function stepIn(units: Units, step: ColumnSpec['step'], least: bigint, most: bigint): bigint {
  if (units.family === 'number') {
    if (step === undefined) return 1n;
    const { digits, exponent } = parseNumber(step);
    if (exponent < units.exponent) units.parse(step);
    return digits * 10n ** BigInt(exponent - units.exponent);
  }
  if (step === undefined)
    return units.micros === 1n && least % SECOND === 0n && most % SECOND === 0n ? SECOND : finestStep(units);
  const { micros, months } =
    typeof step !== 'string' && units.micros === DAY
      ? { micros: BigInt(Math.floor(Number(step))) * DAY, months: 0 }
      : parseSpan(step);
  if (months > 0 || micros % (finestStep(units) * units.micros) !== 0n)
    throw new InputError(
      `a step of ${step} does not fit the type. Make it whole ${units.micros === DAY ? 'days' : 'seconds'}.`,
    );
  return micros / units.micros;
}

function finestStep({ type }: Units): bigint {
  return hasTimeOfDay(type) ? 10n ** BigInt(Math.max(0, 6 - type.precision)) : 1n;
}

export function gridOf(type: ColumnType, range: Range, given: ColumnSpec['step']): Grid {
  const isNumber = unitsOf(type)?.family === 'number';
  const units = unitsOf(type, isNumber ? finestPower(type, range, given) : 0);
  if (units === undefined)
    throw new InputError(
      'a range is for numbers, dates, times and intervals. Change the type, or give values.',
    );
  const [least, most] = range.map((end) => units.parse(end)) as [bigint, bigint];
  if (least > most)
    throw new InputError(
      `the minimum ${textOf(range[0])} is above the maximum ${textOf(range[1])}. Swap or change them.`,
    );
  const step = stepIn(units, given, least, most);
  if (step <= 0n) throw new InputError('the step must be above 0.');
  return { units, least, step, count: (most - least) / step + 1n };
}

export function lastOf({ least, step, count }: Grid): bigint {
  return least + step * (count - 1n);
}

/**
 * Whether 64-bit arithmetic is enough for the grid: its values, and sums of a few of them, fit a BIGINT, and
 * for a decimal type also a DECIMAL(18).
 */
export function isNarrow(grid: Grid): boolean {
  const widest = grid.units.type.kind === 'decimal' ? 10n ** 18n : 2n ** 62n;
  return (
    (grid.units.type.kind !== 'decimal' || grid.units.exponent > -18) &&
    -widest < grid.least &&
    lastOf(grid) < widest &&
    grid.step < widest
  );
}

function unitsAt({ least, step }: Grid, index: Expr): Expr {
  const steps = step === 1n ? index : multiply(index, step);
  return least === 0n ? steps : add(steps, least);
}

/**
 * Returns the value whose index is the sum of `count × steps` over the terms. Several terms can address a
 * grid whose indexes do not fit 64 bits, which is then computed in DECIMAL(38).
 */
export function valueAt(grid: Grid, ...terms: [count: Expr, steps: bigint][]): Value {
  const { units } = grid;
  if (isNarrow(grid)) {
    const index = shared(
      terms
        .map(([count, steps]) => (steps === 1n ? count : multiply(count, steps)))
        .reduce((a, b) => add(a, b)),
    );
    const counted = shared(unitsAt(grid, index));
    return { expr: units.valueOf(counted), identity: identityOfInteger(counted), order: { grid, index } };
  }
  const wide: ColumnType = {
    kind: 'decimal',
    precision: 38,
    scale: units.type.kind === 'float' ? 0 : decimalDigits(units.type).scale,
  };
  if (units.type.kind === 'float')
    throw new InputError('the range has more digits than a float holds. Round its ends, or use decimal.');
  const number = (value: bigint): Expr => cast(constant(decimalText(value, units.exponent)), wide);
  const sum = terms.reduce(
    (start, [count, steps]) => addSteps(start, count, number(steps * grid.step)),
    number(grid.least),
  );
  return { expr: cast(sum, units.type) };
}
