// Supplies the input of a stream that is driven by records: the files that appear in a `--watch` folder, or the
// objects of a `records` iterable, which are collected into temporary JSON Lines files. inbox.ts reads those files.
import { readdir, rm, stat, writeFile } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { formatNamed, isWorkbookName } from '../src/disk/formats.js';
import type { DuckDb } from '../src/duckdb/duckdb.js';
import { InputError, onPath } from '../src/errors/input-error.js';
import type { StreamOptions } from './options.js';
import type { Clock } from './pacer.js';

const POLL_MS = 200;
/** A file counts as completely written once it has not changed for this long. */
const SETTLE_MS = 1000;
/** How many of the last files are watched for changes after they were read. */
const RECENT_FILES = 16;
/** Single records are collected into one batch for this long, or until there are this many. */
const [GATHER_MS, MAX_GATHERED] = [100, 50_000];

/** A file of records. */
export interface Arrival {
  path: string;
  /** Its name in the watched folder. Absent for a temporary file that holds an iterable's records. */
  name?: string;
}

/** Where a stream's records come from. */
export interface Arrivals {
  /** Waits for the next file. Returns undefined once there are no more, or the signal is aborted. */
  next(signal: AbortSignal): Promise<Arrival | undefined>;
  /** The names of the files that `next` has returned and that are still in the folder. */
  given(): string[];
  close(): void;
}

/**
 * Polls a folder for data files, and returns them oldest first. `done` lists the files that earlier runs finished,
 * and `first` is the file that the last run left half read.
 */
export async function watchFolder(
  { watch: folder = '', onNotice }: StreamOptions,
  clock: Clock,
  { done, first, checkpoint }: { done: string[]; first?: string; checkpoint?: string },
): Promise<Arrivals> {
  const list = (): Promise<string[]> => onPath('watch', folder, () => readdir(folder));
  await list();
  const given = new Set(done);
  const ignored = new Set<string>();
  const recent = new Map<string, number>();
  const waiting = first === undefined ? [] : [first];
  let seen = new Map<string, { signature: string; since: number }>();

  async function findCompleteFiles(): Promise<string[]> {
    const names = new Set(await list());
    for (const known of [given, ignored]) for (const name of known) if (!names.has(name)) known.delete(name);
    const found: { name: string; time: number }[] = [];
    const signatures = new Map<string, { signature: string; since: number }>();
    for (const name of names) {
      const path = join(folder, name);
      const isHidden =
        /^[._~]|\.(tmp|part|partial)$/.test(name) || resolve(path) === resolve(checkpoint ?? '');
      if (isHidden || ignored.has(name) || (given.has(name) && !recent.has(name))) continue;
      const stats = await stat(path).catch(() => undefined);
      if (!stats) continue;
      if (given.has(name)) {
        if (recent.get(name) !== stats.size && recent.delete(name))
          onNotice?.(
            `${path} has changed since it was read, and is not read again. Write each file under a hidden name, and then rename it.`,
          );
      } else if (!stats.isFile() || (formatNamed(name) === undefined && !isWorkbookName(name))) {
        ignored.add(name);
        onNotice?.(`Left out ${path}, which is not a file with a data extension.`);
      } else if (stats.size > 0) {
        const signature = `${stats.size} ${stats.mtimeMs}`;
        const earlier = seen.get(name);
        const since = earlier?.signature === signature ? earlier.since : clock.now();
        signatures.set(name, { signature, since });
        // A file that is being copied may keep an old modification time while it grows, so its size and time must
        // also be unchanged between two polls.
        if (earlier?.signature === signature && clock.now() - Math.min(since, stats.mtimeMs) >= SETTLE_MS)
          found.push({ name, time: stats.mtimeMs });
      }
    }
    seen = signatures;
    return found.sort((a, b) => a.time - b.time || (a.name < b.name ? -1 : 1)).map(({ name }) => name);
  }

  return {
    async next(signal) {
      while (waiting.length === 0 && !signal.aborted) {
        const names = await findCompleteFiles();
        for (const name of names) waiting.push(name);
        if (names.length === 0) await clock.sleep(POLL_MS, signal);
      }
      const name = signal.aborted ? undefined : waiting.shift();
      if (name === undefined) return undefined;
      const path = join(folder, name);
      given.add(name);
      recent.set(name, (await onPath('read', path, () => stat(path))).size);
      for (const old of [...recent.keys()].slice(0, -RECENT_FILES)) recent.delete(old);
      return { path, name };
    },
    given: () => [...given],
    close: () => undefined,
  };
}

/** Works like JSON.stringify, but also writes maps, and bigints with all their digits. */
function toJson(value: unknown): string {
  if (typeof value === 'bigint') return String(value);
  if (Array.isArray(value)) return `[${value.map(toJson).join()}]`;
  if (typeof value !== 'object' || value === null || 'toJSON' in value) return JSON.stringify(value ?? null);
  const entries = value instanceof Map ? [...(value as Map<unknown, unknown>)] : Object.entries(value);
  return `{${entries.map(([key, inner]) => `${JSON.stringify(String(key))}:${toJson(inner)}`).join()}}`;
}

/**
 * Collects an iterable's records into JSON Lines files. When resuming, the first `skipped` records are dropped
 * because they are committed, and the next `first` come in one file because they form the commit that must be
 * repeated.
 */
export function gatherRecords(
  duckdb: DuckDb,
  records: NonNullable<StreamOptions['records']>,
  clock: Clock,
  { skipped, first }: { skipped: number; first: number },
): Arrivals {
  const source = (async function* () {
    yield* records;
  })();
  const path = duckdb.freshPath('jsonl');
  duckdb.nameAs(path, 'the records');
  let pendingItem: Promise<IteratorResult<unknown>> | undefined;
  let count = 0;

  return {
    async next(signal) {
      const lines: string[] = [];
      const enough = new AbortController();
      let wake = (): void => undefined;
      const stop = (): void => {
        enough.abort();
        wake();
      };
      signal.addEventListener('abort', stop);
      const isCatchingUp = (): boolean => count < skipped + first;
      while (!signal.aborted && (isCatchingUp() || (!enough.signal.aborted && lines.length < MAX_GATHERED))) {
        const request = (pendingItem ??= source.next());
        const item = await new Promise<IteratorResult<unknown> | undefined>((resolve, reject) => {
          wake = () => resolve(undefined);
          request.then(resolve, reject);
        });
        if (item?.done) break;
        if (!item) continue;
        pendingItem = undefined;
        for (const record of [item.value].flat()) {
          if (typeof record !== 'object' || record === null || Array.isArray(record))
            throw new InputError(`record ${count + 1} is not an object. Give objects, or arrays of them.`);
          if (count++ < skipped) continue;
          // The marker field gives an empty record a column, without which the file could not be read as a table.
          if (lines.push(toJson({ ...record, 'keytwin record': true })) === 1)
            void clock.sleep(GATHER_MS, enough.signal).then(() => enough.signal.aborted || stop());
        }
        if (Array.isArray(item.value) && lines.length > 0 && !isCatchingUp()) break;
      }
      enough.abort();
      signal.removeEventListener('abort', stop);
      if (isCatchingUp() && !signal.aborted)
        throw new InputError(
          `the records end after ${count}, and the checkpoint has had ${skipped + first}. Give them all again, from the first.`,
        );
      await rm(path, { force: true });
      if (lines.length === 0 || isCatchingUp()) return undefined;
      await writeFile(path, `${lines.join('\n')}\n`);
      return { path };
    },
    given: () => [],
    // This is not awaited, since an iterable that is waiting for a record cannot end until it gets one.
    close: () => void source.return().catch(() => undefined),
  };
}
