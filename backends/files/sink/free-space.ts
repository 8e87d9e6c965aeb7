// Refuses a table that is sure to be too large for the output's disk, before its rows are made. The size is estimated
// from a small sample.
import { rm, stat } from 'node:fs/promises';
import type { DuckDb } from '../../../src/duckdb/duckdb.js';
import { InputError } from '../../../src/errors/input-error.js';
import { counted } from '../../../src/errors/wording.js';
import { freeBytes, gigabytes } from '../../../src/disk/space.js';
import type { Plan } from '../../../src/plan/plan.js';
import { fullName } from '../../../src/schema/types.js';
import { writeShards } from '../../../src/sinks/shards.js';
import type { Encoding } from '../../../src/backend/sink.js';
import type { FileFormat } from './format.js';

/** No sample is made of a table that would fit even with this many extra bytes for each value. */
const AMPLE_BYTES = 100;
const SAMPLE_ROWS = 20_000;
/** A small sample compresses worse than the whole, and so only this share of its size counts. */
const SURE_SHARE = 0.5;

/** Returns a lower bound on the bytes of the table's files. */
async function leastBytes(duckdb: DuckDb, plan: Plan, encoding: Encoding, file: FileFormat): Promise<number> {
  const { rows } = plan;
  // A histogram's rows cannot be sampled without sorting them all. In plain text, each value takes at least its
  // delimiter.
  if (plan.source.kind !== 'range')
    return file.compression === 'none' && file.format !== 'parquet' ? rows * plan.columns.length : 0;
  const path = duckdb.freshPath('sample');
  await writeShards(duckdb, { ...plan, rows: SAMPLE_ROWS }, encoding, [path]);
  const { size } = await stat(path);
  await rm(path);
  return (SURE_SHARE * size * rows) / SAMPLE_ROWS;
}

export async function checkFreeSpace(
  duckdb: DuckDb,
  plan: Plan,
  encoding: Encoding,
  file: FileFormat,
  folder: string,
): Promise<void> {
  const [free, { rows, columns }] = [await freeBytes(folder), plan];
  const ample = rows * columns.reduce((sum, { meanWidth = 0 }) => sum + meanWidth + AMPLE_BYTES, 0);
  if (rows < 10 * SAMPLE_ROWS || ample < free) return;
  const least = await leastBytes(duckdb, plan, encoding, file);
  if (least > free)
    throw new InputError(
      `the ${counted(rows, 'row')} of ${fullName(plan)} need more than ${gigabytes(least)}, and the output's disk has ` +
        `${gigabytes(free)} free. Ask for fewer rows, or write to a larger disk or a bucket.`,
    );
}
