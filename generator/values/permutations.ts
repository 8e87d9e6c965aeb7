import { constantAt, DRAW_RANGE, gcd, permute, type Location } from '../../src/plan/draw.js';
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
/** Up to here a permutation is listed, since arithmetic reaches only a few of the permutations of a small set. */
const MOST_LISTED = 64;

/** A step that visits all of `count` places, and keeps early visits far apart. */
function strideFor(count: number): number {
  let stride = Math.max(1, Math.round(count * GOLDEN));
  while (gcd(stride, count) !== 1) stride++;
  return stride;
}

/** One to one on [0, count), the same in every column. Neighbours land far apart. */
export function spread(index: Expr, count: number): Expr {
  if (count <= DRAW_RANGE) return modulo(multiply(index, strideFor(count)), count);
  const width = Math.floor(count / DRAW_RANGE);
  const moved = add(
    multiply(spread(modulo(index, DRAW_RANGE), DRAW_RANGE), width),
    divide(index, DRAW_RANGE),
  );
  return when(less(index, BigInt(width) * BigInt(DRAW_RANGE)), moved, index);
}

/** Three Feistel rounds on a rectangle of about √count a side. The few numbers beyond it stay. */
function feistel(number: Expr, count: number, at: Location): Expr {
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

/** Takes each value in [0, count) once, in an order that looks random, as `number` runs through `count` in a row. */
export function shuffle(number: Expr, count: number, at: Location): Expr {
  if (count > MOST_LISTED) return feistel(shared(permute(number, count, at)), count, at);
  const order = Array.from({ length: count }, (_, index) => ({
    index,
    key: constantAt(at, `place ${index}`),
  }));
  return integerAt(
    order.sort((a, b) => a.key - b.key).map(({ index }) => index),
    modulo(number, count),
  );
}
