// Numbers the values of an ordered type with 64-bit integers, so that a plan can draw them with integer arithmetic.
// On the grid of a DECIMAL(8,2), for example, the number 1999 stands for 19.99.

import {
  dayMicros,
  epochDays,
  epochMicros,
  multiply,
  toFloat,
  unscale,
  type Expr,
} from '../../src/plan/expr.js';
import { isFractional, type ColumnType } from '../../src/schema/types.js';
import {
  ceilDivide,
  DECIMALS,
  familyOf,
  floorDivide,
  greater,
  lesser,
  MICROSECOND,
  ONE,
  unitOf,
} from '../../src/histogram/positions.js';
import { limitsOf, intersect, type PositionRange } from './ranges.js';

/** Evenly spaced values of a type, numbered by 64-bit integers: the n-th lies at n × `unit`. */
export interface PositionGrid {
  unit: bigint;
  /** Converts a range of positions to the grid numbers within it. The result is empty if `from` is above `to`. */
  within(range: PositionRange): PositionRange;
  at(number: Expr): Expr;
}

/** Decimal places beyond those of the literals, so that the gap between any two literals has values. */
const SPARE_DECIMALS = 3;
/** Whole digits beyond those of the largest literal, so that there are values above it. */
const SPARE_DIGITS = 1;

function decimalsOf(position: bigint): number {
  return position === 0n ? 0 : Math.max(0, DECIMALS - (/0*$/.exec(String(position))?.[0].length ?? 0));
}

/**
 * Chooses a type's grid. A type with a fixed unit uses that unit, and any other gets as many decimals as the literals
 * need. Decimals are given up if the largest literal would not fit otherwise.
 */
export function gridOf(type: ColumnType, literals: bigint[]): PositionGrid {
  const grid = (unit: bigint, most: bigint, at: PositionGrid['at']): PositionGrid => ({
    unit,
    at,
    within(range) {
      const { from, to } = intersect(range, limitsOf(type));
      return { from: greater(ceilDivide(from, unit), -most), to: lesser(floorDivide(to, unit), most) };
    },
  });
  const own = unitOf(type);
  if (isFractional(type)) {
    // The number of digits that fit a 64-bit integer, or that survive a round trip through the float type.
    const digits = type.kind === 'decimal' ? 18 : type.bits === 64 ? 15 : 6;
    const largest = literals.reduce((all, at) => greater(all, at < 0n ? -at : at), 100n * ONE);
    const decimalsLeft = digits - String(largest / ONE).length - SPARE_DIGITS;
    const needed =
      own === undefined
        ? literals.reduce((all, at) => Math.max(all, decimalsOf(at)), 0) + SPARE_DECIMALS
        : decimalsOf(own);
    const finest = type.kind === 'decimal' && own === undefined ? 9 : 17;
    const scale = Math.max(0, Math.min(needed, decimalsLeft, finest));
    return grid(ONE / 10n ** BigInt(scale), 10n ** BigInt(digits) - 1n, (number) =>
      scale === 0 ? number : type.kind === 'float' ? toFloat(number, -scale) : unscale(number, scale),
    );
  }
  const unit = own ?? ONE;
  return grid(unit, 2n ** 63n - 1n, (number) => {
    if (familyOf(type) === 'number') return number;
    if (type.kind === 'date') return epochDays(number);
    const micros = multiply(number, unit / MICROSECOND);
    return type.kind === 'timestamp' ? epochMicros(micros, type.zoned) : dayMicros(micros);
  });
}
