// The random numbers of every plan, as expressions. This is a counter-based generator: a draw is a hash of
// the seed, table, column and row number, with no state. Any row can therefore be made alone, on any thread
// or engine. It uses only 64-bit integer arithmetic that never overflows, which all engines compute alike.
//
// 1. Once per row, lanesOf hashes the row number into two 31-bit "lanes", a and b, with an xorshift-multiply
// mixer.
//
// 2. At planning time, constantAt hashes the path (seed, table, column) with xxHash64 into two masks and two
// factors.
//
// 3. A draw is then a multilinear hash: ((a XOR maskA) × factorA + (b XOR maskB) × factorB) mod (2^31 - 1).
//
// With small numbers, and 31 as the prime: lanes 5 and 9, masks 3 and 12, and factors 7 and 10 give (6 × 7 +
// 5 × 10) mod 31 = 30. Another column has other constants, so it gets an unrelated draw from the same lanes
// for only two multiplications. Any change to this arithmetic changes the rows of every seed.

import xxhash from 'xxhash-wasm';
import {
  add,
  and,
  less,
  modulo,
  multiply,
  nullOf,
  shared,
  shiftRight,
  when,
  xor,
  type Expr,
} from './expr.js';

const hasher = await xxhash();

/** Draws lie in [0, DRAW_RANGE). It is prime. */
export const DRAW_RANGE = 2 ** 31 - 1;
const LOW_31 = 2 ** 31 - 1;
const LOW_32 = 2 ** 32 - 1;
/** Past this, one draw's remainder would favour the low values by more than 1%. */
const WIDEST_FOR_ONE_DRAW = 2 ** 24;

/** Two well-mixed 31-bit numbers, made once per row and used by all its draws. */
export interface Lanes {
  a: Expr;
  b: Expr;
}

/**
 * What a draw is derived from: the row's lanes, and a path of the seed and the names that identify the
 * column.
 */
export interface DrawContext {
  lanes: Lanes;
  path: (string | number)[];
}

/** Returns a context whose draws are independent of the given one's, by adding a name to the path. */
export function within(at: DrawContext, name: string | number): DrawContext {
  return { lanes: at.lanes, path: [...at.path, name] };
}

/**
 * Hashes 32 bits by alternating xorshifts and multiplications, in the manner of MurmurHash3's finaliser. The
 * multipliers are below 2^31, so that their product with 32 bits fits a signed 64-bit integer.
 */
function mix32(value: Expr): Expr {
  const fold = (x: Expr, bits: number): Expr => xor(x, shiftRight(x, bits));
  const first = shared(and(multiply(fold(shared(value), 16), 0x21f0aaad), LOW_32));
  const second = shared(and(multiply(fold(first, 15), 0x735a2d97), LOW_32));
  return shared(fold(second, 15));
}

/** Hashes a number from 0 to 2^63 - 1, usually the row number, into lanes. */
export function lanesOf(number: Expr): Lanes {
  const high = shared(shiftRight(number, 32));
  const first = mix32(and(xor(number, multiply(high, 0x61c88647)), LOW_32));
  const second = mix32(xor(xor(first, high), 0x5bd1e995));
  return { a: shared(and(first, LOW_31)), b: shared(and(second, LOW_31)) };
}

/** Returns a constant in [1, DRAW_RANGE) that depends only on the context's path and the name. */
export function constantAt(at: DrawContext, name: string): number {
  return 1 + Number(hasher.h64(JSON.stringify([...at.path, name])) % BigInt(DRAW_RANGE - 1));
}

/** Uniform in [0, DRAW_RANGE). Each product is below 2^62, so the sum cannot overflow. */
export function draw(at: DrawContext): Expr {
  const term = (lane: 'a' | 'b'): Expr =>
    multiply(xor(at.lanes[lane], constantAt(at, `${lane} mask`)), constantAt(at, `${lane} factor`));
  return modulo(add(term('a'), term('b')), DRAW_RANGE);
}

/** Uniform in [0, DRAW_RANGE²). */
export function wideDraw(at: DrawContext): Expr {
  return add(multiply(draw(within(at, 'high')), DRAW_RANGE), draw(within(at, 'low')));
}

/** Uniform in [0, count). */
export function drawBelow(count: number, at: DrawContext): Expr {
  return modulo(count > WIDEST_FOR_ONE_DRAW ? wideDraw(at) : draw(at), count);
}

/**
 * Derives the lanes of a list element from those of its list, which is far cheaper than calling lanesOf for
 * it.
 */
export function elementLanes(list: DrawContext, position: Expr): Lanes {
  const mask = (name: string): Expr => modulo(multiply(add(position, 1), constantAt(list, name)), DRAW_RANGE);
  const lanes = { a: xor(list.lanes.a, mask('a step')), b: xor(list.lanes.b, mask('b step')) };
  const lane = (name: string): Expr => shared(draw({ lanes, path: [...list.path, name] }));
  return { a: lane('element a'), b: lane('element b') };
}

export function gcd(a: number, b: number): number {
  return b === 0 ? a : gcd(b, a % b);
}

/**
 * An affine permutation, (number × stride + start) mod count, with a stride that is coprime with the count.
 * Any `count` consecutive numbers give each value once: count 5, stride 2 and start 1 give 1, 3, 0, 2, 4.
 */
export function permute(number: Expr, count: number, at: DrawContext): Expr {
  // The stride stays small enough for its product with a remainder to fit 62 bits.
  let stride = 1 + (constantAt(at, 'stride') % Math.min(count, Math.floor(2 ** 61 / count)));
  while (gcd(stride, count) !== 1) stride++;
  return modulo(add(multiply(modulo(number, count), stride), constantAt(at, 'start')), count);
}

/** True for about `share` of the rows. */
export function chance(share: number, at: DrawContext): Expr {
  return less(draw(at), Math.ceil(share * DRAW_RANGE));
}

/** Null for about `share` of the rows, whatever the value is. */
export function withNulls(value: Expr, share: number, at: DrawContext): Expr {
  return share === 0 ? value : when(chance(share, within(at, 'null')), nullOf(value.type), value);
}
