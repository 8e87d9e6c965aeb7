import type { Location } from '../../src/plan/draw.js';
import { add, and, cast, constant, digest, modulo, shared, toJson, type Expr } from '../../src/plan/expr.js';
import { BIGINT, isNested, signedBits, TEXT } from '../../src/schema/types.js';
import type { Grid } from './grid.js';

/** More than this many values count as this many. */
export const MOST_VALUES = 2 ** 53;

export interface Value {
  expr: Expr;
  /** A number from 0 that equal values share, where there is a cheaper one than a digest. */
  identity?: Expr;
  /** Its place in a range. */
  order?: { grid: Grid; index: Expr };
  /** Set where `expr` itself may be null. */
  mayBeNull?: boolean;
}

/** A row's seed is `first` + `offset`, with the offset below `count`. */
export interface Seeding {
  first: bigint;
  count: number;
  offset: Expr;
}

/** The level from seed to value. It knows no table or column, so that equal seeds give equal values everywhere. */
export interface Values {
  count: number;
  /** The value at an index below `count`, in their natural order. The index is a shared node. */
  at(index: Expr): Value;
  /** Default: the value at the seed, modulo the count. */
  ofSeed?(seeding: Seeding): Value;
  /** For a column with no seeds. Default: the value at a drawn index. */
  drawn?(at: Location): Value;
  /** A value that differs for each number below `count`, which may be more than there are at indexes. */
  numbered?(number: Expr, count: number, at: Location): Value | undefined;
  /** Set where different indexes may give one value. */
  isLoose?: boolean;
  grid?: Grid;
  /** What limits the count, for errors: "the range". */
  limit: string;
  /** About how many bytes a value has, where that may be many. */
  meanWidth?: number;
}

export function capped(count: bigint): number {
  return Math.min(Number(count), MOST_VALUES);
}

function remainder(value: bigint, divisor: bigint): bigint {
  return ((value % divisor) + divisor) % divisor;
}

/** The seed modulo `size`. */
export function indexOf({ first, count, offset }: Seeding, size: number): Expr {
  const start = remainder(first, BigInt(size));
  const sum = start === 0n ? offset : add(offset, start);
  return shared(start + BigInt(count) <= size ? sum : modulo(sum, size));
}

export function valueOfSeed(values: Values, seeding: Seeding): Value {
  return values.ofSeed?.(seeding) ?? values.at(indexOf(seeding, values.count));
}

const LOW_63 = 2n ** 63n - 1n;

export function identityOfInteger(integer: Expr): Expr {
  return and(integer, LOW_63);
}

/** An integer stands for itself, so that it has one identity whatever rule made it. */
export function identityOf({ expr, identity }: Value): Expr {
  if (expr.type.kind === 'integer' && signedBits(expr.type) <= 64)
    return identityOfInteger(cast(expr, BIGINT));
  return identity ?? digest(cast(isNested(expr.type) ? toJson(expr) : expr, TEXT));
}

/** A constant with the type that arithmetic needs: an engine may take a small literal for 32 bits. */
export function bigint(value: number | bigint): Expr {
  return cast(constant(value), BIGINT);
}
