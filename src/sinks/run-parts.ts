import { createHash } from 'node:crypto';
import { compile } from '../dialect/dialect.js';
import { duckdbDialect } from '../duckdb/dialect.js';
import type { DuckDb } from '../duckdb/duckdb.js';
import { fileList } from '../duckdb/quote.js';
import { InputError } from '../errors/input-error.js';
import type { Plan } from '../plan/plan.js';
import { fullName } from '../schema/types.js';

/** What `--shard i/n` asks for. */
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
      `--shard ${shard} is no part. Write i/n, with i from 0 to n - 1 and n up to ${MAX_FILES}, as in --shard 0/8.`,
    );
  if (shards !== undefined && shards < count)
    throw new InputError(
      `--shards ${shards} is too few files for ${count} parts. Raise it, or leave it out.`,
    );
  return { index, count };
}

/** Whether the shard at `index`, of `count`, falls to this part. Each part has a stretch of them. */
export function isInPart(part: RunPart, index: number, count: number): boolean {
  const edge = (at: number): number => Math.floor((count * at) / part.count);
  return index >= edge(part.index) && index < edge(part.index + 1);
}

/** Equal for two runs only if they make the same rows, on whatever machine. `settings` are the caller's own. */
export async function runIdOf(duckdb: DuckDb, plans: Plan[], settings: unknown): Promise<string> {
  const hash = createHash('sha256').update(JSON.stringify(settings));
  for (const plan of plans) {
    const { source, columns } = plan;
    const exprs = [...columns.map(({ value }) => value), ...(source.kind === 'range' ? [] : source.order)];
    const { values, from } = compile(duckdbDialect, exprs, '');
    // A plug-in's number counts those that its process made before.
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
