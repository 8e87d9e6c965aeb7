// Builds the sort keys for `--order`, which decides whether a twin's rows are shuffled, clustered by key, or sorted
// as the source was. The shuffle is a sort by a seeded draw, so it is the same in every run.

import { storedColumns, storedType, type KeptColumn, type KeyColumn } from '../src/histogram/manifest.js';
import { draw, lanesOf, wideDraw } from '../src/plan/draw.js';
import * as sql from '../src/plan/expr.js';
import type { Expr } from '../src/plan/expr.js';
import { COPY, field, TUPLE, type PlannedColumn } from '../src/plan/plan.js';
import type { ScaledHistogram } from '../src/scale/scale.js';
import { BIGINT, fullName, TEXT } from '../src/schema/types.js';

export const ORDERS = ['shuffled', 'clustered', 'source'] as const;
export type Order = (typeof ORDERS)[number];

const TUPLE_BITS = 61;
const MOST_ROWS_FOR_ONE_DRAW = 2 ** 24;

/**
 * Hashes a histogram row's key and kept values into one number, by XOR. Each field's bits are first rotated by a
 * different amount, so that two equal fields do not cancel out.
 */
export function tupleId(stored: (KeyColumn | KeptColumn)[]): Expr {
  const rotated = stored.map((column, index) => {
    const hash =
      column.role === 'key'
        ? field(index, BIGINT)
        : sql.digest(sql.cast(field(index, storedType(column)), TEXT));
    const bits = sql.and(sql.coalesce(hash, 0), 2n ** BigInt(TUPLE_BITS) - 1n);
    const rotation = (7 * index) % TUPLE_BITS;
    if (rotation === 0) return bits;
    return sql.add(
      sql.shiftRight(bits, rotation),
      sql.multiply(sql.and(bits, 2n ** BigInt(rotation) - 1n), 2n ** BigInt(TUPLE_BITS - rotation)),
    );
  });
  return rotated.reduce((all, next) => sql.xor(all, next), sql.cast(sql.constant(0), BIGINT));
}

/** The sort keys of a twin's rows. */
export function orderOf(
  { manifest, fields, rows }: ScaledHistogram,
  columns: PlannedColumn[],
  order: Order,
  seed: number,
): Expr[] {
  const stored = storedColumns(manifest);
  const valueOf = (name: string | undefined): Expr[] =>
    columns
      .filter((column) => column.name === name && stored.some((one) => one.name === name))
      .map(({ value }) => value);
  if (order === 'clustered' && stored.length > 0)
    return fields.flatMap((name) => valueOf(stored.find((one) => one.field === name)?.name));
  const drawContext = { lanes: lanesOf(sql.add(TUPLE, COPY)), path: [seed, fullName(manifest)] };
  // Rows that draw the same number lie in key order, so a large table needs a wider draw.
  const shuffled = rows > MOST_ROWS_FOR_ONE_DRAW ? wideDraw(drawContext) : draw(drawContext);
  return [...(order === 'source' ? valueOf(manifest.structure?.sortedBy) : []), shuffled];
}
