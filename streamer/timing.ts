// Turns a stream's timing options into what the commit loop needs: its rate, the delays of late and repeated rows, and
// the pacer, which decides when each commit is due.
import { parseMoment } from '../generator/values/literals.js';
import type { StreamSink } from '../src/backend/stream-sink.js';
import type { CheckpointState } from './checkpoint.js';
import type { Disorder } from './deliveries.js';
import { paceOf, slotAt, timeAt, withEpoch, type Epoch, type Pace } from './epochs.js';
import { microsOf, type StreamOptions } from './options.js';
import { simulatedPacer, steadyPacer, type Clock, type Pacer } from './pacer.js';

const SECOND = 1_000_000;
const DEFAULT_LATENESS = 10 * SECOND;
/** The most rows of a commit that joins several batches: in a file, and as objects in memory. */
const [MAX_JOINED, MAX_OBJECTS] = [200_000, 20_000];

/** The default interval is longer for a sink in which each batch is a file or a transaction. */
export function paceFor(
  { rowsPerSecond, rowsPerBatch = 1, batchInterval }: StreamOptions,
  sink: StreamSink | undefined,
): Pace {
  const isFine = rowsPerSecond !== undefined && (!sink || sink.isSeamless);
  const interval = microsOf(batchInterval) ?? (isFine ? SECOND / 10 : SECOND);
  return rowsPerSecond === undefined
    ? { rows: rowsPerBatch, batches: 1, interval }
    : paceOf(rowsPerSecond, interval);
}

export function disorderOf(options: StreamOptions, { rows, batches, interval }: Pace): Disorder | undefined {
  const { late = 0, outOfOrder = 0, duplicates = 0 } = options;
  if (late + outOfOrder + duplicates === 0) return undefined;
  const lateBatches = Math.ceil((microsOf(options.lateBy) ?? DEFAULT_LATENESS) / interval);
  const slotsOf = (count: number): number => Math.min(1e15, Math.ceil((count * rows) / batches));
  return { late, outOfOrder, duplicates, lateSlots: slotsOf(lateBatches), shortSlots: slotsOf(1) };
}

interface Timing {
  options: StreamOptions;
  pace: Pace;
  disorder?: Disorder;
  clock: Clock;
  /** The slot at which the stream ends, whatever the time. */
  end: number;
  /** Whether the clock counts from a given start, instead of following real time. */
  isPinned: boolean;
  sink?: StreamSink;
  duckdb: { threads: number };
}

/** Starts this run's epoch in `state`, and returns its pacer. The horizon is a slot that the run will not pass. */
export function startPacer(state: CheckpointState, timing: Timing): { pacer: Pacer; horizon: number } {
  const { options, pace, disorder, clock, isPinned, sink, duckdb } = timing;
  const start = parseMoment(state.start);
  const pinnedTime = state.epochs.length === 0 ? start : undefined;
  const time = isPinned ? pinnedTime : BigInt(Math.floor(clock.now())) * 1000n;
  // An old epoch stays for as long as one of its rows may still come.
  const oldest = disorder ? Math.max(state.floor, state.slot - disorder.lateSlots) : state.slot;
  state.epochs = withEpoch(state.epochs, pace, state.slot, time).filter(
    (_, index, all) => (all[index + 1]?.slot ?? Infinity) > oldest,
  );
  const epoch = state.epochs.at(-1) as Epoch;
  const duration = microsOf(options.duration);
  if (options.rowsPerSecond !== undefined) {
    const most = sink ? MAX_JOINED : MAX_OBJECTS;
    const pacer = steadyPacer({ epoch, clock, first: state.slot, end: timing.end, most, duration });
    return { pacer, horizon: timing.end };
  }
  // Several tables are interleaved batch by batch, so joining their batches would change the output.
  const isJoined = sink?.isSeamless && state.commits.length === 1;
  const left = duration === undefined ? undefined : Number(start + BigInt(duration) - timeAt(epoch, 0));
  const end = Math.min(
    timing.end,
    left === undefined ? Infinity : slotAt(epoch, Math.ceil(left / epoch.interval)),
  );
  const pacer = simulatedPacer(epoch, end, isJoined ? MAX_JOINED : undefined, duckdb.threads);
  return { pacer, horizon: end };
}
