// The interface between the two ways of giving keys their surrogate values (dense.ts and hashed.ts) and the planner
// of a twin's tables. It also has the binary search expression that both use.

import type { KeyColumn } from '../../src/histogram/manifest.js';
import { less, nullOf, when, type Expr } from '../../src/plan/expr.js';
import type { ColumnType } from '../../src/schema/types.js';

/** How one key column gets its surrogate values. */
export interface SurrogateKey {
  /** The source's type itself, unless that is too narrow. */
  type: ColumnType;
  /** The twin's value for a key's rank or hash. Null stays null. */
  valueOf: (key: Expr) => Expr;
  /** Whether its values stay within the bounds of the column's partitions and checks. */
  keepsBounds?: boolean;
  /**
   * A key's value as an integer multiple of a unit, for comparing it with other columns. Undefined if it has no
   * order.
   */
  positionOf?: (key: Expr) => { unit: bigint; number: Expr } | undefined;
  /** Set if some of its values lie outside their predicate classes. */
  missesClasses?: boolean;
}

/** How a run turns hashes into values: equal hashes get equal values, and different ones different values. */
export interface KeyMapping {
  /** Whether values are computed from a hash's rank, and not from the hash itself. */
  ranked: boolean;
  surrogateOf(column: KeyColumn): SurrogateKey;
}

/**
 * Builds a binary search, as nested CASE expressions, for the last case whose `from` is at or below `key`. The cases
 * must be sorted by `from`. A null key gives null.
 */
export function lookUp(key: Expr, cases: { from: bigint; value: Expr }[], type: ColumnType): Expr {
  function search(some: typeof cases): Expr {
    const half = Math.floor(some.length / 2);
    const middle = some[half];
    if (middle === undefined) return nullOf(type);
    return half === 0
      ? middle.value
      : when(less(key, middle.from), search(some.slice(0, half)), search(some.slice(half)));
  }
  return when(less(-1, key), search(cases), nullOf(type));
}
