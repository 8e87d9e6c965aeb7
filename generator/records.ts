// Runs a plan in DuckDB and converts its rows to JavaScript objects, for previews, the row iterator and
// streams.

import type { JS } from '@duckdb/node-api';
import type { DuckDb } from '../src/duckdb/duckdb.js';
import { columnAlias, openRows } from '../src/duckdb/rows.js';
import { asText, withLeaves } from '../src/duckdb/text.js';
import type { Plan, Shard } from '../src/plan/plan.js';
import { isExtendedType, isNested, type ColumnType } from '../src/schema/types.js';

/** These types are returned as text, since no JavaScript type holds them without loss. */
const isReturnedAsText = (type: ColumnType): boolean => isExtendedType(type) || type.kind === 'decimal';

function toJavaScript(type: ColumnType, value: JS): unknown {
  if (value === null) return null;
  if (type.kind === 'list') return (value as JS[]).map((item) => toJavaScript(type.element, item));
  if (type.kind === 'map')
    return new Map(
      (value as { key: JS; value: JS }[]).map((entry) => [
        toJavaScript(type.key, entry.key),
        toJavaScript(type.value, entry.value),
      ]),
    );
  if (type.kind !== 'struct') return value;
  const fields = value as Record<string, JS>;
  return Object.fromEntries(
    type.fields.map(({ name, type: of }) => [name, toJavaScript(of, fields[name] ?? null)]),
  );
}

/** Yields the rows of a query that has the plan's columns, one DuckDB vector at a time. */
export async function* recordsIn(
  duckdb: DuckDb,
  plan: Plan,
  query: string,
  isText = false,
): AsyncGenerator<Record<string, unknown>[]> {
  const select = plan.columns.map(({ value: { type } }, index) => {
    const value = columnAlias(index);
    if (isText) return isNested(type) ? `CAST(to_json(${value}) AS VARCHAR)` : asText(type, value);
    return (
      withLeaves(type, value, (leaf, sql) => (isReturnedAsText(leaf) ? asText(leaf, sql) : undefined)) ??
      value
    );
  });
  for await (const rows of duckdb.batches(`SELECT ${select.join(', ')} FROM (${query})`))
    yield rows.map((row) =>
      Object.fromEntries(
        plan.columns.map(({ name, value }, index) => [
          name,
          isText ? row[index] : toJavaScript(value.type, row[index] ?? null),
        ]),
      ),
    );
}

/** Yields the rows of one shard of a plan. With `isText`, every value is text, as in a CSV file. */
export async function* recordsOf(
  duckdb: DuckDb,
  plan: Plan,
  shard: Shard,
  isText = false,
): AsyncGenerator<Record<string, unknown>[]> {
  const { query, release } = await openRows(duckdb, plan);
  yield* recordsIn(duckdb, plan, query(shard), isText);
  await release();
}
