// The default values of text and binary columns: random-looking strings of letters and digits, or of bytes,
// with a given range of lengths.

import { drawBelow, lanesOf, wideDraw, within, type DrawContext } from '../../src/plan/draw.js';
import * as sql from '../../src/plan/expr.js';
import type { Expr } from '../../src/plan/expr.js';
import type { Value, ValueSet } from './value-set.js';

/**
 * `piece` is the most characters or bytes that one number below 2^53 can encode, and must be even. `width` is
 * the number of digits that are printed for each.
 */
const ALPHABETS = {
  text: { radix: 36, piece: 10, width: 1, render: sql.base36, finish: (text: Expr): Expr => text },
  binary: { radix: 256, piece: 6, width: 2, render: sql.hex, finish: sql.unhex },
};

/** Past this many pieces, a long value repeats itself. */
const MAX_PIECES = 100;
/** One wide draw fills this many characters, so that a code of the default length needs only one piece. */
const WIDEST_CODE = 12;

export type Lengths = readonly [least: number, most: number];

export function lengthAt([least, most]: Lengths, at: DrawContext): Expr {
  return least === most
    ? sql.constant(least)
    : sql.shared(sql.add(drawBelow(most - least + 1, within(at, 'length')), least));
}

/**
 * Permutes the indexes below `half`², so that consecutive indexes look unrelated. For every n, it is also one
 * to one on the last n digits alone, so a short code can keep only those. That holds because the factors are
 * coprime with both radixes.
 */
function scramble(index: Expr, half: number): Expr {
  const [low, high] = [sql.shared(sql.modulo(index, half)), sql.divide(index, half)];
  const first = sql.shared(sql.add(sql.multiply(low, 37_373_729), 12_345_677));
  const second = sql.add(
    sql.add(sql.multiply(high, 37_373_729), sql.divide(first, half)),
    sql.multiply(low, 23_456_789),
  );
  return sql.add(sql.multiply(sql.modulo(second, half), half), sql.modulo(first, half));
}

/**
 * Returns the codes of one alphabet. `ownLength`, from a plug-in, replaces the drawn length and must be
 * within `lengths`.
 */
export function codeValues(kind: keyof typeof ALPHABETS, lengths: Lengths, ownLength?: Expr): ValueSet {
  const { radix, piece, width, render, finish } = ALPHABETS[kind];
  const [least, most] = lengths;

  /** Builds a code of the maximum length that ends in the `lastUnits` digits of `last`, and keeps its end. */
  function code(last: Expr, lastUnits: number, length: Expr, at: DrawContext): Expr {
    const needed = Math.ceil((most - lastUnits) / piece);
    const pieces = Array.from({ length: Math.min(needed, MAX_PIECES) }, (_, index) => {
      const units = needed > MAX_PIECES ? piece : Math.min(piece, most - lastUnits - index * piece);
      return render(drawBelow(radix ** units, within(at, index)), units * width);
    });
    const times = Math.max(1, Math.ceil(needed / MAX_PIECES));
    const end = render(last, lastUnits * width);
    const all =
      pieces.length === 0
        ? end
        : sql.concat(...(times > 1 ? [sql.repeat(sql.concat(...pieces), times)] : pieces), end);
    const total = times > 1 ? times * MAX_PIECES * piece + lastUnits : most;
    if (most === 0) return sql.constant('');
    if (least === total && !ownLength) return all;
    return sql.slice(all, sql.multiply(sql.subtract(total, length), width), sql.multiply(length, width));
  }

  const units = Math.min(most, piece);
  return {
    count: radix ** units,
    limitedBy: `a length of ${most}`,
    mayRepeat: ownLength !== undefined,
    meanWidth: ownLength ? undefined : (least + most) / 2,
    at(index): Value {
      const at = { lanes: lanesOf(index), path: ['value'] };
      // A code is made at least as long as its index has digits, so that different indexes give different
      // codes.
      let needed = sql.constant(units);
      for (let digits = units - 1; digits >= Math.max(1, least); digits--)
        needed = sql.when(sql.less(index, radix ** digits), sql.constant(digits), needed);
      const length =
        ownLength ??
        (least >= units ? lengthAt(lengths, at) : sql.shared(sql.greatest(lengthAt(lengths, at), needed)));
      const last = sql.modulo(scramble(index, radix ** (piece / 2)), radix ** units);
      return { expr: finish(code(last, units, length, at)), ...(!ownLength && { identity: index }) };
    },
    drawn(at) {
      const isWidest = kind === 'text' && most >= WIDEST_CODE;
      const last = isWidest ? wideDraw(at) : drawBelow(radix ** units, at);
      const text = sql.shared(
        code(last, isWidest ? WIDEST_CODE : units, ownLength ?? lengthAt(lengths, at), at),
      );
      return { expr: finish(text), ...(kind === 'binary' && { identity: sql.digest(text) }) };
    },
  };
}
