// Generates filler for a column that a CHECK constraint or a partition restricts, such as `quantity BETWEEN 1 AND 50`
// or `status IN ('a', 'b')`. It draws from the same lists of available values that keys use.

import type { FillerColumn } from '../src/histogram/manifest.js';
import { drawBelow, permute, withNulls, type DrawContext } from '../src/plan/draw.js';
import { add, cast, multiply, nullOf, shared, type Expr } from '../src/plan/expr.js';
import { ROW } from '../src/plan/plan.js';
import type { ValueBound } from '../src/schema/bounds.js';
import { isOrdered, labelsOf } from '../src/schema/types.js';
import { sizeOf } from './keys/allocate.js';
import { allows } from './keys/bounds.js';
import { lookUp } from './keys/mapping.js';
import { availableValues } from './keys/domain.js';

function hasBothEnds(bounds: ValueBound[]): boolean {
  return (['from', 'to'] as const).every((end) =>
    bounds.some((bound) => bound.kind === 'range' && bound[end] !== undefined),
  );
}

/**
 * Returns filler of up to `distinct` values within the bounds. It returns undefined if ordinary filler should be
 * used, either because that is enough or because no value fits.
 */
export function boundedFiller(
  column: FillerColumn,
  bounds: ValueBound[],
  distinct: number,
  rows: number,
  at: DrawContext,
): Expr | undefined {
  const { type, nullShare } = column;
  const isListed = bounds.some(({ kind }) => kind === 'in');
  if (bounds.length === 0 || !(isOrdered(type) || isListed || labelsOf(type))) return undefined;
  const allowsNull = bounds.every((bound) => allows(bound, null));
  const available = nullShare === 1 && allowsNull ? [] : availableValues({ type, bounds });
  if (available.length === 0) return allowsNull ? nullOf(type) : undefined;

  const count = Number([BigInt(Math.max(1, distinct)), sizeOf(available)].reduce((a, b) => (a < b ? a : b)));
  const index = shared(count >= rows ? permute(ROW, count, at) : drawBelow(count, at));
  // A range with two ends is covered evenly. Otherwise the values are consecutive.
  const spread = hasBothEnds(bounds) ? sizeOf(available.slice(0, 1)) / BigInt(count) : 0n;
  const cases = available
    .map((values, position) => ({ values, from: sizeOf(available.slice(0, position)) }))
    .filter(({ from }) => from < count)
    .map(({ values, from }) => ({
      from,
      value: cast(values.pool.at(add(multiply(add(index, -from), spread || 1n), values.least)), type),
    }));
  return withNulls(lookUp(index, cases, type), allowsNull ? nullShare : 0, at);
}
