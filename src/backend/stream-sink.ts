// The interface of a stream sink, which takes the rows of `stream` batch by batch. The streamer writes each table's
// share of a batch to a file in the encoding that the sink asks for, and the sink commits those files.
import type { Plan } from '../plan/plan.js';
import type { Bounds } from '../schema/bounds.js';
import type { TableName } from '../schema/types.js';
import type { Encoding, SinkOptions, SinkRequest } from './sink.js';

export interface StreamSinkOptions extends Pick<
  SinkOptions,
  'format' | 'compression' | 'avroSchemaFile' | 'csvSchemaOrder' | 'spreadsheetSafe' | 'overwrite'
> {
  /** The column whose value is a Kafka message's key. */
  keyColumn?: string;
}

/** Identifies a stream, so that a sink can tell whether the rows that it finds are that stream's. */
export interface StreamIdentity {
  /** It is the same in every run from one checkpoint, and absent if there is no checkpoint. */
  id?: string;
  isResumed: boolean;
}

export interface StreamSinkRequest extends SinkRequest<StreamSinkOptions> {
  stream: StreamIdentity;
}

/** Where one table's rows go. */
export interface StreamDestination {
  /** The plan of the columns that the destination takes, if it does not take them all. */
  plan?: Plan;
  /** Its select list may also read the row number. */
  encoding: Encoding;
  /** Its name in messages. */
  label: string;
  /** Returns a new path from which a batch file can be renamed into place. Default: one in the scratch folder. */
  freshPath?: () => string;
  /** The last commit that this stream made here, or 0. It is absent if the sink keeps no record of commits. */
  committed?: number;
}

/** One table's rows of a batch, in a file. */
export interface BatchFile {
  /** The index of its table's destination. */
  table: number;
  path: string;
  rows: number;
}

/** An output that has been checked for a known set of tables, and is ready to take their batches. */
export interface StreamSink {
  notices: string[];
  /** Set if a consumer gets single rows, and cannot tell where a batch ends. */
  isSeamless?: boolean;
  boundsOf?(table: TableName): Bounds | undefined;
  /** Prepares the output, and returns a destination for each plan. */
  start(plans: Plan[]): Promise<StreamDestination[]>;
  /**
   * Commits are numbered from 1, and parent tables come first in `files`. With `isRepeat`, a run that died may have
   * made some or all of this commit, and the sink must write only the rest.
   */
  commit(number: number, files: BatchFile[], isRepeat: boolean): Promise<void>;
  close(): Promise<void>;
}
