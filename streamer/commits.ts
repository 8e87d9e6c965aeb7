// The commit loop of a stream. It prepares the rows of upcoming commits, waits until each is due, writes it to the
// sink, and records it in the checkpoint.
import type { DuckDb } from '../src/duckdb/duckdb.js';
import type { Plan } from '../src/plan/plan.js';
import { fullName } from '../src/schema/types.js';
import type { StreamSink, StreamDestination } from '../src/backend/stream-sink.js';
import type { Checkpoint, CheckpointState } from './checkpoint.js';
import type { SlotRange } from './deliveries.js';
import { timeOf } from './epochs.js';
import type { Inbox } from './inbox.js';
import { discard, renderFile, renderRecords, type RenderedRows } from './render.js';
import { sleepUntil, type Clock, type CommitEnd, type Pacer } from './pacer.js';
import type { TableRows } from './table-rows.js';

/** One table's rows of one commit. */
export interface StreamBatch<Row = Record<string, unknown>> {
  table: string;
  /** Empty if the rows were written to an output. */
  rows: Row[];
  count: number;
  /** The stream's clock at the start of the commit. */
  time: Date;
  /** How many seconds behind schedule the rows were written. It is 0 for a stream that is not paced in real time. */
  lag: number;
  /** Where the rows were written. */
  place?: string;
}

export interface StreamTable {
  plan: Plan;
  rows: TableRows;
  destination?: StreamDestination;
}

interface CommitContext {
  duckdb: DuckDb;
  /** Parents first. */
  tables: StreamTable[];
  sink?: StreamSink;
  checkpoint?: Checkpoint;
  inbox?: Inbox;
  clock: Clock;
  signal: AbortSignal;
}

interface PreparedCommit {
  slots: SlotRange;
  due?: CommitEnd['due'];
  parts: Promise<(RenderedRows & { table: number })[]>;
}

/** How long after a run's deadline a commit may still start. After that, the sink is too slow to wait for. */
const GRACE_MS = 1000;

/**
 * Each commit is recorded in the checkpoint before it is made, as in a write-ahead log. A run after a crash therefore
 * knows which commit may be half done, and repeats exactly that one.
 */
export class Commits {
  private files = 0;

  constructor(
    private readonly context: CommitContext,
    readonly state: CheckpointState,
  ) {}

  private prepare(slots: SlotRange, horizon: number, due?: CommitEnd['due']): PreparedCommit {
    const { duckdb, tables, sink } = this.context;
    const index = sink?.isSeamless ? this.files++ : 0;
    const making = async (): Promise<Awaited<PreparedCommit['parts']>> => {
      const parts: Awaited<PreparedCommit['parts']> = [];
      for (const [table, { plan, rows, destination }] of tables.entries()) {
        const rendered = await rows.use(slots, horizon, (query) =>
          destination
            ? renderFile(duckdb, plan, query, destination, index)
            : renderRecords(duckdb, plan, query),
        );
        // The first piece of continuous text carries the header, so it is kept even if all its rows were held back.
        if (rendered && (rendered.rows > 0 || (sink?.isSeamless && index === 0)))
          parts.push({ ...rendered, table });
        else if (rendered) await discard([rendered]);
      }
      return parts;
    };
    const parts = making();
    // An error surfaces when this commit's turn comes. If that never happens, it must not be an unhandled rejection.
    parts.catch(() => undefined);
    return { slots, due, parts };
  }

  async save(pending?: CheckpointState['pending']): Promise<void> {
    const { checkpoint, inbox } = this.context;
    if (checkpoint) await checkpoint.save({ ...this.state, pending, input: inbox?.stateAt(this.state.slot) });
  }

  private async *commit(
    { slots, due, parts: making }: PreparedCommit,
    isRepeat = false,
  ): AsyncGenerator<StreamBatch> {
    const { tables, sink, clock, inbox } = this.context;
    const { state } = this;
    const parts = await making;
    await this.save({ to: slots.to, isFlush: slots.isFlush });
    await sink?.commit(state.commit + 1, parts, isRepeat);
    await discard(parts);
    const micros = inbox ? await inbox.timeOf(slots.from) : timeOf(state.epochs, slots.from);
    const lag = due ? Math.max(0, clock.now() - due.first) / 1000 : 0;
    const time = new Date(Number(micros / 1000n));
    const batches = parts.map(({ table: index, rows: count, records }) => {
      const { plan, destination } = tables[index] as StreamTable;
      const table = fullName(plan);
      return { table, rows: records, count, time, lag, ...(destination && { place: destination.label }) };
    });
    // With no sink, a batch is done once its reader asks for the next.
    if (!sink) yield* batches;
    Object.assign(state, { slot: slots.to, commit: state.commit + 1, pending: undefined });
    if (slots.isFlush) state.floor = slots.to;
    for (const { table } of parts) state.commits[table] = state.commit;
    // A wait follows, so save now: a crash during the wait then repeats nothing.
    if (due ?? inbox) await this.save();
    if (sink) yield* batches.filter(({ count }) => count > 0);
  }

  private slotsTo(from: number, { to, isFlush }: NonNullable<CheckpointState['pending']>): SlotRange {
    return { from, to, floor: this.state.floor, isFlush };
  }

  /** Repeats the commit that an earlier run may have left half done. */
  async *repeat(): AsyncGenerator<StreamBatch> {
    const { pending, slot } = this.state;
    if (!pending || (this.context.inbox && !(await this.context.inbox.reach(slot)))) return;
    yield* this.commit(this.prepare(this.slotsTo(slot, pending), pending.to), true);
  }

  /** Runs until the pacer or the signal ends it. `horizon` is the slot up to which rows may be made ahead. */
  async *run(pacer: Pacer, horizon: number): AsyncGenerator<StreamBatch> {
    const { clock, signal, inbox } = this.context;
    const queue: PreparedCommit[] = [];
    const { deadline = Infinity } = pacer;
    const isStopped = (): boolean => signal.aborted;
    try {
      // Records that were already read are written even after the signal, since their source may not supply them
      // again.
      for (let from = this.state.slot; !isStopped() && clock.now() < deadline + GRACE_MS;) {
        for (let end; queue.length < pacer.depth && (end = await pacer.next(from)); from = end.to)
          queue.push(this.prepare(this.slotsTo(from, end), horizon, end.due));
        const [ready] = queue;
        await sleepUntil(clock, ready ? (ready.due?.last ?? 0) : pacer.isTimed ? deadline : 0, signal);
        if (!ready || (!inbox && isStopped())) break;
        yield* this.commit(queue.shift() as PreparedCommit);
      }
    } finally {
      await Promise.allSettled(queue.map(async ({ parts }) => discard(await parts)));
    }
  }

  /** Sends the rows that are still held back. */
  async *flush(): AsyncGenerator<StreamBatch> {
    const { slot, floor } = this.state;
    if (floor < slot) yield* this.commit(this.prepare(this.slotsTo(slot, { to: slot, isFlush: true }), slot));
  }
}
