import { setTimeout } from 'node:timers/promises';
import { batchOf, slotAt, type Epoch } from './epochs.js';

/** Real time, in milliseconds. Tests give their own. */
export interface Clock {
  /** Since 1970. It never goes back. */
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
export interface Cut {
  to: number;
  /** When its last row is to go out, and when its first was. Absent where rows go as fast as they are taken. */
  due?: { last: number; first: number };
}

/** Decides where commits end. */
export interface Pacer {
  /** How many commits may be made ready at once. */
  depth: number;
  /** When the stream ends in real time. */
  deadline?: number;
  /** Whether that ends it before its rows do. */
  isTimed?: boolean;
  /** Undefined at the end of the stream. */
  next(from: number): Cut | undefined | Promise<Cut | undefined>;
}

/** Batches of one size, with no waiting. Where no reader can tell them apart, many go in one commit. */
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

interface Steady {
  epoch: Epoch;
  clock: Clock;
  first: number;
  end: number;
  /** The most rows of a commit that catches up. */
  most: number;
  /** In microseconds. */
  duration?: number;
}

/** Every batch is due at a time counted from the start, so no delay adds up. Those that are overdue go as one commit. */
export function steadyPacer({ epoch, clock, first, end, most, duration }: Steady): Pacer {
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
