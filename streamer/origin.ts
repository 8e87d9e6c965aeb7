import type { Field, Reading } from '../generator/streaming.js';
import type { SpecLocation } from '../generator/spec/location.js';
import type { Plan } from '../src/plan/plan.js';
import type { TableName } from '../src/schema/types.js';
import type { StreamSink } from '../src/backend/stream-sink.js';
import type { Member } from './schedule.js';

/** What decides the rows, the seed aside. A checkpoint holds digests of it, so it must stay the same from release to release. */
export interface Inputs {
  /** What goes into the fingerprint, which every checkpoint has. Nothing can be added to it. */
  identity: unknown;
  /** The rest. A checkpoint is compared in the parts that it has, so a new input is a new part. */
  parts: Partial<Record<'histograms' | 'bounds' | 'files' | 'facts' | 'types' | 'now' | 'sample', unknown>>;
}

/** Plans whose rows go on past their own count. */
export interface Endless {
  plans: Plan[];
  /** One for each plan. */
  members: Member[];
  /** Whether each round has keys of its own. */
  isRenewed: boolean;
  seed: number;
  /** Called only for a checkpoint, since it reads every input once more. */
  inputs(): Promise<Inputs>;
  /** The spec's `now`. */
  now?: string | Date;
  /** For a schema whose dates would run up to another day tomorrow. */
  maxDate?: string;
  /** The fields of records that the plans read. */
  readings: Reading[];
  notices: string[];
  /** Where the user's own SQL or code may fail on a later row. */
  risks: SpecLocation[];
}

/** A spec, a schema or histograms. The tables' names are known, so that the output can be checked first. */
export interface Origin {
  tables: TableName[];
  plan(feed: Pick<StreamSink, 'boundsOf'>, fields: Field[]): Promise<Endless>;
}
