// The types that connect planning a stream to running it. from-spec.ts and from-histograms.ts each produce a
// `StreamPlan`, and stream.ts runs it.
import type { Field, Reading } from '../generator/streaming.js';
import type { PlannedSpec } from '../generator/plans.js';
import type { TableName } from '../src/schema/types.js';
import type { StreamSink } from '../src/backend/stream-sink.js';
import type { ScheduledTable } from './schedule.js';

/**
 * Everything but the seed that decides the rows. A checkpoint stores digests of it, so it must not change between
 * releases.
 */
export interface RowInputs {
  /** What goes into the fingerprint. Every stored checkpoint has one, so nothing can be added here. */
  identity: unknown;
  /** The other inputs. A checkpoint is compared only in the parts that it has, so a new input must be a new part. */
  parts: Partial<Record<'histograms' | 'bounds' | 'files' | 'facts' | 'types' | 'now' | 'sample', unknown>>;
}

/** The plans of a stream's tables, whose rows continue past each plan's own row count. */
export interface StreamPlan extends PlannedSpec {
  /** One for each plan. */
  members: ScheduledTable[];
  /** Whether each round has keys of its own. */
  hasKeysPerRound: boolean;
  /** Called only for a checkpoint, since it reads every input once more. */
  inputs(): Promise<RowInputs>;
  /** The spec's `now`. */
  now?: string | Date;
  /** The last date of a schema's rows, which would otherwise move with the calendar. */
  maxDate?: string;
  /** The fields of records that the plans read. */
  readings: Reading[];
}

/**
 * A spec, a schema or histograms, opened but not yet planned. The table names come first, so that the output can be
 * checked before the costly planning.
 */
export interface StreamDefinition {
  tables: TableName[];
  plan(sink: Pick<StreamSink, 'boundsOf'>, fields: Field[]): Promise<StreamPlan>;
}
