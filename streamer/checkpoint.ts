// Reads and writes a stream's checkpoint: a JSON file that records how far the stream has come, so that a later run
// can resume without gaps or repeats. The field names are a stored format and must not change.
import { createHash } from 'node:crypto';
import { mkdir, readFile, writeFile } from 'node:fs/promises';
import { basename, dirname, join, resolve } from 'node:path';
import { z } from 'zod';
import { moveOver } from '../src/disk/durable.js';
import { namesFolder, statIfAny } from '../src/disk/paths.js';
import type { DuckDb } from '../src/duckdb/duckdb.js';
import { InputError, onPath } from '../src/errors/input-error.js';
import { decodeDocument } from '../src/readers/document.js';
import { lock } from './lock.js';

const VERSION = 1;
const count = z.int().nonnegative();

const STATE = z.object({
  /** The stream's id, under which a sink records its commits. */
  id: z.uuid(),
  /** A digest of the spec or the histograms' keys, and of the fields and delays. */
  fingerprint: z.string(),
  /** A digest of each other input that decides the rows. Checkpoints of the first release have none. */
  inputs: z.record(z.string(), z.string()).optional(),
  seed: count,
  /** The last day of a schema's dates, which would otherwise move with the calendar. */
  maxDate: z.string().optional(),
  /** The time at which the stream's clock started. */
  start: z.string(),
  epochs: z.array(
    z.object({ slot: count, time: z.string(), rows: z.number().positive(), batches: count, interval: count }),
  ),
  /** How many slots (rows, over all tables) and commits are done. */
  slot: count,
  commit: count,
  /** The slot of the last flush. No row before it is still held back. */
  floor: count,
  /** The last commit in which each table had rows. */
  commits: z.array(count),
  /** A write-ahead record of the next commit. A run that finds one after a crash repeats exactly that commit. */
  pending: z.object({ to: count, isFlush: z.boolean().optional() }).optional(),
  input: z
    .object({
      fields: z.array(z.object({ name: z.string(), type: z.string() })),
      /** The files that are done and still in the folder. */
      files: z.array(z.string()),
      /** The file that is being read, and the slots of its records. */
      current: z.object({ name: z.string(), from: count, to: count }).optional(),
    })
    .optional(),
});

export type CheckpointState = z.infer<typeof STATE>;

export const digestOf = (text: string): string => createHash('sha256').update(text).digest('hex');

function parse(bytes: Buffer, path: string): CheckpointState {
  const broken = (cause: string): InputError =>
    new InputError(
      `the checkpoint ${path} is broken: ${cause}. Restore it, or start again with a new checkpoint and --overwrite.`,
    );
  let stored: { keytwinCheckpoint?: unknown; state?: unknown; digest?: unknown } | null;
  try {
    stored = JSON.parse(decodeDocument(bytes, path)) as typeof stored;
  } catch {
    throw broken('it is not whole JSON');
  }
  const version = stored?.keytwinCheckpoint;
  if (typeof version === 'number' && version > VERSION)
    throw new InputError(
      `the checkpoint ${path} has version ${version}, and this keytwin reads up to ${VERSION}. Upgrade keytwin.`,
    );
  if (version !== VERSION) throw broken('keytwin did not write it');
  const { data } = STATE.safeParse(stored?.state);
  if (!data || stored?.digest !== digestOf(JSON.stringify(stored?.state)))
    throw broken('it has been changed');
  return data;
}

/** An open checkpoint file. It is replaced atomically on each save, and locked so that only one run uses it. */
export class Checkpoint {
  private constructor(
    readonly path: string,
    readonly earlier: CheckpointState | undefined,
    readonly release: () => Promise<void>,
  ) {}

  /** `location` is the file, or a folder to keep it in. */
  static async open(duckdb: DuckDb, location: string): Promise<Checkpoint> {
    if (location.includes('://'))
      throw new InputError('--checkpoint is a file or a folder on this machine. Give a path.');
    const path = (await namesFolder(location)) ? join(location, 'checkpoint.json') : location;
    await onPath('write to', location, () => mkdir(dirname(path), { recursive: true }));
    const release = await onPath('write to', location, () => lock(resolve(path), duckdb.janitor));
    try {
      const bytes = (await statIfAny(path)) && (await onPath('read', path, () => readFile(path)));
      return new Checkpoint(path, bytes && parse(bytes, path), release);
    } catch (error) {
      await release();
      throw error;
    }
  }

  async save(state: CheckpointState): Promise<void> {
    const draft = join(dirname(this.path), `.${basename(this.path)}.next`);
    const stored = { keytwinCheckpoint: VERSION, state, digest: digestOf(JSON.stringify(state)) };
    await writeFile(draft, `${JSON.stringify(stored, undefined, 2)}\n`);
    await moveOver(draft, this.path);
  }
}
