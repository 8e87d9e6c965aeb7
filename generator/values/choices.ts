// Turns a TextMaker, which assembles text such as a name from several independent choices, into a `ValueSet`, the
// indexed set of values that a column can take. The choices are either drawn at random, or decoded from an index so
// that different indexes make different choices.

import { constantAt, DRAW_RANGE, drawBelow, lanesOf, within, type DrawContext } from '../../src/plan/draw.js';
import * as sql from '../../src/plan/expr.js';
import type { Expr } from '../../src/plan/expr.js';
import { TEXT } from '../../src/schema/types.js';
import type { Choose, TextMaker } from './text-maker.js';
import { spread } from './permutations.js';
import { bigint, capped, MAX_VALUES, type Value, type ValueSet } from './value-set.js';
import { truncate, fits, type MaxLength } from './max-length.js';

/** Memoises a chooser, so that the same name and count always give the same shared expression. */
function memoized(choose: Choose, cache = new Map<string, Expr>()): Choose {
  return (name, count) => {
    const key = `${count} ${name}`;
    const index = cache.get(key) ?? sql.shared(choose(name, count));
    cache.set(key, index);
    return index;
  };
}

/** The choosers by lanes and path, so that columns that name the same `stream` compute each choice once. */
const DRAWN = new WeakMap<object, Map<string, Choose>>();

function drawnChoices(at: DrawContext): Choose {
  const byPath = DRAWN.get(at.lanes) ?? new Map<string, Choose>();
  const key = JSON.stringify(at.path);
  const choose = byPath.get(key) ?? memoized((name, count) => drawBelow(count, within(at, name)));
  DRAWN.set(at.lanes, byPath.set(key, choose));
  return choose;
}

/**
 * Reads the choices as the digits of the index in a mixed radix: with 3 first names and 4 surnames, index 7
 * has the digits 7 mod 3 = 1 and 7 div 3 = 2. Each digit is then rotated by an amount that depends on the
 * digits before it. This is still one to one, and makes every choice vary even among the first few indexes.
 */
function digitChoices(index: Expr): Choose {
  const at = { lanes: lanesOf(index), path: ['value'] };
  let radix = 1n;
  return memoized((name, count) => {
    const before = radix;
    radix *= BigInt(count);
    if (before >= MAX_VALUES) return drawBelow(count, within(at, name));
    const digit = spread(sql.shared(sql.modulo(sql.divide(index, before), count)), count);
    const rotation = sql.modulo(
      sql.multiply(sql.modulo(sql.modulo(index, before), DRAW_RANGE), constantAt(at, name)),
      DRAW_RANGE,
    );
    return sql.modulo(sql.add(digit, sql.add(rotation, constantAt(at, `${name} start`))), count);
  });
}

/**
 * Counts the combinations of choices, by running the maker with a chooser that multiplies up their counts.
 */
function combinations(maker: TextMaker): number {
  let product = 1n;
  maker.make(memoized((_, count) => ((product *= BigInt(count)), bigint(0))));
  return capped(product);
}

/**
 * Returns the values of a maker, truncated to the limit. `refit`, if given, returns a maker of shorter texts,
 * which is used to leave space for a number.
 */
export function makerValues(
  maker: TextMaker,
  limitedBy: string,
  maxLength: MaxLength,
  refit?: (maxLength: MaxLength) => TextMaker,
): ValueSet {
  const count = combinations(maker);
  const example = maker.make(() => bigint(0));
  const mayRepeat = !maker.isOneToOne || !fits(example, maxLength);
  const at = (index: Expr): Value => ({
    expr: truncate(maker.make(digitChoices(index)), maxLength),
    ...(!mayRepeat && { identity: index }),
  });
  const drawn = (context: DrawContext): Value => ({
    expr: truncate(maker.make(drawnChoices(context)), maxLength),
  });

  /**
   * Makes `wanted` different values, by the first way that works: a number in a natural position (as in an
   * email address), the maker's own combinations, or a number at the end ("Ann Lee 2").
   */
  function numbered(number: Expr, wanted: number, context: DrawContext): Value | undefined {
    const digits = String(wanted).length;
    const tag = sql.cast(sql.add(number, 1), TEXT);
    const rest = { characters: maxLength.characters - digits - 1, bytes: maxLength.bytes - digits - 1 };
    const shorter = refit?.(rest) ?? maker;
    if (
      shorter.tagged &&
      fits(shorter.tagged(drawnChoices(context), sql.constant('0'.repeat(digits))), maxLength)
    )
      return { expr: shorter.tagged(drawnChoices(context), tag), identity: number };
    if (!mayRepeat && wanted <= count) return at(number);
    if (!(maker.takesSuffix ?? maker.tagged) || Math.min(rest.characters, rest.bytes) < 1) return undefined;
    if (mayRepeat || !fits(example, rest))
      return {
        expr: sql.concat(truncate(shorter.make(drawnChoices(context)), rest), ' ', tag),
        identity: number,
      };
    const round = sql.concat(' ', sql.cast(sql.add(sql.divide(number, count), 1), TEXT));
    return {
      expr: sql.concat(
        at(sql.shared(sql.modulo(number, count))).expr,
        sql.when(sql.less(number, count), sql.constant(''), round),
      ),
      identity: number,
    };
  }
  return { count, limitedBy, mayRepeat, at, drawn, numbered };
}
