// Groups a shard's rows by partition, since BigQuery limits the partitions of one load job and those of a table's day.
import { rm } from 'node:fs/promises';
import type { TableResource } from '../client/client.js';
import { LIMITS } from '../client/limits.js';
import type { DuckDb } from '../../../src/duckdb/duckdb.js';
import { literal } from '../../../src/duckdb/quote.js';

/** A gzipped file of JSON Lines, and the partitions that its rows fall into. */
export interface Upload {
  path: string;
  rows: number;
  partitions: string[];
}

/** How many characters of an ISO 8601 time name its partition. */
const TIME_PREFIXES: Record<string, number> = { HOUR: 13, DAY: 10, MONTH: 7, YEAR: 4 };

/** DuckDB's SQL for the partition of the row `json`, if a column decides it. */
function partitionOf({ timePartitioning: time, rangePartitioning }: TableResource): string | undefined {
  const field = time?.field ?? rangePartitioning?.field;
  if (field === undefined) return undefined;
  const value = `json_extract_string(json, ${literal(`/${field}`)})`;
  if (time) return `coalesce(left(${value}, ${TIME_PREFIXES[time.type ?? 'DAY']}), 'null')`;
  const { start = 0, end = 0, interval = 1 } = rangePartitioning?.range ?? {};
  const number = `CAST(${value} AS HUGEINT)`;
  return `CASE WHEN ${number} IS NULL THEN 'null' WHEN ${number} < ${BigInt(start)} OR ${number} >= ${BigInt(end)} THEN 'outside'
    ELSE CAST((${number} - (${BigInt(start)})) // ${BigInt(interval)} AS VARCHAR) END`;
}

/** The shard as it is, or split into several files if it has more partitions than one job may write. */
export async function* uploadsOf(
  duckdb: DuckDb,
  layout: TableResource,
  path: string,
  rows: number,
): AsyncGenerator<Upload> {
  const partition = partitionOf(layout);
  if (partition === undefined) {
    yield { path, rows, partitions: [] };
    return;
  }
  const lines = `read_json_objects(${literal(path)}, format = 'newline_delimited', compression = 'gzip', hive_partitioning = false)`;
  const all = await duckdb.rows<{ name: string; size: number }>(
    `SELECT ${partition} AS name, CAST(count(*) AS DOUBLE) AS size FROM ${lines} GROUP BY ALL ORDER BY ALL`,
  );
  for (let first = 0; first < all.length; first += LIMITS.partitionsPerJob) {
    const some = all.slice(first, first + LIMITS.partitionsPerJob);
    const partitions = some.map(({ name }) => name);
    const part = some.length === all.length ? path : duckdb.freshPath('shard');
    if (part !== path)
      await duckdb.run(
        `COPY (SELECT json FROM ${lines} WHERE ${partition} BETWEEN ${literal(partitions[0] ?? '')} AND ${literal(partitions.at(-1) ?? '')})
         TO ${literal(part)} (FORMAT csv, HEADER false, QUOTE '', ESCAPE '', COMPRESSION 'gzip')`,
      );
    try {
      yield { path: part, rows: some.reduce((sum, { size }) => sum + size, 0), partitions };
    } finally {
      if (part !== path) await rm(part);
    }
  }
}
