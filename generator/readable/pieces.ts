// The pieces from which readable values are composed: fixed text, a dictionary of entries, or a run of digits. A piece
// depends on named random choices, and columns that share a stream of random numbers and a choice's name make the same
// choice.

import { add, cast, hex, multiply, type Expr } from '../../src/plan/expr.js';
import { TEXT } from '../../src/schema/types.js';
import type { Choose } from '../values/text-maker.js';

export type NamedChoice = readonly [name: string, count: number];

/** One entry for each combination of its choices, the last of which varies fastest. */
export interface TextDictionary {
  kind: 'entries';
  choices: NamedChoice[];
  entries: string[];
}

/** Decimal or hexadecimal digits of one width, which differ whenever its choices do. */
export interface Digits {
  kind: 'digits';
  width: number;
  make(choose: Choose): Expr;
}

export type TextPiece = TextDictionary | Digits | string;

/** One draw is uniform over up to 2^24 values, which is six hexadecimal digits. */
const HEX_PER_CHOICE = 6;
/** Two choices make one number, which halves the costly conversions to text. */
const HEX_PER_PART = 2 * HEX_PER_CHOICE;

export function oneOf(name: string, entries: string[]): TextDictionary {
  return { kind: 'entries', choices: [[name, entries.length]], entries };
}

/** Transforms each entry and keeps the choices, so the result agrees with the original in every row. */
export function mapEntries(
  part: TextDictionary,
  transform: (entry: string, index: number) => string,
): TextDictionary {
  return { ...part, entries: part.entries.map(transform) };
}

/** Combines the choices into one mixed-radix number: choice 7 of 100 names and 1 of 2 sexes give 7 * 2 + 1 = 15. */
export function mixedRadixIndex(choices: readonly NamedChoice[], choose: Choose): Expr {
  return choices
    .map(([name, count]) => ({ index: choose(name, count), count }))
    .reduce((high, low) => ({ ...low, index: add(multiply(high.index, low.count), low.index) })).index;
}

/** A number of up to nine digits. It has no leading zero, so it needs no padding. */
export function decimalDigits(name: string, width: number): Digits {
  const least = 10 ** (width - 1);
  return { kind: 'digits', width, make: (choose) => cast(add(choose(name, 9 * least), least), TEXT) };
}

/** Four hexadecimal digits, made of the fixed high bits of `least` and `bits` random low bits. */
export function hexFrom(name: string, least: number, bits: number): Digits {
  return { kind: 'digits', width: 4, make: (choose) => hex(add(choose(name, 2 ** bits), least), 4) };
}

function split(total: number, most: number): number[] {
  return Array.from({ length: Math.ceil(total / most) }, (_, index) => Math.min(most, total - index * most));
}

export function hexDigits(name: string, total: number): Digits[] {
  return split(total, HEX_PER_PART).map((width, part) => {
    const choices = split(width, HEX_PER_CHOICE).map((digits, half): NamedChoice => [
      `${name} ${part}.${half}`,
      16 ** digits,
    ]);
    return { kind: 'digits', width, make: (choose) => hex(mixedRadixIndex(choices, choose), width) };
  });
}
