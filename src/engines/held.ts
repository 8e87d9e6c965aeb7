import type { TypeOf } from '../schema/types.js';

const MOST_DIGITS = 38;

/** The digits that every engine keeps of a decimal. Where some must go, 19 stay before the point: room for any key. */
export function heldDigits(type: TypeOf<'decimal'>): { precision: number; scale: number } {
  const { precision = MOST_DIGITS, scale = type.precision === undefined ? 9 : 0 } = type;
  return precision <= MOST_DIGITS
    ? { precision, scale }
    : { precision: MOST_DIGITS, scale: Math.min(scale, MOST_DIGITS - 19) };
}
