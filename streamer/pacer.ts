// Decides where each commit of a stream ends and when it is due: at a steady rate in real time (--rows-per-second),
// or at once on a simulated clock (--rows-per-batch).
import { setTimeout } from 'node:timers/promises';
import { batchOf, slotAt, type Epoch } from './epochs.js';

/** Real time, in milliseconds. Tests give their own. */
export interface Clock {
  /** The time since 1970. It never decreases. */
  now(): number;
  /** Ends early, and without an error, if the signal is aborted. */
  sleep(milliseconds: number, signal: AbortSignal): Promise<void>;
}

export const REAL_CLOCK: Clock = {
  now: () => performance.timeOrigin + performance.now(),
  sleep: (milliseconds, signal) =>
    setTimeout(Math.min(milliseconds, 2 ** 31 - 1), undefined, { signal }).catch(() => undefined),
};

export async function sleepUntil(clock: Clock, time: number, signal: AbortSignal): Promise<void> {
  while (!signal.aborted && clock.now() < time) await clock.sleep(Math.ceil(time - clock.now()), signal);
}

/** The end of a commit's slots. */
export interface CommitEnd {
  to: number;
  /** When its last and its first row are due. Absent if rows are written as fast as the sink takes them. */
  due?: { last: number; first: number };
}

/** Decides where commits end. */
export interface Pacer {
  /** How many commits may be prepared at once. */
  depth: number;
  /** When the stream ends in real time. */
  deadline?: number;
  /** Whether the deadline comes before the rows run out. */
  isTimed?: boolean;
  /** Returns the end of the commit that starts at a slot, or undefined at the end of the stream. */
  next(from: number): CommitEnd | undefined | Promise<CommitEnd | undefined>;
}

/**
 * Makes batches of one size without waiting. If no reader can tell batches apart, a commit joins up to `joined` rows.
 */
export function simulatedPacer(
  epoch: Epoch,
  end: number,
  joined: number | undefined,
  threads: number,
): Pacer {
  let commits = 0;
  return {
    depth: threads + 1,
    next(from) {
      // The first commits are small, so that rows soon reach a pipe.
      const to = joined
        ? from + Math.min(joined, 1024 * 4 ** commits++)
        : slotAt(epoch, batchOf(epoch, from) + 1);
      return from < end ? { to: Math.min(to, end) } : undefined;
    },
  };
}

interface SteadyPacerOptions {
  epoch: Epoch;
  clock: Clock;
  first: number;
  end: number;
  /** The most rows in a commit that catches up on overdue batches. */
  most: number;
  /** In microseconds. */
  duration?: number;
}

/**
 * Each batch is due at a time counted from the start, so delays do not accumulate. Overdue batches are joined into
 * one commit.
 */
export function steadyPacer({ epoch, clock, first, end, most, duration }: SteadyPacerOptions): Pacer {
  const interval = epoch.interval / 1000;
  const passed = first > epoch.slot ? batchOf(epoch, first - 1) + 1 : 0;
  const start = clock.now();
  const origin = start - passed * interval;
  const deadline = duration === undefined ? undefined : start + duration / 1000;
  const allowed =
    duration === undefined
      ? Infinity
      : Number((BigInt(duration) * BigInt(epoch.rows)) / (BigInt(epoch.batches) * BigInt(epoch.interval)));
  const last = Math.min(end, first + allowed);
  const dueOf = (slot: number): number =>
    Math.min(origin + (batchOf(epoch, slot) + 1) * interval, deadline ?? Infinity);
  return {
    depth: 2,
    deadline,
    isTimed: last < end,
    next(from) {
      if (from >= last) return undefined;
      const own = slotAt(epoch, batchOf(epoch, from) + 1);
      const overdue = slotAt(epoch, Math.floor((clock.now() - origin) / interval));
      const to = Math.min(last, Math.max(Math.min(own, from + 10 * most), Math.min(overdue, from + most)));
      return { to, due: { first: dueOf(from), last: dueOf(to - 1) } };
    },
  };
}
