// Splits one run among several processes, as `--shard i/n` asks. Each process is a part, and writes a range of each
// table's files. A run's id lets the parts, and a resumed run, recognize the files of the same run.
import { createHash } from 'node:crypto';
import { compile } from '../dialect/dialect.js';
import { duckdbDialect } from '../duckdb/dialect.js';
import type { DuckDb } from '../duckdb/duckdb.js';
import { fileList } from '../duckdb/quote.js';
import { InputError } from '../errors/input-error.js';
import type { Plan } from '../plan/plan.js';
import { fullName } from '../schema/types.js';

/** Part `index` of `count`, counted from 0. */
export interface RunPart {
  index: number;
  count: number;
}

export const MAX_FILES = 99_999;

export function parseRunPart({ shard, shards }: { shard?: string; shards?: number }): RunPart | undefined {
  if (shard === undefined) return undefined;
  const [index = NaN, count = NaN] = /^(\d+)\/(\d+)$/.exec(shard)?.slice(1).map(Number) ?? [];
  if (!(index < count && count <= MAX_FILES))
    throw new InputError(
      `--shard ${shard} is not valid. Write i/n, with i from 0 to n - 1 and n up to ${MAX_FILES}, as in --shard 0/8.`,
    );
  if (shards !== undefined && shards < count)
    throw new InputError(
      `--shards ${shards} is too few files for ${count} parts. Raise it, or leave it out.`,
    );
  return { index, count };
}

/**
 * Whether the shard at `index`, of `count`, belongs to this part. With 10 shards, part 1 of 3 has shards 3, 4 and 5.
 */
export function isInPart(part: RunPart, index: number, count: number): boolean {
  const edge = (at: number): number => Math.floor((count * at) / part.count);
  return index >= edge(part.index) && index < edge(part.index + 1);
}

/**
 * Returns a hash of the SQL and the histograms of a run, and of the caller's `settings`. Two runs have the same id
 * only if they make the same rows, on whatever machine.
 */
export async function runIdOf(duckdb: DuckDb, plans: Plan[], settings: unknown): Promise<string> {
  const hash = createHash('sha256').update(JSON.stringify(settings));
  for (const plan of plans) {
    const { source, columns } = plan;
    const exprs = [...columns.map(({ value }) => value), ...(source.kind === 'range' ? [] : source.order)];
    const { values, from } = compile(duckdbDialect, exprs, '');
    // A plug-in's function is numbered by how many the process defined before it, which says nothing about the rows.
    const sql = [...values, from].join().replace(/(?<=keytwin_plugin)_\d+/g, '');
    hash.update(JSON.stringify([fullName(plan), plan.rows, columns.map(({ name }) => name), sql]));
    if (source.kind === 'range') continue;
    const { content } = await duckdb.row<{ content: string | null }>(
      `SELECT CAST(sum(hash(stored)) AS VARCHAR) AS content
      FROM read_parquet(${fileList([source.path])}, hive_partitioning = false) stored`,
    );
    hash.update(JSON.stringify([content, source.copies]));
  }
  return hash.digest('hex').slice(0, 32);
}
