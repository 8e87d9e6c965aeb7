// Has DuckDB write a plan's rows as shards, which are files in the encoding that a sink asks for. Every sink of the
// embedded engine gets its rows here, either side by side or one shard after another.
import { rm } from 'node:fs/promises';
import type { Encoding } from '../backend/sink.js';
import type { DuckDb } from '../duckdb/duckdb.js';
import { literal } from '../duckdb/quote.js';
import { columnAlias, openRows } from '../duckdb/rows.js';
import { runInPool } from '../duckdb/worker-pool.js';
import { nullOf } from '../plan/expr.js';
import { splitRows, type Plan, type Shard } from '../plan/plan.js';
import { fullName } from '../schema/types.js';
import { explainCastError } from './fit.js';
import { MAX_FILES } from './run-parts.js';

export const ROWS_PER_FILE = 2_000_000;

/** The number of shards that the user asked for, or else as many as keep each within `rowsPerShard`. */
export function shardCount(plan: Plan, rowsPerShard: number, asked?: number): number {
  return asked ?? Math.min(MAX_FILES, Math.max(1, Math.ceil(plan.rows / rowsPerShard)));
}

/** A plan with the same columns and no rows. */
export function withoutRows(plan: Plan): Plan {
  const columns = plan.columns.map((column) => ({ ...column, value: nullOf(column.value.type) }));
  return { ...plan, rows: 0, source: { kind: 'range' }, columns };
}

const rowsIn = ({ start, end }: Shard): number => end - start;

/** Prepares the plan's rows, and gives `use` a function that writes any one shard and reports the progress. */
async function withShards(
  duckdb: DuckDb,
  plan: Plan,
  encoding: Encoding,
  count: number,
  wanted: number[] | undefined,
  use: (write: (index: number, path: string) => Promise<void>, shards: Shard[]) => Promise<void>,
): Promise<void> {
  const shards = splitRows(plan.rows, count);
  const select = encoding.select(
    plan.columns.map((column, index) => ({ column, value: columnAlias(index) })),
  );
  const totalRows = wanted
    ? wanted.reduce((sum, index) => sum + rowsIn(shards[index] as Shard), 0)
    : plan.rows;
  const done = shards.map(() => 0);
  const { query, release } = await openRows(duckdb, plan, count, {
    takesEnums: encoding.takesEnums,
    wanted: wanted?.length,
  });
  await use(async (index, path) => {
    const shard = shards[index] as Shard;
    const onShare = (share: number): void => {
      done[index] = Math.round(share * rowsIn(shard));
      duckdb.report({ step: `writing ${fullName(plan)}`, rows: done.reduce((a, b) => a + b), totalRows });
    };
    const rows = `SELECT ${select.join(', ')} FROM (${query(shard)})`;
    const writing =
      'write' in encoding
        ? encoding.write(path, (consume) => duckdb.stream(rows, consume))
        : duckdb.run(`COPY (${rows}) TO ${literal(path)} (${encoding.options(index)})`, { onShare });
    await writing.catch((error: unknown) => {
      throw explainCastError(error);
    });
    onShare(1);
  }, shards);
  await release();
}

/** Writes shard i to `paths[i]`, and skips those with no path. As many run at once as there are threads. */
export async function writeShards(
  duckdb: DuckDb,
  plan: Plan,
  encoding: Encoding,
  paths: (string | undefined)[],
  onWritten?: (path: string, index: number) => Promise<void>,
): Promise<void> {
  const wanted = paths.flatMap((path, index) => (path === undefined ? [] : { path, index }));
  const indexes = wanted.map(({ index }) => index);
  await withShards(duckdb, plan, encoding, paths.length, indexes, (write) =>
    duckdb.sideBySide(
      wanted.map(({ path, index }) => async () => {
        await write(index, path);
        await onWritten?.(path, index);
      }),
    ),
  );
}

/** Hands each shard to `consume` in order, as a scratch file, and makes the next one meanwhile. */
export async function streamShards(
  duckdb: DuckDb,
  plan: Plan,
  encoding: Encoding,
  count: number,
  consume: (path: string, rows: number) => Promise<void>,
): Promise<void> {
  await withShards(duckdb, plan, encoding, count, undefined, async (write, shards) => {
    const paths = shards.map(() => duckdb.freshPath('shard'));
    await write(0, paths[0] as string);
    for (const [index, { start, end }] of shards.entries()) {
      const [path = '', nextPath] = paths.slice(index, index + 2);
      const writeNext = async (): Promise<void> => (nextPath ? write(index + 1, nextPath) : undefined);
      await runInPool([() => consume(path, end - start), writeNext], 2);
      await rm(path);
    }
  });
}
