import { add, cast, hex, multiply, type Expr } from '../../src/plan/expr.js';
import { TEXT } from '../../src/schema/types.js';
import type { Choose } from '../values/maker.js';

export type Choice = readonly [name: string, count: number];

/** One entry for each combination of its choices, the last of which varies fastest. */
export interface Entries {
  kind: 'entries';
  choices: Choice[];
  entries: string[];
}

/** Decimal or hexadecimal digits of one width, which differ whenever its choices do. */
export interface Digits {
  kind: 'digits';
  width: number;
  make(choose: Choose): Expr;
}

export type Part = Entries | Digits;
export type Piece = Part | string;

/** One draw is even over up to 2^24 values, which is six hexadecimal digits. */
const HEX_PER_CHOICE = 6;
/** Two choices make one number, which halves the costly conversions to text. */
const HEX_PER_PART = 2 * HEX_PER_CHOICE;

export function oneOf(name: string, entries: string[]): Entries {
  return { kind: 'entries', choices: [[name, entries.length]], entries };
}

/** Another spelling of the same choices, which so agrees with the first. */
export function respelt(part: Entries, spell: (entry: string, index: number) => string): Entries {
  return { ...part, entries: part.entries.map(spell) };
}

/** The choices as the digits of one number. */
export function indexOf(choices: readonly Choice[], choose: Choose): Expr {
  return choices
    .map(([name, count]) => ({ index: choose(name, count), count }))
    .reduce((high, low) => ({ ...low, index: add(multiply(high.index, low.count), low.index) })).index;
}

/** With no leading zero, so that it needs no padding. Up to nine digits. */
export function decimalDigits(name: string, width: number): Digits {
  const least = 10 ** (width - 1);
  return { kind: 'digits', width, make: (choose) => cast(add(choose(name, 9 * least), least), TEXT) };
}

/** Four digits: the fixed high bits of `least`, and `bits` free ones. */
export function hexFrom(name: string, least: number, bits: number): Digits {
  return { kind: 'digits', width: 4, make: (choose) => hex(add(choose(name, 2 ** bits), least), 4) };
}

function split(total: number, most: number): number[] {
  return Array.from({ length: Math.ceil(total / most) }, (_, index) => Math.min(most, total - index * most));
}

export function hexDigits(name: string, total: number): Digits[] {
  return split(total, HEX_PER_PART).map((width, part) => {
    const choices = split(width, HEX_PER_CHOICE).map((digits, half): Choice => [
      `${name} ${part}.${half}`,
      16 ** digits,
    ]);
    return { kind: 'digits', width, make: (choose) => hex(indexOf(choices, choose), width) };
  });
}
