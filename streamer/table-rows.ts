// Builds the DuckDB query that computes one table's column values for each commit of a stream. For small commits, it
// computes a block of rows ahead into a temporary table, so that one query plan serves many commits.
import { compile } from '../src/dialect/dialect.js';
import { duckdbDialect } from '../src/duckdb/dialect.js';
import type { DuckDb } from '../src/duckdb/duckdb.js';
import { withLists, type ValuesWithLists } from '../src/duckdb/lists.js';
import { definePlugins } from '../src/duckdb/plugins.js';
import { columnAlias, openRows } from '../src/duckdb/rows.js';
import { pruneBranches } from '../src/plan/prune.js';
import { field, fieldName, REPLICA, ROW, type Plan, type Shard } from '../src/plan/plan.js';
import { BIGINT } from '../src/schema/types.js';
import { row, type Delivery, type SlotRange } from './deliveries.js';

/** Below this size, planning a commit's query costs more than running it, so rows are computed ahead. */
const MIN_UNBUFFERED_ROWS = 20_000;
const [MIN_AHEAD, MAX_AHEAD, COMMITS_AHEAD] = [2048, 60_000, 64];

const [replica] = compile(duckdbDialect, [REPLICA], '').values;

/** Rows that were made before their commits. */
interface Block {
  from: number;
  to: number;
  table: Promise<string>;
  uses: Set<Promise<unknown>>;
}

/**
 * For a table whose keys come from a histogram, returns a function that joins a delivery to the keys of its round.
 */
async function openKeys(duckdb: DuckDb, plan: Plan): Promise<((delivery: Delivery) => string) | undefined> {
  const { source, rows } = plan;
  if (source.kind === 'range') return undefined;
  const values = [...source.fields.map((_, index) => field(index, BIGINT)), ROW];
  const columns = values.map((value) => ({ name: '', type: BIGINT, nullable: true, value }));
  const { query } = await openRows(duckdb, { ...plan, columns });
  const fields = source.fields.map((_, index) => `${columnAlias(index)} AS ${fieldName(index)}`);
  return ({ relation, shard: { start, end } }) => {
    const first = start % rows;
    const needed: Shard =
      first + end - start <= rows ? { start: first, end: first + end - start } : { start: 0, end: rows };
    return `(SELECT delivered.*, ${row} // ${rows} AS ${replica}, ${fields.join(', ')}
      FROM ${relation} delivered JOIN (${query(needed)}) ON ${columnAlias(fields.length)} = ${row} % ${rows})`;
  };
}

/** Makes the rows of one table, one commit at a time. */
export class TableRows {
  private block?: Block;

  private constructor(
    private readonly duckdb: DuckDb,
    private readonly listed: ValuesWithLists,
    private readonly deliver: (slots: SlotRange) => Delivery | undefined,
    private readonly withKeys: Awaited<ReturnType<typeof openKeys>>,
  ) {}

  /**
   * `expected` estimates how many rows will be made, which decides how much is worth precomputing. With `takesEnums`,
   * a text column may be returned as an enum.
   */
  static async open(
    duckdb: DuckDb,
    plan: Plan,
    deliver: TableRows['deliver'],
    expected: number,
    takesEnums: boolean,
  ): Promise<TableRows> {
    const listed = await withLists(duckdb, { ...plan, rows: expected }, takesEnums);
    await definePlugins(duckdb, listed.exprs);
    return new TableRows(duckdb, listed, deliver, await openKeys(duckdb, plan));
  }

  private query(delivery: Delivery): string {
    const rows = this.withKeys?.(delivery) ?? delivery.relation;
    // A row that was held back follows the row at whose slot it arrives.
    const ordered =
      delivery.isOrdered && !this.withKeys ? rows : `(FROM ${rows} ORDER BY arrival, ${row} DESC)`;
    const { exprs, table: lists } = this.listed;
    const withAll = lists ? `(FROM ${ordered}, ${lists})` : ordered;
    const { values, from } = compile(duckdbDialect, pruneBranches(exprs, delivery.shard), withAll);
    return `SELECT arrival, ${row}, ${values.map((value, index) => `${value} AS ${columnAlias(index)}`).join(', ')} FROM ${from}`;
  }

  private blockFor(slots: SlotRange, horizon: number): Block {
    const old = this.block;
    if (old && old.from <= slots.from && slots.to <= old.to) return old;
    const size = slots.to - slots.from;
    const to = Math.min(horizon, slots.from + Math.min(MAX_AHEAD, Math.max(MIN_AHEAD, COMMITS_AHEAD * size)));
    const name = this.duckdb.freshName('ahead');
    const sql = `CREATE TABLE ${name} AS ${this.query(this.deliver({ ...slots, to }) as Delivery)}`;
    const dropping =
      old && Promise.allSettled(old.uses).then(async () => this.duckdb.run(`DROP TABLE ${await old.table}`));
    const table = Promise.allSettled([this.duckdb.run(sql), dropping]).then((results) => {
      for (const result of results) if (result.status === 'rejected') throw result.reason;
      return name;
    });
    return (this.block = { from: slots.from, to, table, uses: new Set() });
  }

  /**
   * Calls `consume` with the query for a commit's rows, unless it can have none. Rows up to the slot `horizon` may be
   * computed ahead.
   */
  async use<T>(
    slots: SlotRange,
    horizon: number,
    consume: (query: string) => Promise<T>,
  ): Promise<T | undefined> {
    const delivery = this.deliver(slots);
    if (!delivery) return undefined;
    if (slots.isFlush || horizon <= slots.to || slots.to - slots.from >= MIN_UNBUFFERED_ROWS)
      return consume(this.query(delivery));
    const { table, uses } = this.blockFor(slots, horizon);
    const using = table.then((name) =>
      consume(`FROM ${name} WHERE arrival >= ${slots.from} AND arrival < ${slots.to}`),
    );
    uses.add(using);
    return using.finally(() => uses.delete(using));
  }
}
