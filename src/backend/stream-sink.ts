import type { Plan } from '../plan/plan.js';
import type { Bounds } from '../schema/bounds.js';
import type { TableName } from '../schema/types.js';
import type { Encoding, SinkOptions } from './sink.js';

export interface StreamSinkOptions extends Pick<
  SinkOptions,
  'format' | 'compression' | 'avroSchemaFile' | 'csvSchemaOrder' | 'spreadsheetSafe' | 'overwrite'
> {
  /** The column whose value is a Kafka message's key. */
  keyColumn?: string;
}

/** The stream that a feed is for. */
export interface StreamIdentity {
  /** The same in every run from one checkpoint. Absent where there is no checkpoint. */
  id?: string;
  isResumed: boolean;
}

/** Where one table's rows go. */
export interface StreamDestination {
  /** The plan of the columns that it takes, where those are not all. */
  plan?: Plan;
  /** Its select list may also read the row number. */
  encoding: Encoding;
  /** For messages. */
  label: string;
  /** A new path from which a part can move into place. Default: one in the scratch folder. */
  freshPath?: () => string;
  /** The last commit that this stream made here, or 0. Absent where the sink keeps no record. */
  committed?: number;
}

/** One table's rows of a batch, in a file. */
export interface BatchFile {
  /** The index of its outlet. */
  table: number;
  path: string;
  rows: number;
}

/** A checked place that takes rows batch by batch: a stream's sink. */
export interface StreamSink {
  notices: string[];
  /** Set where a reader gets single rows, and cannot tell where a batch ends. */
  isSeamless?: boolean;
  boundsOf?(table: TableName): Bounds | undefined;
  /** Gives an outlet for each plan. */
  start(plans: Plan[]): Promise<StreamDestination[]>;
  /**
   * Commits are numbered from 1, and their parts come parents first. With `isRepeat`, a run that died may have
   * made some or all of this one, and only the rest is wanted.
   */
  commit(number: number, parts: BatchFile[], isRepeat: boolean): Promise<void>;
  close(): Promise<void>;
}
