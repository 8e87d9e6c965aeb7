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
  /** By which a sink knows the stream's commits. */
  id: z.uuid(),
  /** A digest of the spec or the histograms' keys, and of the fields and delays. */
  fingerprint: z.string(),
  /** A digest of each other input that decides the rows. The first release wrote none. */
  inputs: z.record(z.string(), z.string()).optional(),
  seed: count,
  /** The last day of a schema's dates, which would otherwise move with the calendar. */
  maxDate: z.string().optional(),
  /** Where the clock started. */
  start: z.string(),
  epochs: z.array(
    z.object({ slot: count, time: z.string(), rows: z.number().positive(), batches: count, interval: count }),
  ),
  /** The slots and the commits that are done. */
  slot: count,
  commit: count,
  floor: count,
  /** The last commit in which each table had rows. */
  commits: z.array(count),
  /** The next commit, which is written here before it is made. The run that finds it makes the same one again. */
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

export type State = z.infer<typeof STATE>;

export const digestOf = (text: string): string => createHash('sha256').update(text).digest('hex');

function parse(bytes: Buffer, path: string): State {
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

/** Where a stream has come to, in one file that is replaced whole. One run at a time holds it. */
export class Checkpoint {
  private constructor(
    readonly path: string,
    readonly earlier: State | undefined,
    readonly release: () => Promise<void>,
  ) {}

  /** `place` is the file, or a folder for it. */
  static async open(duckdb: DuckDb, place: string): Promise<Checkpoint> {
    if (place.includes('://'))
      throw new InputError('--checkpoint is a file or a folder on this machine. Give a path.');
    const path = (await namesFolder(place)) ? join(place, 'checkpoint.json') : place;
    await onPath('write to', place, () => mkdir(dirname(path), { recursive: true }));
    const release = await onPath('write to', place, () => lock(resolve(path), duckdb.janitor));
    try {
      const bytes = (await statIfAny(path)) && (await onPath('read', path, () => readFile(path)));
      return new Checkpoint(path, bytes && parse(bytes, path), release);
    } catch (error) {
      await release();
      throw error;
    }
  }

  async save(state: State): Promise<void> {
    const draft = join(dirname(this.path), `.${basename(this.path)}.next`);
    const stored = { keytwinCheckpoint: VERSION, state, digest: digestOf(JSON.stringify(state)) };
    await writeFile(draft, `${JSON.stringify(stored, undefined, 2)}\n`);
    await moveOver(draft, this.path);
  }
}
