import type { KeyColumn } from '../../src/histogram/manifest.js';
import { less, nullOf, when, type Expr } from '../../src/plan/expr.js';
import type { ColumnType } from '../../src/schema/types.js';

export interface KeyName {
  /** The source's type itself, unless that is too narrow. */
  type: ColumnType;
  /** The twin's value for a key's rank or hash. Null stays null. */
  valueOf: (key: Expr) => Expr;
  /** Whether its values keep to the column's partitions. */
  keepsBounds?: boolean;
  /** Where its value lies, as a multiple of a unit. Undefined if its names have no order. */
  positionOf?: (key: Expr) => { unit: bigint; number: Expr } | undefined;
  /** Set if some of its values lie outside the classes that queries gave them. */
  missesClasses?: boolean;
}

/** How a run turns hashes into values: equal hashes get equal values, and different ones different values. */
export interface Naming {
  /** Whether names come from a hash's rank, not from the hash. */
  ranked: boolean;
  nameOf(column: KeyColumn): KeyName;
}

/** The value of the last case that starts at or below `key`, found by halving. Null if `key` is. */
export function lookUp(key: Expr, cases: { from: bigint; value: Expr }[], type: ColumnType): Expr {
  function among(some: typeof cases): Expr {
    const half = Math.floor(some.length / 2);
    const middle = some[half];
    if (middle === undefined) return nullOf(type);
    return half === 0
      ? middle.value
      : when(less(key, middle.from), among(some.slice(0, half)), among(some.slice(half)));
  }
  return when(less(-1, key), among(cases), nullOf(type));
}
