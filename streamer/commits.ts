import type { DuckDb } from '../src/duckdb/duckdb.js';
import type { Plan } from '../src/plan/plan.js';
import { fullName } from '../src/schema/types.js';
import type { StreamSink, StreamDestination } from '../src/backend/stream-sink.js';
import type { Checkpoint, State } from './checkpoint.js';
import type { Span } from './deliveries.js';
import { timeOf } from './epochs.js';
import type { Inbox } from './inbox.js';
import { discard, makeFile, makeRecords, type Made } from './outlets.js';
import { sleepUntil, type Clock, type Cut, type Pacer } from './pacer.js';
import type { TableRows } from './table-rows.js';

/** One table's rows of one commit. */
export interface StreamBatch<Row = Record<string, unknown>> {
  table: string;
  /** Empty where an output has taken them. */
  rows: Row[];
  count: number;
  /** The stream's clock at the start of the commit. */
  time: Date;
  /** How many seconds after their time the rows went out. 0 where there is no real time to keep. */
  lag: number;
  /** Where they went. */
  place?: string;
}

export interface Lane {
  plan: Plan;
  rows: TableRows;
  outlet?: StreamDestination;
}

interface Line {
  duckdb: DuckDb;
  /** Parents first. */
  lanes: Lane[];
  feed?: StreamSink;
  checkpoint?: Checkpoint;
  inbox?: Inbox;
  clock: Clock;
  signal: AbortSignal;
}

interface Ready {
  span: Span;
  due?: Cut['due'];
  parts: Promise<(Made & { table: number })[]>;
}

/** How long after a run's end its last rows may still start out. Past that, the sink is too slow to wait for. */
const GRACE_MS = 1000;

/**
 * Makes commits and keeps their record. Each is written to the checkpoint before it is made, so a run after a crash
 * knows the one that may be half done, and makes exactly that one again.
 */
export class Commits {
  private files = 0;

  constructor(
    private readonly line: Line,
    readonly state: State,
  ) {}

  private prepare(span: Span, horizon: number, due?: Cut['due']): Ready {
    const { duckdb, lanes, feed } = this.line;
    const index = feed?.isSeamless ? this.files++ : 0;
    const making = async (): Promise<Awaited<Ready['parts']>> => {
      const parts: Awaited<Ready['parts']> = [];
      for (const [table, { plan, rows, outlet }] of lanes.entries()) {
        const made = await rows.use(span, horizon, (query) =>
          outlet ? makeFile(duckdb, plan, query, outlet, index) : makeRecords(duckdb, plan, query),
        );
        // The first text has the header, even if all its rows were held back.
        if (made && (made.rows > 0 || (feed?.isSeamless && index === 0))) parts.push({ ...made, table });
        else if (made) await discard([made]);
      }
      return parts;
    };
    const parts = making();
    // Its turn has not come, and may never.
    parts.catch(() => undefined);
    return { span, due, parts };
  }

  async save(pending?: State['pending']): Promise<void> {
    const { checkpoint, inbox } = this.line;
    if (checkpoint) await checkpoint.save({ ...this.state, pending, input: inbox?.stateAt(this.state.slot) });
  }

  private async *commit({ span, due, parts: making }: Ready, isRepeat = false): AsyncGenerator<StreamBatch> {
    const { lanes, feed, clock, inbox } = this.line;
    const { state } = this;
    const parts = await making;
    await this.save({ to: span.to, isFlush: span.isFlush });
    await feed?.commit(state.commit + 1, parts, isRepeat);
    await discard(parts);
    const micros = inbox ? await inbox.timeOf(span.from) : timeOf(state.epochs, span.from);
    const lag = due ? Math.max(0, clock.now() - due.first) / 1000 : 0;
    const batches = parts.map(({ table, rows: count, records }) => {
      const { plan, outlet } = lanes[table] as Lane;
      const time = new Date(Number(micros / 1000n));
      return {
        table: fullName(plan),
        rows: records,
        count,
        time,
        lag,
        ...(outlet && { place: outlet.label }),
      };
    });
    // With no sink, a batch is done once its reader asks for the next.
    if (!feed) yield* batches;
    Object.assign(
      state,
      { slot: span.to, commit: state.commit + 1, pending: undefined },
      span.isFlush && { floor: span.to },
    );
    for (const { table } of parts) state.commits[table] = state.commit;
    // Where a wait follows, a crash during it then repeats nothing.
    if (due ?? inbox) await this.save();
    if (feed) yield* batches.filter(({ count }) => count > 0);
  }

  private spanTo(from: number, { to, isFlush }: NonNullable<State['pending']>): Span {
    return { from, to, floor: this.state.floor, isFlush };
  }

  /** Makes the commit that a run before may have left half done. */
  async *repeat(): AsyncGenerator<StreamBatch> {
    const { pending, slot } = this.state;
    if (!pending || (this.line.inbox && !(await this.line.inbox.reach(slot)))) return;
    yield* this.commit(this.prepare(this.spanTo(slot, pending), pending.to), true);
  }

  /** Runs until the pacer or the signal ends it. `horizon` is the slot up to which rows may be made ahead. */
  async *run(pacer: Pacer, horizon: number): AsyncGenerator<StreamBatch> {
    const { clock, signal, inbox } = this.line;
    const queue: Ready[] = [];
    const { deadline = Infinity } = pacer;
    const isStopped = (): boolean => signal.aborted;
    try {
      // Records that have been taken go out even after the signal, since their source may not give them again.
      for (let from = this.state.slot; !isStopped() && clock.now() < deadline + GRACE_MS;) {
        for (let cut; queue.length < pacer.depth && (cut = await pacer.next(from)); from = cut.to)
          queue.push(this.prepare(this.spanTo(from, cut), horizon, cut.due));
        const [ready] = queue;
        await sleepUntil(clock, ready ? (ready.due?.last ?? 0) : pacer.isTimed ? deadline : 0, signal);
        if (!ready || (!inbox && isStopped())) break;
        yield* this.commit(queue.shift() as Ready);
      }
    } finally {
      await Promise.allSettled(queue.map(async ({ parts }) => discard(await parts)));
    }
  }

  /** Sends the rows that are still held back. */
  async *flush(): AsyncGenerator<StreamBatch> {
    const { slot, floor } = this.state;
    if (floor < slot) yield* this.commit(this.prepare(this.spanTo(slot, { to: slot, isFlush: true }), slot));
  }
}
