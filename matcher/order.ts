import { storedColumns, storedType, type KeptColumn, type KeyColumn } from '../src/histogram/manifest.js';
import { draw, lanesOf, wideDraw } from '../src/plan/draw.js';
import {
  add,
  and,
  cast,
  coalesce,
  constant,
  digest,
  multiply,
  shiftRight,
  xor,
  type Expr,
} from '../src/plan/expr.js';
import { COPY, field, TUPLE, type PlannedColumn } from '../src/plan/plan.js';
import type { Scaled } from '../src/scale/scale.js';
import { BIGINT, fullName, TEXT } from '../src/schema/types.js';

export const ORDERS = ['shuffled', 'clustered', 'source'] as const;
export type Order = (typeof ORDERS)[number];

const TUPLE_BITS = 61;
const MOST_ROWS_FOR_ONE_DRAW = 2 ** 24;

/** A number that looks random and differs between tuples. Each field turns by its own amount, so that equal ones do not cancel. */
export function tupleId(stored: (KeyColumn | KeptColumn)[]): Expr {
  const turned = stored.map((column, index) => {
    const hash =
      column.role === 'key' ? field(index, BIGINT) : digest(cast(field(index, storedType(column)), TEXT));
    const bits = and(coalesce(hash, 0), 2n ** BigInt(TUPLE_BITS) - 1n);
    const turn = (7 * index) % TUPLE_BITS;
    if (turn === 0) return bits;
    return add(
      shiftRight(bits, turn),
      multiply(and(bits, 2n ** BigInt(turn) - 1n), 2n ** BigInt(TUPLE_BITS - turn)),
    );
  });
  return turned.reduce((all, next) => xor(all, next), cast(constant(0), BIGINT));
}

/** The sort keys of a twin's rows. */
export function orderOf(
  { manifest, fields, rows }: Scaled,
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
  const place = { lanes: lanesOf(add(TUPLE, COPY)), path: [seed, fullName(manifest)] };
  // Rows that draw the same number lie in key order, so a large table needs a wider draw.
  const shuffled = rows > MOST_ROWS_FOR_ONE_DRAW ? wideDraw(place) : draw(place);
  return [...(order === 'source' ? valueOf(manifest.structure?.sortedBy) : []), shuffled];
}
