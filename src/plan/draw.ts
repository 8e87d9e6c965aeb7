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

/** Where a value stands: its row's lanes, and the seed and names that set its column apart. */
export interface Location {
  lanes: Lanes;
  path: (string | number)[];
}

export function within(at: Location, name: string | number): Location {
  return { lanes: at.lanes, path: [...at.path, name] };
}

/** The multipliers are below 2^31, so that their product with 32 bits fits a signed 64-bit integer. */
function mix32(value: Expr): Expr {
  const fold = (x: Expr, bits: number): Expr => xor(x, shiftRight(x, bits));
  const first = shared(and(multiply(fold(shared(value), 16), 0x21f0aaad), LOW_32));
  const second = shared(and(multiply(fold(first, 15), 0x735a2d97), LOW_32));
  return shared(fold(second, 15));
}

/** For any number from 0 to 2^63 - 1. */
export function lanesOf(number: Expr): Lanes {
  const high = shared(shiftRight(number, 32));
  const first = mix32(and(xor(number, multiply(high, 0x61c88647)), LOW_32));
  const second = mix32(xor(xor(first, high), 0x5bd1e995));
  return { a: shared(and(first, LOW_31)), b: shared(and(second, LOW_31)) };
}

/** A constant in [1, DRAW_RANGE) that depends on the location's path alone. */
export function constantAt(at: Location, name: string): number {
  return 1 + Number(hasher.h64(JSON.stringify([...at.path, name])) % BigInt(DRAW_RANGE - 1));
}

/** Uniform in [0, DRAW_RANGE). Each product is below 2^62, so the sum cannot overflow. */
export function draw(at: Location): Expr {
  const term = (lane: 'a' | 'b'): Expr =>
    multiply(xor(at.lanes[lane], constantAt(at, `${lane} mask`)), constantAt(at, `${lane} factor`));
  return modulo(add(term('a'), term('b')), DRAW_RANGE);
}

/** Uniform in [0, DRAW_RANGE²). */
export function wideDraw(at: Location): Expr {
  return add(multiply(draw(within(at, 'high')), DRAW_RANGE), draw(within(at, 'low')));
}

/** Uniform in [0, count). */
export function drawBelow(count: number, at: Location): Expr {
  return modulo(count > WIDEST_FOR_ONE_DRAW ? wideDraw(at) : draw(at), count);
}

/** The lanes of the element at a position, which cost far less than mixing a number of its own. */
export function elementLanes(list: Location, position: Expr): Lanes {
  const mask = (name: string): Expr => modulo(multiply(add(position, 1), constantAt(list, name)), DRAW_RANGE);
  const lanes = { a: xor(list.lanes.a, mask('a step')), b: xor(list.lanes.b, mask('b step')) };
  const lane = (name: string): Expr => shared(draw({ lanes, path: [...list.path, name] }));
  return { a: lane('element a'), b: lane('element b') };
}

export function gcd(a: number, b: number): number {
  return b === 0 ? a : gcd(b, a % b);
}

/** Takes each value in [0, count) once as `number` runs through any `count` consecutive values. */
export function permute(number: Expr, count: number, at: Location): Expr {
  // The stride stays small enough for its product with a remainder to fit 62 bits.
  let stride = 1 + (constantAt(at, 'stride') % Math.min(count, Math.floor(2 ** 61 / count)));
  while (gcd(stride, count) !== 1) stride++;
  return modulo(add(multiply(modulo(number, count), stride), constantAt(at, 'start')), count);
}

/** True for about `share` of the rows. */
export function chance(share: number, at: Location): Expr {
  return less(draw(at), Math.ceil(share * DRAW_RANGE));
}

/** Null for about `share` of the rows, whatever the value is. */
export function withNulls(value: Expr, share: number, at: Location): Expr {
  return share === 0 ? value : when(chance(share, within(at, 'null')), nullOf(value.type), value);
}
