// Runs the query for one table's rows of a commit, and renders the result: as a temporary file in the encoding that
// the stream sink takes, or as objects if the stream has no output.
import { rm } from 'node:fs/promises';
import { recordsIn } from '../generator/records.js';
import type { DuckDb } from '../src/duckdb/duckdb.js';
import { literal } from '../src/duckdb/quote.js';
import { columnAlias } from '../src/duckdb/rows.js';
import type { Plan } from '../src/plan/plan.js';
import type { StreamDestination } from '../src/backend/stream-sink.js';
import { explainCastError } from '../src/sinks/fit.js';

/** One table's rows of a commit: in a file for a sink, or else as objects. */
export interface RenderedRows {
  rows: number;
  path: string;
  records: Record<string, unknown>[];
}

export async function renderRecords(duckdb: DuckDb, plan: Plan, query: string): Promise<RenderedRows> {
  const vectors: RenderedRows['records'][] = [];
  for await (const records of recordsIn(duckdb, plan, query)) vectors.push(records);
  const records = vectors.flat();
  return { rows: records.length, path: '', records };
}

/** `index` numbers the files that are joined into one continuous text. Only the first of them has a header. */
export async function renderFile(
  duckdb: DuckDb,
  plan: Plan,
  query: string,
  destination: StreamDestination,
  index: number,
): Promise<RenderedRows> {
  const { encoding } = destination;
  const path = destination.freshPath?.() ?? duckdb.freshPath('part');
  const select = encoding.select(
    plan.columns.map((column, position) => ({ column, value: columnAlias(position) })),
  );
  const sql = `SELECT ${select.join(', ')} FROM (${query})`;
  let rows = 0;
  try {
    if ('write' in encoding)
      await encoding.write(path, (consume) =>
        duckdb.stream(sql, (some) => ((rows += some.length), consume(some))),
      );
    else {
      const copy = `COPY (${sql}) TO ${literal(path)} (${encoding.options(index)})`;
      rows = Number((await duckdb.row<{ Count: bigint }>(copy)).Count);
    }
  } catch (error) {
    throw explainCastError(error);
  }
  return { rows, path, records: [] };
}

export async function discard(parts: RenderedRows[]): Promise<void> {
  for (const { path } of parts) if (path !== '') await rm(path, { force: true });
}
