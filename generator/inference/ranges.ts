// Computes the range of values for a number or date column. It starts from the range that the column's name suggests or
// a default, then narrows that by the run's flags, the column's checks and its type. The arithmetic is exact, in whole
// units such as cents or days.

import { InputError } from '../../src/errors/input-error.js';
import { floorDivide, greater, lesser } from '../../src/histogram/positions.js';
import type { ValueBound } from '../../src/schema/bounds.js';
import { hasDate, isIntegral, isNumeric, type ColumnType } from '../../src/schema/types.js';
import type { Hint } from '../hints/hint.js';
import type { ColumnSpec, Scalar } from '../spec/types.js';
import { FLOAT_DIGITS } from '../values/grid.js';
import {
  DAY,
  decimalText,
  momentIn,
  momentText,
  numberIn,
  SECOND,
  type ExactNumber,
} from '../values/literals.js';
import { decimalDigits, unitsOf } from '../values/units.js';
import { periodOf, type Controls } from './controls.js';

type Ends = [least: bigint, most: bigint];
type Limit = [least: bigint | undefined, most: bigint | undefined];

const DEFAULT_MAX = 100_000_000;
const DEFAULT_DECIMALS = 2;
const YEAR = 31_556_952n * SECOND;
const EPOCH_UNITS: Partial<Record<string, bigint>> = {
  seconds: SECOND,
  milliseconds: 1000n,
  microseconds: 1n,
};

/** A column's range, and its kind, which decides whether another column can be ordered after it. */
export interface InferredRange {
  options: ColumnSpec;
  /** Ranges of one kind are comparable. */
  kind: string;
}

/** Returns the kind of a range that the user gave, or undefined if no column can be ordered after it. */
export function rangeKindOf(type: ColumnType, { range, step, from }: ColumnSpec): string | undefined {
  if (!Array.isArray(range) || typeof step === 'string' || from !== undefined) return undefined;
  const ends = range as Scalar[];
  if (hasDate(type))
    return ends.every((end) => typeof end === 'string' && momentIn(end) !== undefined) ? 'moment' : undefined;
  return isNumeric(type) && ends.every((end) => Math.abs(Number(end)) < 1e12) ? 'number' : undefined;
}

/**
 * Intersects a range with a limit. If they are disjoint, it moves inside: 1..10 with a minimum of 50 becomes 50..59.
 */
function clampRange([least, most]: Ends, [from, to]: Limit): Ends {
  const [low, high] = [greater(from ?? least, least), lesser(to ?? most, most)];
  if (low <= high) return [low, high];
  const start = from ?? high - (most - least);
  return [start, to ?? start + (most - least)];
}

/**
 * Converts bounds to inclusive limits in units. `count` rounds a constant down to units, and says if that was exact.
 */
function limitsIn(bounds: ValueBound[], count: (text: string) => [bigint, boolean] | undefined): Limit[] {
  return bounds.flatMap((bound): Limit[] => {
    if (bound.kind !== 'range') return [];
    const [from, to] = [bound.from, bound.to].map((end) => (end === undefined ? undefined : count(end)));
    return [
      [
        from && from[0] + BigInt(!from[1] || (bound.excludesFrom ?? false)),
        to && to[0] - BigInt(to[1] && !bound.includesTo),
      ],
    ];
  });
}

/** Returns a number if a double keeps all its digits, and decimal text otherwise. */
function specNumber(units: bigint, exponent: number): number | string {
  const text = decimalText(units, exponent);
  return String(units).replace(/0+$/, '').length <= 15 && Math.abs(Number(text)) < 1e21 ? Number(text) : text;
}

function unitCounter(decimals: number): (text: string | number | bigint) => [bigint, boolean] | undefined {
  const count = ({ digits, exponent }: ExactNumber): [bigint, boolean] =>
    exponent + decimals >= 0
      ? [digits * 10n ** BigInt(exponent + decimals), true]
      : [floorDivide(digits, 10n ** BigInt(-exponent - decimals)), false];
  return (text) => {
    const number = numberIn(text);
    return number && count(number);
  };
}

/** Returns the first and last integer from 1 to `most` that the bounds allow. */
export function keyRange(bounds: ValueBound[], most: bigint): Ends {
  return limitsIn(bounds, unitCounter(0)).reduce(clampRange, [1n, most]);
}

export function numberRange(
  type: ColumnType,
  hint: Hint | undefined,
  cap: string | undefined,
  bounds: ValueBound[],
  controls: Controls,
): InferredRange {
  const isWhole = isIntegral(type);
  const own = hint?.kind === 'number' ? hint : undefined;
  const [least, most] = isWhole ? [controls.minInt, controls.maxInt] : [controls.minFloat, controls.maxFloat];
  const isFree = own === undefined || own.isMeasure;
  // The flags replace the range of a measure, but only narrow that of an age or a latitude.
  const high = isFree
    ? ((cap !== undefined && !(Number(most) < Number(cap)) ? cap : most) ?? own?.range[1] ?? DEFAULT_MAX)
    : own.range[1];
  // With a maximum under 10, even a whole quantity gets decimals, or it would have very few values.
  const named = Math.max(own?.decimals ?? DEFAULT_DECIMALS, Number(most) < 10 ? DEFAULT_DECIMALS : 0);
  const wanted = isWhole ? 0 : (controls.floatPrecision ?? named);
  const isSmallFloat =
    type.kind === 'float' &&
    type.bits === 32 &&
    (most ?? cap) === undefined &&
    Number(high) >= 10 ** (FLOAT_DIGITS[32] - wanted);
  const top = isSmallFloat ? 10 ** Math.max(0, FLOAT_DIGITS[32] - wanted - 1) : high;
  const size = Math.floor(Math.log10(Math.max(Math.abs(Number(top)), Math.abs(Number(least ?? 0)), 0.1))) + 1;
  const decimals = Math.min(
    wanted,
    type.kind === 'float' ? FLOAT_DIGITS[type.bits] - size : decimalDigits(type).scale,
  );
  const count = unitCounter(decimals);
  const below = (amount: string | number | bigint): bigint => count(amount)?.[0] ?? 0n;
  const above = (amount: string | number | bigint): bigint => below(amount) + BigInt(!count(amount)?.[1]);

  const isPositive = controls.strictlyPos !== false && least === undefined;
  const usual =
    controls.strictlyPos === false
      ? below(top) > 0n
        ? -below(top)
        : below(top) - below(DEFAULT_MAX)
      : own && above(own.range[0]) <= below(top)
        ? above(own.range[0])
        : 1n;
  const ends: Ends = isFree
    ? [
        least === undefined ? (usual < 1n && controls.strictlyPos !== false ? 1n : usual) : above(least),
        below(top),
      ]
    : [own.range[0] === 0 && isPositive && !own.hasZero ? 1n : above(own.range[0]), below(top)];
  // A minimum alone may lie past the usual maximum.
  if (ends[0] > ends[1] && (most ?? cap) === undefined)
    ends[1] = ends[0] + (ends[0] > below(DEFAULT_MAX) ? ends[0] : below(DEFAULT_MAX));
  if (ends[0] > ends[1])
    throw new InputError(
      `the minimum ${decimalText(ends[0], -decimals)} is above the maximum ${top}. Change one${isPositive ? ', or give --strictly-pos False' : ''}.`,
    );
  const flags: Limit[] = isFree
    ? []
    : [
        [controls.strictlyPos ? 1n : undefined, undefined],
        [least === undefined ? undefined : above(least), most === undefined ? undefined : below(most)],
        [undefined, cap === undefined ? undefined : below(cap)],
      ];
  const typeLimits = unitsOf(type, -decimals)?.limits ?? ends;
  if (isFree && least !== undefined && ends[0] > typeLimits[1])
    throw new InputError(`the minimum ${least} overflows its type. Lower it.`);
  const [low, last] = [...flags, ...limitsIn(bounds, count), typeLimits].reduce(clampRange, ends);
  // A range that had to move down, as an age does below --max-int 10, stays above 0 where it can.
  const first = ends[0] > 0n && low < 1n && last > 0n ? 1n : low;
  const range = [specNumber(first, -decimals), specNumber(last, -decimals)] as const;
  return { options: { range, ...(!isWhole && { step: specNumber(1n, -decimals) }) }, kind: 'number' };
}

export function momentRange(
  type: ColumnType,
  hint: Hint | undefined,
  bounds: ValueBound[],
  controls: Controls,
): InferredRange {
  const { form = 'timestamp', yearsAgo } = hint?.kind === 'moment' ? hint : {};
  const epochUnit = hasDate(type) || type.kind === 'text' ? undefined : (EPOCH_UNITS[form] ?? SECOND);
  const size =
    epochUnit ?? (type.kind === 'date' || (type.kind === 'text' && form === 'date') ? DAY : SECOND);
  const [first, last] = periodOf(controls);
  const period: Ends = yearsAgo
    ? clampRange(
        [last - BigInt(yearsAgo[1]) * YEAR, last - BigInt(yearsAgo[0]) * YEAR],
        [controls.minDate === undefined ? undefined : first, last],
      )
    : [first, last];
  const count = (text: string): [bigint, boolean] | undefined => {
    if (epochUnit) return unitCounter(0)(text);
    const micros = momentIn(text);
    return micros === undefined ? undefined : [floorDivide(micros, size), micros % size === 0n];
  };
  const units = unitsOf(type);
  const typeLimits = units?.limits.map((end) => (epochUnit ? end : (end * units.micros) / size)) as
    Limit | undefined;
  const ends = [...limitsIn(bounds, count), ...(typeLimits ? [typeLimits] : [])].reduce(clampRange, [
    floorDivide(period[0], size),
    floorDivide(period[1], size),
  ]);
  if (epochUnit)
    return {
      options: {
        range: [specNumber(ends[0], 0), specNumber(ends[1], 0)],
        ...(type.kind !== 'integer' && { step: 1 }),
      },
      kind: epochUnit === SECOND ? 'seconds' : form,
    };
  const [from = '', to = ''] = ends.map((end) =>
    momentText(end * size).slice(0, size === DAY ? 10 : undefined),
  );
  return { options: { range: [from, to] }, kind: 'moment' };
}
