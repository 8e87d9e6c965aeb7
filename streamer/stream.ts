import { randomUUID } from 'node:crypto';
import { attributeError } from '../generator/trials.js';
import { momentText, parseMoment } from '../generator/values/literals.js';
import { yieldingWithDuckDb, type DuckDb } from '../src/duckdb/duckdb.js';
import { InputError } from '../src/errors/input-error.js';
import { counted, listed } from '../src/errors/wording.js';
import type { Plan } from '../src/plan/plan.js';
import { fullName } from '../src/schema/types.js';
import type { StreamSink } from '../src/backend/stream-sink.js';
import { openStreamSink } from '../src/sinks/open-stream.js';
import { gatherRecords, watchFolder } from './arrivals.js';
import { Checkpoint } from './checkpoint.js';
import { Commits, type Lane, type StreamBatch } from './commits.js';
import { deliveryOf, type Span } from './deliveries.js';
import { Inbox } from './inbox.js';
import { checkStreamOptions, hasRecords, microsOf, type StreamOptions } from './options.js';
import type { Endless } from './origin.js';
import { REAL_CLOCK, sleepUntil, type Clock } from './pacer.js';
import { checkOutlets, stateOf } from './record.js';
import { Schedule } from './schedule.js';
import { withHoldingKeys, withNamedFields } from './shaping.js';
import { TableRows } from './table-rows.js';
import { disorderOf, paceFor, startPacer } from './timing.js';

const SIMULATED_START = '2025-01-01 00:00:00';
/** Rows that take about as long to make as it takes to prepare for many. */
const MANY_ROWS = 2_000_000;
/** Each file repeats the labels of an enum, which pays only in one of so many rows. */
const LARGE_BATCH = 50_000;

interface Opened {
  duckdb: DuckDb;
  options: StreamOptions;
  clock: Clock;
  signal: AbortSignal;
  id: string;
  checkpoint?: Checkpoint;
  feed?: StreamSink;
  inbox?: Inbox;
}

async function* flow(opened: Opened, endless: Endless): AsyncGenerator<StreamBatch> {
  const { duckdb, options, clock, id, checkpoint, feed, inbox } = opened;
  const notify = (notices: string[]): void =>
    new Set(notices).forEach((notice) => options.onNotice?.(notice));
  const schedule = new Schedule(endless.members, endless.isRenewed);
  if (schedule.length === 0)
    throw new InputError('every table has 0 rows, so there is nothing to stream. Give one rows.');
  const plans = schedule.order
    .map((name) => endless.plans.find((plan) => fullName(plan) === name) as Plan)
    .map((plan) => withHoldingKeys(withNamedFields(plan, options), schedule.cycles, options));
  const pace = paceFor(options, feed);
  const given =
    options.startTimestamp ??
    endless.now ??
    (options.rowsPerBatch === undefined ? undefined : SIMULATED_START);
  const pinned = given === undefined ? undefined : parseMoment(given);
  const start = momentText(pinned ?? BigInt(Math.floor(clock.now())) * 1000n);
  const state = await stateOf(checkpoint, endless, options, { id, pace, start });
  notify(endless.notices);

  const outlets = await feed?.start(plans);
  checkOutlets(outlets ?? [], state);
  const resumed = checkpoint?.earlier
    ? [`Going on after ${counted(state.slot, 'row')}, from ${checkpoint.path}.`]
    : [];
  notify([...(feed?.notices ?? []), ...resumed, ...(state.slot === 0 && !inbox ? schedule.notices : [])]);

  const disorder = disorderOf(options, pace);
  const end = Math.min(options.maxRows ?? Infinity, schedule.length);
  const expected = Math.min(
    MANY_ROWS,
    end - state.slot,
    inbox ? 0 : 60 * (options.rowsPerSecond ?? Infinity),
  );
  const lanes: Lane[] = [];
  for (const [index, whole] of plans.entries()) {
    const [outlet, name] = [outlets?.[index], fullName(whole)];
    const plan = outlet?.plan ?? whole;
    const deliver = (span: Span): ReturnType<typeof deliveryOf> =>
      inbox?.deliveryOf(span) ??
      deliveryOf(name, span, { schedule, epochs: state.epochs, seed: endless.seed, disorder });
    const takesEnums =
      outlet?.encoding.takesEnums === true && pace.rows / pace.batches >= LARGE_BATCH * plans.length;
    const rows = await TableRows.open(
      duckdb,
      plan,
      { expected: expected / plans.length, takesEnums },
      deliver,
    );
    lanes.push({ plan, outlet, rows });
  }

  const commits = new Commits({ ...opened, lanes }, state);
  yield* commits.repeat();
  if (state.pending) return;
  if (inbox) yield* commits.run(inbox, 0);
  else {
    const isPinned = pinned !== undefined;
    const { pacer, horizon } = startPacer(state, {
      options,
      pace,
      disorder,
      clock,
      end,
      isPinned,
      feed,
      threads: duckdb.threads,
    });
    // Commits are made side by side, and a statement's own thread spins while a worker has its work.
    await duckdb.run(`SET external_threads = ${Math.min(pacer.depth, duckdb.lanes)}`);
    yield* commits.run(pacer, horizon);
  }
  if (disorder) yield* commits.flush();
  if (state.slot === schedule.length && state.slot !== options.maxRows)
    notify(['The stream has ended, since every table is fixed or has used up the values of a unique key.']);
  if (state.commit > 0) await commits.save();
}

async function openInbox({ duckdb, options, clock, signal, checkpoint }: Opened): Promise<Inbox> {
  const { input, slot = 0, pending } = checkpoint?.earlier ?? {};
  const arrivals = options.records
    ? gatherRecords(duckdb, options.records, clock, { skipped: slot, first: (pending?.to ?? slot) - slot })
    : await watchFolder(options, clock, {
        done: input?.files ?? [],
        first: input?.current?.name,
        checkpoint: checkpoint?.path,
      });
  return new Inbox(duckdb, arrivals, options, clock, signal, input);
}

async function* streamOn(duckdb: DuckDb, options: StreamOptions, clock: Clock): AsyncGenerator<StreamBatch> {
  const ending = new AbortController();
  const end = (): void => ending.abort();
  if (options.signal?.aborted) end();
  options.signal?.addEventListener('abort', end);
  const opened: Opened = { duckdb, options, clock, signal: ending.signal, id: randomUUID() };
  try {
    opened.checkpoint =
      options.checkpoint === undefined ? undefined : await Checkpoint.open(duckdb, options.checkpoint);
    const earlier = opened.checkpoint?.earlier;
    opened.id = earlier?.id ?? opened.id;
    const origin =
      (options.histogram ?? options.histogramTable) === undefined
        ? await (await import('./from-spec.js')).fromSpec(duckdb, options, earlier)
        : await (await import('./from-histograms.js')).fromHistograms(duckdb, options);
    if (hasRecords(options)) {
      if (origin.tables.length > 1)
        throw new InputError(
          `records give the rows of one table, and there are several: ${listed(origin.tables.map(fullName))}. Name one with --table.`,
        );
      opened.inbox = await openInbox(opened);
    }
    const writer = { id: opened.checkpoint && opened.id, isResumed: earlier !== undefined };
    if (options.output !== undefined)
      opened.feed = await openStreamSink(duckdb, options.output, options, origin.tables, writer);

    const { inbox, feed = {} } = opened;
    const duration = inbox && microsOf(options.duration);
    if (duration) void sleepUntil(clock, clock.now() + duration / 1000, ending.signal).then(end);
    const fields = inbox ? await inbox.learnFields() : [];
    if (!fields) return;
    const endless = await origin.plan(feed, fields);
    if (inbox && endless.plans.some(({ source }) => source.kind !== 'range'))
      throw new InputError('records and a fact table would both give the table its rows. Leave one out.');
    if (inbox) inbox.readings = endless.readings;
    try {
      yield* flow(opened, endless);
    } catch (error) {
      throw attributeError(error, endless.risks);
    }
  } finally {
    end();
    options.signal?.removeEventListener('abort', end);
    opened.inbox?.close();
    await opened.feed?.close();
    await opened.checkpoint?.release();
  }
}

/** Nothing is made, and nothing is written, faster than the batches are taken. */
export async function* streamOf(options: StreamOptions, clock = REAL_CLOCK): AsyncGenerator<StreamBatch> {
  checkStreamOptions(options);
  yield* yieldingWithDuckDb(options, (duckdb) => streamOn(duckdb, options, clock));
}
