// The `stream` command, which writes synthetic rows continuously in timed batches. It opens the checkpoint, the input
// and the sink, plans the tables, and then runs the commit loop of commits.ts.
import { randomUUID } from 'node:crypto';
import { attributeError } from '../generator/trials.js';
import { momentText, parseMoment } from '../generator/values/literals.js';
import { yieldingWithDuckDb, type DuckDb } from '../src/duckdb/duckdb.js';
import { InputError } from '../src/errors/input-error.js';
import { counted, listed } from '../src/errors/wording.js';
import type { Plan } from '../src/plan/plan.js';
import { fullName } from '../src/schema/types.js';
import type { StreamSink } from '../src/backend/stream-sink.js';
import { openStreamSink } from '../src/sinks/open.js';
import { gatherRecords, watchFolder } from './arrivals.js';
import { Checkpoint } from './checkpoint.js';
import { Commits, type StreamTable, type StreamBatch } from './commits.js';
import { deliveryOf, type SlotRange } from './deliveries.js';
import { Inbox } from './inbox.js';
import { checkStreamOptions, hasRecords, microsOf, type StreamOptions } from './options.js';
import type { StreamPlan } from './stream-plan.js';
import { REAL_CLOCK, sleepUntil, type Clock } from './pacer.js';
import { checkDestinations, stateOf } from './resume.js';
import { Schedule } from './schedule.js';
import { withoutViolableKeys, withNamedFields } from './adapt-plan.js';
import { TableRows } from './table-rows.js';
import { disorderOf, paceFor, startPacer } from './timing.js';

const SIMULATED_START = '2025-01-01 00:00:00';
/**
 * From about this many rows on, every precomputed value list pays for itself, so a higher estimate changes nothing.
 */
const MANY_ROWS = 2_000_000;
/** Each file repeats the labels of an enum, which pays off only in a batch of at least this many rows. */
const LARGE_BATCH = 50_000;

interface StreamContext {
  duckdb: DuckDb;
  options: StreamOptions;
  clock: Clock;
  signal: AbortSignal;
  id: string;
  checkpoint?: Checkpoint;
  sink?: StreamSink;
  inbox?: Inbox;
}

async function* runStream(context: StreamContext, streamPlan: StreamPlan): AsyncGenerator<StreamBatch> {
  const { duckdb, options, clock, id, checkpoint, sink, inbox } = context;
  const notify = (notices: string[]): void =>
    new Set(notices).forEach((notice) => options.onNotice?.(notice));
  const schedule = new Schedule(streamPlan.members, streamPlan.hasKeysPerRound);
  if (schedule.length === 0)
    throw new InputError(
      'every table has 0 rows, so there is nothing to stream. Give at least one of them rows.',
    );
  const plans = schedule.order
    .map((name) => streamPlan.plans.find((plan) => fullName(plan) === name) as Plan)
    .map((plan) => withoutViolableKeys(withNamedFields(plan, options), schedule.cycles, options));
  const pace = paceFor(options, sink);
  const given =
    options.startTimestamp ??
    streamPlan.now ??
    (options.rowsPerBatch === undefined ? undefined : SIMULATED_START);
  const fixedStart = given === undefined ? undefined : parseMoment(given);
  const start = momentText(fixedStart ?? BigInt(Math.floor(clock.now())) * 1000n);
  const state = await stateOf(checkpoint, streamPlan, options, { id, pace, start });
  notify(streamPlan.notices);

  const destinations = await sink?.start(plans);
  checkDestinations(destinations ?? [], state);
  const resumed = checkpoint?.earlier
    ? [`Going on after ${counted(state.slot, 'row')}, from ${checkpoint.path}.`]
    : [];
  notify([...(sink?.notices ?? []), ...resumed, ...(state.slot === 0 && !inbox ? schedule.notices : [])]);

  const disorder = disorderOf(options, pace);
  const end = Math.min(options.maxRows ?? Infinity, schedule.length);
  const rowsPerMinute = inbox ? 0 : 60 * (options.rowsPerSecond ?? Infinity);
  const expected = Math.min(MANY_ROWS, end - state.slot, rowsPerMinute);
  const tables: StreamTable[] = [];
  for (const [index, whole] of plans.entries()) {
    const [destination, name] = [destinations?.[index], fullName(whole)];
    const plan = destination?.plan ?? whole;
    const deliver = (slots: SlotRange): ReturnType<typeof deliveryOf> =>
      inbox?.deliveryOf(slots) ??
      deliveryOf(name, slots, { schedule, epochs: state.epochs, seed: streamPlan.seed, disorder });
    const takesEnums =
      destination?.encoding.takesEnums === true && pace.rows / pace.batches >= LARGE_BATCH * plans.length;
    const rows = await TableRows.open(duckdb, plan, deliver, expected / plans.length, takesEnums);
    tables.push({ plan, destination, rows });
  }

  const commits = new Commits({ ...context, tables }, state);
  yield* commits.repeat();
  if (state.pending) return;
  if (inbox) yield* commits.run(inbox, 0);
  else {
    const isPinned = fixedStart !== undefined;
    const { pacer, horizon } = startPacer(state, { ...context, pace, disorder, end, isPinned });
    // Commits are prepared concurrently, and a statement's own thread busy-waits while a worker thread runs its
    // tasks.
    await duckdb.run(`SET external_threads = ${Math.min(pacer.depth, duckdb.lanes)}`);
    yield* commits.run(pacer, horizon);
  }
  if (disorder) yield* commits.flush();
  if (state.slot === schedule.length && state.slot !== options.maxRows)
    notify(['The stream has ended, since every table is fixed or has used up the values of a unique key.']);
  if (state.commit > 0) await commits.save();
}

async function openInbox({ duckdb, options, clock, signal, checkpoint }: StreamContext): Promise<Inbox> {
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
  const context: StreamContext = { duckdb, options, clock, signal: ending.signal, id: randomUUID() };
  try {
    context.checkpoint =
      options.checkpoint === undefined ? undefined : await Checkpoint.open(duckdb, options.checkpoint);
    const earlier = context.checkpoint?.earlier;
    context.id = earlier?.id ?? context.id;
    const definition =
      (options.histogram ?? options.histogramTable) === undefined
        ? await (await import('./from-spec.js')).fromSpec(duckdb, options, earlier)
        : await (await import('./from-histograms.js')).fromHistograms(duckdb, options);
    if (hasRecords(options)) {
      if (definition.tables.length > 1)
        throw new InputError(
          `records give the rows of one table, and there are several: ${listed(definition.tables.map(fullName))}. Name one with --table.`,
        );
      context.inbox = await openInbox(context);
    }
    const writer = { id: context.checkpoint && context.id, isResumed: earlier !== undefined };
    if (options.output !== undefined)
      context.sink = await openStreamSink(duckdb, options.output, options, definition.tables, writer);

    const { inbox, sink = {} } = context;
    const duration = inbox && microsOf(options.duration);
    if (duration) void sleepUntil(clock, clock.now() + duration / 1000, ending.signal).then(end);
    const fields = inbox ? await inbox.learnFields() : [];
    if (!fields) return;
    const streamPlan = await definition.plan(sink, fields);
    if (inbox && streamPlan.plans.some(({ source }) => source.kind !== 'range'))
      throw new InputError('records and a fact table would both give the table its rows. Leave one out.');
    if (inbox) inbox.readings = streamPlan.readings;
    try {
      yield* runStream(context, streamPlan);
    } catch (error) {
      throw attributeError(error, streamPlan.risks);
    }
  } finally {
    end();
    options.signal?.removeEventListener('abort', end);
    context.inbox?.close();
    await context.sink?.close();
    await context.checkpoint?.release();
  }
}

/** Applies backpressure: rows are made and written no faster than the caller takes the batches. */
export async function* streamOf(options: StreamOptions, clock = REAL_CLOCK): AsyncGenerator<StreamBatch> {
  checkStreamOptions(options);
  yield* yieldingWithDuckDb(options, (duckdb) => streamOn(duckdb, options, clock));
}
