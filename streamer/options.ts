// The options of `stream`, as the public API declares them, and the checks of their values and combinations.
import { z } from 'zod';
import { rowOptions, type RowOptions } from '../generator/options.js';
import { momentIn, parseSpan } from '../generator/values/literals.js';
import type { MatchOptions } from '../matcher/match.js';
import { ORDERS } from '../matcher/order.js';
import { InputError } from '../src/errors/input-error.js';
import { histogramOptions } from '../src/options/histogram.js';
import {
  checkOptions,
  resourceOptions,
  flag,
  names,
  oneOf,
  refuseOptions,
  text,
  wholeNumber,
  type ResourceOptions,
} from '../src/options/options.js';
import type { StreamSinkOptions } from '../src/backend/stream-sink.js';
import { FORMAT_OPTIONS } from '../src/sinks/open.js';
import { sinkOptions } from '../src/backend/sink.js';

/** Seconds, or text such as `90s`, `500ms` or `1 hour 30 minutes`. */
export type Duration = number | string;
type InputRecord = Readonly<Record<string, unknown>>;

export interface StreamOptions
  extends
    RowOptions,
    Pick<
      MatchOptions,
      'histogram' | 'histogramTable' | 'keys' | 'order' | 'filler' | 'fixed' | 'allowRepeats'
    >,
    StreamSinkOptions,
    ResourceOptions {
  /** A steady rate in real time, over all tables together. */
  rowsPerSecond?: number;
  /** Batches of this size on a simulated clock, as fast as the consumer takes them. */
  rowsPerBatch?: number;
  /** A folder. Each record of each file that arrives there gives a row. */
  watch?: string;
  /**
   * Like `watch`, but from objects or arrays of them. To resume from a checkpoint, supply them again from the first.
   */
  records?:
    AsyncIterable<InputRecord | readonly InputRecord[]> | Iterable<InputRecord | readonly InputRecord[]>;
  /**
   * The field of a record that gives its row number. It is written as a column, and records that lack it are numbered
   * in order.
   */
  idField?: string;
  /**
   * The field of a record that gives its event time, and the column that gets the clock. A missing column is added.
   */
  timestampField?: string;
  /** The time between two batches. Default: 1 s, or 100 ms for a steady rate to a pipe, Kafka or an iterator. */
  batchInterval?: Duration;
  /** Where the clock starts, in UTC. Default: `now`, else the real time, or 2025-01-01 on a simulated clock. */
  startTimestamp?: string;
  /** How long this run lasts in real time, or how long the whole stream lasts on a simulated clock. */
  duration?: Duration;
  /** The most rows in the whole stream, over all tables and runs. Duplicates do not count. */
  maxRows?: number;
  /** The share of rows that come `lateBy` after their time. */
  late?: number;
  /** Default: 10 s. */
  lateBy?: Duration;
  /** The share of rows that come one batch after their time, though never after a row that references them. */
  outOfOrder?: number;
  /** The share of rows that come again one batch later. */
  duplicates?: number;
  /** `-`, a folder, or a `postgres://`, `mysql://` or `kafka://` URL. Without one, the batches hold the rows. */
  output?: string;
  /** A file or a folder that records how far the stream has come. The next run resumes from there. */
  checkpoint?: string;
  /** Ends the stream cleanly: rows that are held back are delivered, and the iteration ends without an error. */
  signal?: AbortSignal;
  onNotice?: (notice: string) => void;
}

/** Converts a duration to microseconds. Returns undefined unless it is a positive whole number of milliseconds. */
export function microsOf(duration: Duration | undefined): number | undefined {
  const withUnit = String(duration)
    .trim()
    .replace(/^[\d.]+$/, '$&s')
    .replace(/(?<=\d ?)m(?![a-z])/g, 'min');
  try {
    const { micros, months } = parseSpan(withUnit);
    return months === 0 && micros > 0n && micros % 1000n === 0n && micros < 2n ** 53n
      ? Number(micros)
      : undefined;
  } catch {
    return undefined;
  }
}

const duration = z
  .custom(
    (given) => microsOf(given as Duration) !== undefined,
    'must be a time of 1ms or more, such as 30s or 5m',
  )
  .optional();
const SHARE = 'must be a share from 0 to 1';
const share = z.number(SHARE).min(0, SHARE).max(1, SHARE).optional();
const RATE = 'must be a number from 0.001 to 1000000000';
const { format, compression, avroSchemaFile, csvSchemaOrder, spreadsheetSafe, overwrite } = sinkOptions;

const OPTIONS = {
  ...resourceOptions,
  ...histogramOptions,
  ...rowOptions,
  ...{ format, compression, avroSchemaFile, csvSchemaOrder, spreadsheetSafe, overwrite },
  keys: oneOf(['dense', 'hash']).optional(),
  order: oneOf(ORDERS).optional(),
  filler: names.optional(),
  fixed: names.optional(),
  allowRepeats: flag.optional(),
  rowsPerSecond: z.number(RATE).min(0.001, RATE).max(1e9, RATE).optional(),
  rowsPerBatch: wholeNumber(1, 100_000_000).optional(),
  watch: text.optional(),
  records: z
    .custom(
      (given) =>
        typeof given === 'object' &&
        given !== null &&
        (Symbol.asyncIterator in given || Symbol.iterator in given),
      'must be an iterable of records',
    )
    .optional(),
  idField: text.optional(),
  timestampField: text.optional(),
  batchInterval: duration,
  startTimestamp: text
    .refine((given) => momentIn(given) !== undefined, 'must be a timestamp such as 2025-03-01 12:00:00')
    .optional(),
  duration,
  maxRows: wholeNumber(0, 1e15).optional(),
  late: share,
  lateBy: duration,
  outOfOrder: share,
  duplicates: share,
  output: text.optional(),
  keyColumn: text.optional(),
  checkpoint: text.optional(),
  signal: z.instanceof(AbortSignal, { error: 'must be an AbortSignal' }).optional(),
  onNotice: resourceOptions.onProgress,
} satisfies Record<keyof StreamOptions, z.ZodType>;

const TIMING_OPTIONS = ['late', 'outOfOrder', 'duplicates', 'batchInterval', 'startTimestamp', 'now'];

export const hasRecords = ({ watch, records }: StreamOptions): boolean => (watch ?? records) !== undefined;

export function checkStreamOptions(options: StreamOptions): void {
  const given = Object(options) as object;
  refuseOptions(given, ['resume'], 'is for a batch run, and a stream goes on from its --checkpoint');
  refuseOptions(given, ['shard', 'shards'], 'is for a batch run, and a stream is one sequence of batches');
  checkOptions(OPTIONS, options);
  const { rowsPerSecond, rowsPerBatch, watch, records, late = 0, outOfOrder = 0, duplicates = 0 } = options;
  if ([rowsPerSecond, rowsPerBatch, watch, records].filter((given) => given !== undefined).length !== 1)
    throw new InputError('give exactly one of --rows-per-second, --rows-per-batch and --watch.');
  if (late + outOfOrder + duplicates > 1 + 1e-9)
    throw new InputError(
      '--late, --out-of-order and --duplicates are shares of the same rows, and add up to more than 1. Lower one.',
    );
  if (options.late === undefined) refuseOptions(options, ['lateBy'], 'does nothing without --late');
  if (hasRecords(options))
    refuseOptions(
      options,
      [...TIMING_OPTIONS, 'histogram', 'histogramTable'],
      'is not for a stream of records, which bring their own ids, times and order',
    );
  if (options.output === undefined)
    refuseOptions(
      options,
      [...FORMAT_OPTIONS, 'overwrite', 'keyColumn'],
      'is for an output, and there is none',
    );
}
