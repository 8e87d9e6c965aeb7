import { InputError } from '../src/errors/input-error.js';
import type { Outlet } from '../src/sinks/feed.js';
import { digestOf, type Checkpoint, type State } from './checkpoint.js';
import type { Pace } from './epochs.js';
import { hasRecords, microsOf, type StreamOptions } from './options.js';
import type { Endless } from './origin.js';

// What ties a checkpoint to its rows and to its output.

/** JSON that depends on no order of keys, and on no way of writing a number. */
function canonical(value: unknown): string {
  return JSON.stringify(value, (_, inner: unknown) => {
    if (['bigint', 'number', 'function'].includes(typeof inner)) return String(inner);
    if (typeof inner !== 'object' || inner === null || Array.isArray(inner)) return inner;
    return Object.fromEntries(Object.entries(inner).sort(([a], [b]) => (a < b ? -1 : 1)));
  });
}

function fingerprintOf({ identity, plans }: Endless, options: StreamOptions, pace: Pace): string {
  const { idField, timestampField, late = 0, outOfOrder = 0, duplicates = 0 } = options;
  // Delays count in slots, so with any of them the pace decides what a commit holds.
  const disorder = late + outOfOrder + duplicates > 0 && [
    late,
    outOfOrder,
    duplicates,
    microsOf(options.lateBy),
    pace,
  ];
  const tables = plans.map(({ table, rows, columns }) => [table, rows, columns.map(({ name }) => name)]);
  return digestOf(canonical([identity, tables, idField, timestampField, hasRecords(options), disorder]));
}

/** The checkpoint's state, or that of a new stream. Fails if the checkpoint is of other rows. */
export function stateOf(
  checkpoint: Checkpoint | undefined,
  endless: Endless,
  options: StreamOptions,
  { id, pace, start }: { id: string; pace: Pace; start: string },
): State {
  const { seed, maxDate, plans } = endless;
  const fingerprint = fingerprintOf(endless, options, pace);
  const earlier = checkpoint?.earlier;
  if (!earlier)
    return {
      id,
      fingerprint,
      seed,
      maxDate,
      start,
      epochs: [],
      slot: 0,
      commit: 0,
      floor: 0,
      commits: plans.map(() => 0),
    };
  const other =
    earlier.seed !== seed
      ? `the seed ${earlier.seed}, and this one has ${seed}`
      : earlier.fingerprint !== fingerprint
        ? 'another spec, schema or histogram, or other fields or delays'
        : options.startTimestamp !== undefined &&
          earlier.start !== start &&
          `a clock that started at ${earlier.start}`;
  if (other)
    throw new InputError(
      `the checkpoint ${checkpoint.path} is of a stream with ${other}. Run that stream, or give a new checkpoint.`,
    );
  return structuredClone(earlier);
}

/** Fails unless each table that keeps a record has exactly the commits that the checkpoint says it has. */
export function checkOutlets(outlets: Outlet[], { commit, commits, pending }: State): void {
  for (const [index, { committed, place }] of outlets.entries()) {
    if (committed === undefined) continue;
    if (committed > commit + (pending ? 1 : 0))
      throw new InputError(
        `the checkpoint is older than ${place}, so rows would repeat. Restore the latest checkpoint.`,
      );
    if (committed < (commits[index] ?? 0))
      throw new InputError(
        `${place} lacks rows that the checkpoint has as written, so there would be a gap. Give the stream's own output, or a new checkpoint and --overwrite.`,
      );
  }
}
