import type { Expr } from '../plan/expr.js';
import type { Plan } from '../plan/plan.js';
import { LIST_INDEX, tabulate, type Tabulation } from '../plan/tabulate.js';
import { compile } from '../dialect/dialect.js';
import { duckdbDialect } from './dialect.js';
import type { DuckDb } from './duckdb.js';

/** Fewer rows are made before the lists would be. */
const FEWEST_ROWS = 100_000;
/** An entry must save this many rows' work. */
const ROWS_PER_ENTRY = 8;
/** These bound the lists' memory, which cannot spill. */
const [MOST_ENTRIES, MOST_ENTRIES_IN_ALL, WIDEST_ENTRY] = [2 ** 18, 2 ** 22, 100];
/** Parquet repeats a whole enum in each row group. */
const MOST_LABELS = 4096;

const [place] = compile(duckdbDialect, [LIST_INDEX], '').values;

export interface Listed {
  exprs: Expr[];
  /** The one-row table of lists that they read. */
  table?: string;
  /** Statements that drop all that was made. */
  drops: string[];
}

const isText = ({ value }: Tabulation): boolean => value.type.kind === 'text';

/** Text is listed as an enum: DuckDB copies each text that it takes from a list, and an enum's by reference. */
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

/** The enum in place of its text, if the whole value is one of a few labels. */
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
 * A plan's values, with dictionaries and repeated work moved into a table. DuckDB builds a list in the query's
 * text anew for each 2,048 rows, and reads one in a table in place.
 */
export async function withLists(duckdb: DuckDb, plan: Plan, takesEnums: boolean): Promise<Listed> {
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
      // An entry that no row would read may be past its type. A fault that rows do meet shows when they are made.
      continue;
    }
    if (takesEnums)
      for (const [index, expr] of exprs.entries()) exprs[index] = await asEnum(duckdb, table, expr);
    const types = lists.filter(isText).map(({ name }) => `DROP TYPE ${table}_${name}`);
    return { exprs, table, drops: [`DROP TABLE ${table}`, ...types] };
  }
  return { exprs: plain, drops: [] };
}
