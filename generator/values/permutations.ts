// Permutations of the integers below a count, as expressions. They let a column visit every value exactly
// once in a random-looking order, with no state and no sort.

import { constantAt, DRAW_RANGE, gcd, permute, type DrawContext } from '../../src/plan/draw.js';
import {
  add,
  divide,
  integerAt,
  less,
  modulo,
  multiply,
  shared,
  when,
  xor,
  type Expr,
} from '../../src/plan/expr.js';

const GOLDEN = (Math.sqrt(5) - 1) / 2;
/**
 * Up to this count a permutation is a look-up table, since arithmetic reaches few permutations of a small
 * set.
 */
const MAX_LISTED = 64;

/** Returns a stride that is coprime with `count`, and near `count` over the golden ratio. */
function strideFor(count: number): number {
  let stride = Math.max(1, Math.round(count * GOLDEN));
  while (gcd(stride, count) !== 1) stride++;
  return stride;
}

/**
 * Permutes [0, count) by Fibonacci hashing, so that neighbours land far apart. With a count of 10 the stride
 * is 7, and 0, 1, 2, 3 become 0, 7, 4, 1. It takes no seed, so it is the same in every column.
 */
export function spread(index: Expr, count: number): Expr {
  if (count <= DRAW_RANGE) return modulo(multiply(index, strideFor(count)), count);
  const width = Math.floor(count / DRAW_RANGE);
  const moved = add(
    multiply(spread(modulo(index, DRAW_RANGE), DRAW_RANGE), width),
    divide(index, DRAW_RANGE),
  );
  return when(less(index, BigInt(width) * BigInt(DRAW_RANGE)), moved, index);
}

/**
 * Permutes [0, count) by a three-round Feistel network. The number is split into a row and a column of a
 * rectangle about √count on a side, and each round shifts one by a hash of the other, which is reversible.
 * The few numbers outside the rectangle stay as they are: for a count of 70 it is 9 × 7, and 63 to 69 stay.
 */
function feistel(number: Expr, count: number, at: DrawContext): Expr {
  const width = Math.ceil(Math.sqrt(count));
  const height = Math.floor(count / width);
  const round = (half: Expr, other: Expr, size: number, name: string): Expr => {
    const mixed = modulo(
      multiply(xor(other, constantAt(at, `${name} mask`)), constantAt(at, name)),
      DRAW_RANGE,
    );
    return shared(modulo(add(half, mixed), size));
  };
  const column = modulo(number, width);
  const first = round(divide(number, width), column, height, 'first');
  const second = round(column, first, width, 'second');
  const third = round(first, second, height, 'third');
  return when(less(number, width * height), add(multiply(third, width), second), number);
}

/** A seeded permutation: any `count` consecutive numbers give each value in [0, count) exactly once. */
export function shuffle(number: Expr, count: number, at: DrawContext): Expr {
  if (count > MAX_LISTED) return feistel(shared(permute(number, count, at)), count, at);
  const order = Array.from({ length: count }, (_, index) => ({
    index,
    key: constantAt(at, `place ${index}`),
  }));
  const indexes = order.sort((a, b) => a.key - b.key).map(({ index }) => index);
  return integerAt(indexes, modulo(number, count));
}
