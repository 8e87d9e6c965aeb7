import { readdir, rm, stat, writeFile } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { formatNamed, isWorkbookName } from '../src/disk/formats.js';
import type { DuckDb } from '../src/duckdb/duckdb.js';
import { InputError, onPath } from '../src/errors/input-error.js';
import type { StreamOptions } from './options.js';
import type { Clock } from './pacer.js';

const POLL_MS = 200;
/** A file is taken to be whole once it has not changed for this long. */
const SETTLE_MS = 1000;
/** How many of the last files are watched for changes after they were read. */
const RECENT_FILES = 16;
/** Single records are gathered into one batch for so long, or up to so many. */
const [GATHER_MS, MOST_GATHERED] = [100, 50_000];

/** A file of records. */
export interface Arrival {
  path: string;
  /** In the folder. Absent for records that keytwin wrote down itself. */
  name?: string;
}

/** Where a stream's records come from. */
export interface Arrivals {
  /** Waits for the next file. Undefined once there are no more, or the signal is aborted. */
  next(signal: AbortSignal): Promise<Arrival | undefined>;
  /** The names that have been given and are still in the folder. */
  given(): string[];
  close(): void;
}

/** The data files of a folder, oldest first. `first` is one that a run before had begun. */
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
  let seen = new Map<string, { look: string; since: number }>();

  async function settled(): Promise<string[]> {
    const names = new Set(await list());
    for (const known of [given, ignored]) for (const name of known) if (!names.has(name)) known.delete(name);
    const found: { name: string; time: number }[] = [];
    const looks = new Map<string, { look: string; since: number }>();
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
        const look = `${stats.size} ${stats.mtimeMs}`;
        const earlier = seen.get(name);
        const since = earlier?.look === look ? earlier.since : clock.now();
        looks.set(name, { look, since });
        // A copy may keep an old time while it grows, so the file must also look the same twice.
        if (earlier?.look === look && clock.now() - Math.min(since, stats.mtimeMs) >= SETTLE_MS)
          found.push({ name, time: stats.mtimeMs });
      }
    }
    seen = looks;
    return found.sort((a, b) => a.time - b.time || (a.name < b.name ? -1 : 1)).map(({ name }) => name);
  }

  return {
    async next(signal) {
      while (waiting.length === 0 && !signal.aborted) {
        const names = await settled();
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

/** As JSON.stringify, with every digit of a bigint. */
function jsonOf(value: unknown): string {
  if (typeof value === 'bigint') return String(value);
  if (Array.isArray(value)) return `[${value.map(jsonOf).join()}]`;
  if (typeof value !== 'object' || value === null || 'toJSON' in value) return JSON.stringify(value ?? null);
  const entries = value instanceof Map ? [...(value as Map<unknown, unknown>)] : Object.entries(value);
  return `{${entries.map(([key, inner]) => `${JSON.stringify(String(key))}:${jsonOf(inner)}`).join()}}`;
}

/** An iterable's records as files of JSON Lines. The first `skipped` are passed over, and the next `first` come as one. */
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
  let asked: Promise<IteratorResult<unknown>> | undefined;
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
      const isShort = (): boolean => count < skipped + first;
      while (!signal.aborted && (isShort() || (!enough.signal.aborted && lines.length < MOST_GATHERED))) {
        const asking = (asked ??= source.next());
        const item = await new Promise<IteratorResult<unknown> | undefined>((resolve, reject) => {
          wake = () => resolve(undefined);
          asking.then(resolve, reject);
        });
        if (item?.done) break;
        if (!item) continue;
        asked = undefined;
        for (const record of [item.value].flat()) {
          if (typeof record !== 'object' || record === null || Array.isArray(record))
            throw new InputError(`record ${count + 1} is not an object. Give objects, or arrays of them.`);
          if (count++ < skipped) continue;
          // A field of keytwin's own lets a record have no other.
          if (lines.push(jsonOf({ ...record, 'keytwin record': true })) === 1)
            void clock.sleep(GATHER_MS, enough.signal).then(() => enough.signal.aborted || stop());
        }
        if (Array.isArray(item.value) && lines.length > 0 && !isShort()) break;
      }
      enough.abort();
      signal.removeEventListener('abort', stop);
      if (isShort() && !signal.aborted)
        throw new InputError(
          `the records end after ${count}, and the checkpoint has had ${skipped + first}. Give them all again, from the first.`,
        );
      await rm(path, { force: true });
      if (lines.length === 0 || isShort()) return undefined;
      await writeFile(path, `${lines.join('\n')}\n`);
      return { path };
    },
    given: () => [],
    // Not awaited, since a source that is waiting for a record ends only once it has one.
    close: () => void source.return().catch(() => undefined),
  };
}
