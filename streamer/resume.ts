// Decides whether a stream may resume from a checkpoint. It compares the checkpoint's fingerprint and digests with
// this run's inputs, and its commits with those that the sink has recorded.
import { rowOptions } from '../generator/options.js';
import { InputError } from '../src/errors/input-error.js';
import { histogramOptions } from '../src/options/histogram.js';
import { resourceOptions } from '../src/options/options.js';
import type { Plan } from '../src/plan/plan.js';
import type { StreamDestination } from '../src/backend/stream-sink.js';
import type { Checkpoint, CheckpointState } from './checkpoint.js';
import { fileDigest, valueDigest } from './digests.js';
import type { Pace } from './epochs.js';
import { hasRecords, microsOf, type StreamOptions } from './options.js';
import type { StreamPlan, RowInputs } from './stream-plan.js';

/** How the error message describes each input that differs. */
const DIFFERENCES: Record<keyof RowInputs['parts'] | 'options', string> = {
  histograms: 'other histograms: their classes, column statistics or constraints differ',
  bounds: "other checks or partitions in the output's tables",
  files: 'other contents in a file that the spec names',
  facts: 'other keys in the fact table',
  types: 'other column types',
  now: 'another --now',
  options:
    'another --format, --csv-schema-order, --key-column, Avro schema or other option that shapes the rows',
  sample: 'other values in its first rows, as from a plug-in that has changed',
};

/**
 * The options that may change between runs, or whose effect is compared in another way. Every other option is
 * compared.
 */
const UNCOMPARED = new Set<string>([
  ...Object.keys({ ...resourceOptions, ...histogramOptions, ...rowOptions }),
  ...([
    ...(['rowsPerSecond', 'rowsPerBatch', 'batchInterval', 'duration', 'maxRows'] as const),
    ...(['output', 'overwrite', 'compression', 'checkpoint', 'signal', 'onNotice', 'allowRepeats'] as const),
    // The fingerprint or the state has these.
    ...(['keys', 'order', 'filler', 'fixed', 'watch', 'records', 'idField', 'timestampField'] as const),
    ...(['late', 'lateBy', 'outOfOrder', 'duplicates', 'startTimestamp'] as const),
  ] satisfies (keyof StreamOptions)[]),
]);

async function digestsOf({ parts }: RowInputs, given: StreamOptions): Promise<Record<string, string>> {
  const { avroSchemaFile } = given;
  const options = {
    ...Object.fromEntries(
      Object.entries(given).filter(([name, value]) => !UNCOMPARED.has(name) && value !== false),
    ),
    avroSchemaFile: avroSchemaFile && (await fileDigest(avroSchemaFile, given)),
  };
  return Object.fromEntries(
    Object.entries({ ...parts, options }).map(([name, part]) => [name, valueDigest(part)]),
  );
}

function fingerprintOf({ identity }: RowInputs, plans: Plan[], options: StreamOptions, pace: Pace): string {
  const { idField, timestampField, late = 0, outOfOrder = 0, duplicates = 0 } = options;
  // Delays are counted in slots, so with any of them the pace decides what a commit holds.
  const hasDisorder = late + outOfOrder + duplicates > 0;
  const disorder = hasDisorder && [late, outOfOrder, duplicates, microsOf(options.lateBy), pace];
  const tables = plans.map(({ table, rows, columns }) => [table, rows, columns.map(({ name }) => name)]);
  return valueDigest([identity, tables, idField, timestampField, hasRecords(options), disorder]);
}

/**
 * Returns the checkpoint's state, or the state of a new stream. Throws if the checkpoint belongs to a stream with
 * other rows.
 */
export async function stateOf(
  checkpoint: Checkpoint | undefined,
  streamPlan: StreamPlan,
  options: StreamOptions,
  { id, pace, start }: { id: string; pace: Pace; start: string },
): Promise<CheckpointState> {
  const { seed, maxDate, plans } = streamPlan;
  const given = checkpoint && (await streamPlan.inputs());
  const fingerprint = given ? fingerprintOf(given, plans, options, pace) : '';
  const inputs = given && (await digestsOf(given, options));
  const earlier = checkpoint?.earlier;
  const progress = { epochs: [], slot: 0, commit: 0, floor: 0, commits: plans.map(() => 0) };
  if (!earlier) return { id, fingerprint, inputs, seed, maxDate, start, ...progress };
  const [, difference] =
    Object.entries(DIFFERENCES).find(
      ([name]) => earlier.inputs?.[name] && earlier.inputs[name] !== inputs?.[name],
    ) ?? [];
  const other =
    earlier.seed !== seed
      ? `the seed ${earlier.seed}, and this one has ${seed}`
      : earlier.fingerprint !== fingerprint
        ? 'another spec, schema or histogram, or other fields or delays'
        : options.startTimestamp !== undefined && earlier.start !== start
          ? `a clock that started at ${earlier.start}`
          : difference;
  if (other)
    throw new InputError(
      `the checkpoint ${checkpoint.path} is of a stream with ${other}. Run that stream, or give a new checkpoint.`,
    );
  return { ...structuredClone(earlier), inputs };
}

/** Fails unless each table that keeps a record has exactly the commits that the checkpoint says it has. */
export function checkDestinations(
  destinations: StreamDestination[],
  { commit, commits, pending }: CheckpointState,
): void {
  for (const [index, { committed, label: place }] of destinations.entries()) {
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
