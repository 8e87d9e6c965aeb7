// Digests of what decides a stream's rows: values, files, tables of keys, and a sample of the rows themselves.
// A checkpoint stores them, so each must stay the same from release to release.
import { createHash } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { recordsOf } from '../generator/records.js';
import type { CloudOptions } from '../src/options/cloud.js';
import type { DuckDb } from '../src/duckdb/duckdb.js';
import { identifier } from '../src/duckdb/quote.js';
import { onPath } from '../src/errors/input-error.js';
import { rowsOf } from '../src/histogram/file.js';
import { keyColumns } from '../src/histogram/manifest.js';
import { openHistograms } from '../src/readers/histograms.js';
import { nodesIn } from '../src/plan/expr.js';
import { ROW, type Plan } from '../src/plan/plan.js';
import { readDocument } from '../src/readers/document.js';
import { digestOf } from './checkpoint.js';

const SAMPLE_ROWS = 100;

/** The digest of a value as JSON. The order of keys does not matter, nor whether a number is a bigint. */
export function valueDigest(value: unknown): string {
  return digestOf(
    JSON.stringify(value, (_, inner: unknown) => {
      if (['bigint', 'number', 'function'].includes(typeof inner)) return String(inner);
      if (typeof inner !== 'object' || inner === null || Array.isArray(inner)) return inner;
      return Object.fromEntries(Object.entries(inner).sort(([a], [b]) => (a < b ? -1 : 1)));
    }),
  );
}

export async function fileDigest(location: string, cloud: CloudOptions): Promise<string> {
  if (location.includes('://')) return digestOf(await readDocument(location, cloud));
  const hash = createHash('sha256');
  await onPath('read', location, async () => {
    for await (const chunk of createReadStream(location)) hash.update(chunk as Buffer);
  });
  return hash.digest('hex');
}

/** The digest of some fields of a histogram's rows, in whatever order its file has them. */
export async function rowsDigest(duckdb: DuckDb, path: string, fields: string[]): Promise<string> {
  const line = ['frequency', ...fields]
    .map((field) => `coalesce(CAST(${identifier(field)} AS VARCHAR), '')`)
    .join(" || ',' || ");
  const sql = `SELECT CAST(coalesce(bit_xor(md5_number(${line})), 0) AS VARCHAR) AS digest FROM ${rowsOf({ path })}`;
  return (await duckdb.row<{ digest: string }>(sql)).digest;
}

/** The digest of the keys in a histogram that a spec takes frequencies from. */
export async function histogramDigest(duckdb: DuckDb, histogram: string): Promise<string> {
  const digests: string[] = [];
  for (const { path, manifest } of (await openHistograms(duckdb, { histogram })).histograms) {
    const fields = keyColumns(manifest).map(({ field }) => field);
    digests.push(await rowsDigest(duckdb, path, fields));
  }
  return digests.join();
}

/**
 * A digest of the first values of each column that depends on the row number alone. It catches what no input shows,
 * such as a variable that a plug-in reads. A column that differs between two tries could never resume, and is left out.
 */
export async function sampleDigest(duckdb: DuckDb, plan: Plan): Promise<string> {
  const columns = plan.columns.filter(({ value }) =>
    nodesIn([value]).every((node) => node.node !== 'input' || node === ROW),
  );
  const rows = Math.min(SAMPLE_ROWS, plan.rows);
  async function sample(): Promise<string[]> {
    const records: Record<string, unknown>[] = [];
    const sampled: Plan = { ...plan, rows, columns, source: { kind: 'range' } };
    for await (const some of recordsOf(duckdb, sampled, { start: 0, end: rows }, true)) records.push(...some);
    return columns.map(({ name }) => valueDigest(records.map((record) => record[name])));
  }
  const [first, second] = columns.length > 0 && rows > 0 ? [await sample(), await sample()] : [[], []];
  return valueDigest(first.filter((digest, index) => digest === second[index]));
}
