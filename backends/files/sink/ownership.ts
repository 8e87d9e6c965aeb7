// Tells whether keytwin wrote a file, since --overwrite replaces no other. A Parquet twin says so in its metadata.
// Any other twin has a receipt beside it, which is a hidden file with a fingerprint of each shard.
import { createHash } from 'node:crypto';
import { open, readFile, writeFile } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { firstLineOf, statIfAny } from '../../../src/disk/paths.js';
import type { DuckDb } from '../../../src/duckdb/duckdb.js';
import { fileList } from '../../../src/duckdb/quote.js';
import { InputError } from '../../../src/errors/input-error.js';
import { readMetadata } from '../../../src/histogram/file.js';
import { TWIN_MARK } from '../../../src/backend/sink.js';

const SAMPLE_BYTES = 1 << 16;

export function existsAlreadyError(path: string): InputError {
  return new InputError(`${path} exists already. Choose another output, or replace it with --overwrite.`);
}

export function notTwinError(path: string): InputError {
  return new InputError(
    `${path} is not a twin that keytwin wrote, so --overwrite leaves it alone. Move it, or choose another output.`,
  );
}

/** Returns the name of the receipt that covers all the shards of a table. */
export function receiptFor(name: string): string {
  return `.${name.replace(/-\d{5}-of-\d{5}\..*$/s, '')}.keytwin`;
}

/** A shard that `--shard` made has a receipt of its own, since no part may write another's. */
export function shardReceiptFor(path: string): string {
  return join(dirname(path), `.${basename(path)}.keytwin`);
}

export function isReceipt(path: string): boolean {
  return /^\..*\.keytwin$/s.test(basename(path));
}

/**
 * Hashes a file's size and both its ends, which is enough to tell a twin from data that was later saved under its
 * name.
 */
async function fingerprint(path: string): Promise<string> {
  const file = await open(path);
  try {
    const { size } = await file.stat();
    const hash = createHash('sha256').update(String(size));
    for (const position of [0, Math.max(0, size - SAMPLE_BYTES)]) {
      hash.update((await file.read({ buffer: Buffer.alloc(SAMPLE_BYTES), position })).buffer);
    }
    return hash.digest('hex');
  } finally {
    await file.close();
  }
}

export async function writeReceipt(paths: [string, ...string[]]): Promise<void> {
  let lines = '';
  for (const path of paths) lines += `${await fingerprint(path)}\n`;
  await writeFile(join(dirname(paths[0]), receiptFor(basename(paths[0]))), lines);
}

export async function shardReceipt(path: string, run: string): Promise<string> {
  return `${await fingerprint(path)} ${run}\n`;
}

/** Returns the id of the run that made this file with `--shard`, if one did and the file is unchanged. */
export async function runOf(path: string): Promise<string | undefined> {
  const [print, run] = (await firstLineOf(shardReceiptFor(path)))?.split(' ') ?? [];
  return run !== undefined && print === (await fingerprint(path)) ? run : undefined;
}

/** Whether `--overwrite` may remove this file: keytwin wrote it as a twin, or it holds nothing. */
export async function isReplaceable(duckdb: DuckDb, path: string): Promise<boolean> {
  const stats = await statIfAny(path);
  if (!stats?.isFile()) return false;
  if (stats.size === 0 || isReceipt(path) || (await runOf(path)) !== undefined) return true;
  const receipt = join(dirname(path), receiptFor(basename(path)));
  if ((await statIfAny(receipt)) && (await readFile(receipt, 'utf8')).includes(await fingerprint(path)))
    return true;
  if ((await readMetadata(duckdb, path, TWIN_MARK)) === undefined) return false;
  // Arrow carries a file's metadata over when it writes the rows again, perhaps with others. DuckDB never does.
  const { created_by: writer } = await duckdb.row<{ created_by: string | null }>(
    `SELECT created_by FROM parquet_file_metadata(${fileList([path])})`,
  );
  return writer?.startsWith('DuckDB') ?? false;
}
