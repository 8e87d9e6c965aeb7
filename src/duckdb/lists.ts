// Speeds up the embedded engine by precomputing lookup lists. Where a column's value depends only on a small
// number, all its possible values are computed once into a table, and each row then reads one by index.

import type { Expr } from '../plan/expr.js';
import type { Plan } from '../plan/plan.js';
import { LIST_INDEX, tabulate, type Tabulation } from '../plan/tabulate.js';
import { compile } from '../dialect/dialect.js';
import { duckdbDialect } from './dialect.js';
import type { DuckDb } from './duckdb.js';

/** A smaller table is finished sooner without lists. */
const FEWEST_ROWS = 100_000;
/** A list is worth making only if the table has this many rows for each of its entries. */
const ROWS_PER_ENTRY = 8;
/** These bound the lists' memory, which cannot spill. */
const [MOST_ENTRIES, MOST_ENTRIES_IN_ALL, WIDEST_ENTRY] = [2 ** 18, 2 ** 22, 100];
/** Parquet repeats all of an enum's labels in each row group, so only small enums reach the output. */
const MOST_LABELS = 4096;

const [place] = compile(duckdbDialect, [LIST_INDEX], '').values;

export interface ValuesWithLists {
  exprs: Expr[];
  /** The one-row table of lists that they read. */
  table?: string;
  /** Statements that drop all that was made. */
  drops: string[];
}

const isText = ({ value }: Tabulation): boolean => value.type.kind === 'text';

/**
 * The statements that fill the table of lists. Text is stored as an enum, because DuckDB copies each text
 * that it takes from a list, but passes an enum's label by reference.
 */
function creation(table: string, lists: Tabulation[]): string {
  const columns: string[] = [];
  const statements = lists.flatMap((list) => {
    const entries = `${table}_${list.name}`;
    const places = `(SELECT range AS ${place} FROM range(${list.length}))`;
    const { values, from } = compile(duckdbDialect, [list.value], places);
    const entry = isText(list) ? `CAST(entry AS ${entries})` : 'entry';
    columns.push(`(SELECT list(${entry} ORDER BY ${place}) FROM ${entries}) AS ${list.name}`);
    const labels = `SELECT DISTINCT entry FROM ${entries} WHERE entry IS NOT NULL ORDER BY entry`;
    return [
      `CREATE TEMP TABLE ${entries} AS SELECT ${place}, ${values.join()} AS entry FROM ${from}`,
      ...(isText(list) ? [`CREATE TYPE ${entries} AS ENUM (${labels})`] : []),
    ];
  });
  return ['BEGIN', ...statements, `CREATE TABLE ${table} AS SELECT ${columns.join(', ')}`, 'COMMIT'].join(
    ';\n',
  );
}

/** Drops the cast from enum to text, if the whole value is one of a few labels. */
async function asEnum(duckdb: DuckDb, table: string, root: Expr): Promise<Expr> {
  let inner = root;
  while ((inner.node === 'shared' || inner.node === 'cast') && inner.value.type.kind === 'text')
    inner = inner.value;
  const [list] = inner.node === 'call' && inner.fn === 'listAt' ? inner.args : [];
  if (root.type.kind !== 'text' || list?.node !== 'input') return root;
  const { count } = await duckdb.row<{ count: bigint }>(
    `SELECT len(enum_range(NULL::${table}_${list.name})) AS count`,
  );
  return count <= MOST_LABELS ? inner : root;
}

/**
 * Gives a plan's values with their dictionaries and repeated work moved into a table. DuckDB rebuilds a list
 * literal for each 2,048 rows, but reads a list in a table in place.
 */
export async function withLists(duckdb: DuckDb, plan: Plan, takesEnums: boolean): Promise<ValuesWithLists> {
  const plain = plan.columns.map(({ value }) => value);
  const isWide = (index: number): boolean => (plan.columns[index]?.meanWidth ?? 0) > WIDEST_ENTRY;
  const attempts = plan.rows < FEWEST_ROWS ? [] : [Math.min(MOST_ENTRIES, plan.rows / ROWS_PER_ENTRY), 0];
  for (const longest of attempts) {
    const { exprs, lists } = tabulate(plain, longest, isWide);
    if (lists.length === 0) break;
    if (lists.reduce((sum, { length }) => sum + length, 0) > MOST_ENTRIES_IN_ALL) continue;
    const table = duckdb.freshName('lists');
    try {
      await duckdb.run(creation(table, lists));
    } catch {
      // An entry that no row would read may overflow its type. An error that real rows meet shows when they
      // are made.
      continue;
    }
    if (takesEnums)
      for (const [index, expr] of exprs.entries()) exprs[index] = await asEnum(duckdb, table, expr);
    const types = lists.filter(isText).map(({ name }) => `DROP TYPE ${table}_${name}`);
    return { exprs, table, drops: [`DROP TABLE ${table}`, ...types] };
  }
  return { exprs: plain, drops: [] };
}
