// Defines ValueSet, the indexed set of values that a column can take. Ranges, lists, templates and the other
// files in this folder each build one, and generator/columns/ decides which index or seed each row gets.

import type { DrawContext } from '../../src/plan/draw.js';
import { add, and, cast, constant, digest, modulo, shared, toJson, type Expr } from '../../src/plan/expr.js';
import { BIGINT, isNested, signedBits, TEXT } from '../../src/schema/types.js';
import type { Units } from './units.js';

/** A larger value set is treated as having this many values, so that counts fit a JavaScript number. */
export const MAX_VALUES = 2 ** 53;

export interface Value {
  expr: Expr;
  /**
   * A non-negative integer that equal values share, from which derived columns draw. It is set when there is
   * a cheaper one than a digest of the value.
   */
  identity?: Expr;
  /** The value's position in its range, which `after` and `trend` need. */
  order?: { grid: Grid; index: Expr };
  /** Set where `expr` itself may be null. */
  mayBeNull?: boolean;
}

/** A row's seed is `first` + `offset`, with the offset below `count`. */
export interface RowSeed {
  first: bigint;
  count: number;
  offset: Expr;
}

/**
 * Maps seeds and indexes to values. It knows no table or column, so equal seeds give equal values everywhere.
 */
export interface ValueSet {
  count: number;
  /** The value at an index below `count`, in their natural order. The index is a shared node. */
  at(index: Expr): Value;
  /** The value for a seed. The default is the value whose index is the seed modulo the count. */
  atSeed?(seeding: RowSeed): Value;
  /** A random value, for a column with no seeds. The default is the value at a drawn index. */
  drawn?(at: DrawContext): Value;
  /**
   * A different value for each number below `count`, which may exceed the size of the set: a name can take a
   * numeric suffix. It returns undefined if that many cannot be made.
   */
  numbered?(number: Expr, count: number, at: DrawContext): Value | undefined;
  /** Set where different indexes may give one value. */
  mayRepeat?: boolean;
  grid?: Grid;
  /** Names what limits the count in error messages, such as "the range". */
  limitedBy: string;
  /** The approximate mean size in bytes, for values that may be large. */
  meanWidth?: number;
}

/**
 * The values `least`, `least` + `step` and so on, in units. A decimal from 1 to 2 in steps of 0.25 is counted
 * in hundredths, with `least` 100, `step` 25 and `count` 5.
 */
export interface Grid {
  units: Units;
  least: bigint;
  step: bigint;
  count: bigint;
}

/** How a row selects its value from a ValueSet. */
export type Selector =
  | { by: 'seed'; seeding: RowSeed }
  /** The value at this index, in the values' own order. */
  | { by: 'index'; index: Expr; isNull?: Expr }
  /** A value that no other number below `count` gets. */
  | { by: 'number'; number: Expr; count: number }
  | { by: 'draw' };

export function capped(count: bigint): number {
  return Math.min(Number(count), MAX_VALUES);
}

function remainder(value: bigint, divisor: bigint): bigint {
  return ((value % divisor) + divisor) % divisor;
}

/** The seed modulo `size`. */
export function indexOf({ first, count, offset }: RowSeed, size: number): Expr {
  const start = remainder(first, BigInt(size));
  const sum = start === 0n ? offset : add(offset, start);
  return shared(start + BigInt(count) <= size ? sum : modulo(sum, size));
}

export function valueOfSeed(values: ValueSet, seeding: RowSeed): Value {
  return values.atSeed?.(seeding) ?? values.at(indexOf(seeding, values.count));
}

const LOW_63 = 2n ** 63n - 1n;

export function identityOfInteger(integer: Expr): Expr {
  return and(integer, LOW_63);
}

/** Returns a value's identity. An integer is its own identity, whichever rule made it. */
export function identityOf({ expr, identity }: Value): Expr {
  if (expr.type.kind === 'integer' && signedBits(expr.type) <= 64)
    return identityOfInteger(cast(expr, BIGINT));
  return identity ?? digest(cast(isNested(expr.type) ? toJson(expr) : expr, TEXT));
}

/** A constant that is cast to BIGINT, since an engine may treat a small literal as 32 bits and overflow. */
export function bigint(value: number | bigint): Expr {
  return cast(constant(value), BIGINT);
}
