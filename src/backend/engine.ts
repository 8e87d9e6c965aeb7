// The interface of an engine, which is a backend that runs keytwin's SQL: DuckDB, Spark or BigQuery. Plans are always
// made in this process. An engine gives the dialect in which they are printed, and does the jobs that need rows.
import type { Dialect } from '../dialect/dialect.js';
import type { DuckDb } from '../duckdb/duckdb.js';
import type { OpenedHistograms } from '../histogram/external.js';
import type { HistogramOptions } from '../options/histogram.js';
import type { ScaleOptions } from '../options/scale.js';
import type { KeyRanking, RankGroup } from '../plan/plan.js';
import type { TableName } from '../schema/types.js';
import type { EngineChoice, PlannedJob, RunOptions } from './engine-options.js';
import type { ProfileOptions, ProfileResult, ProfileScript, ProfileScriptOptions } from './profile.js';
import type { ScriptFormat } from './script.js';
import type { Sink, SinkOptions } from './sink.js';
import type { Verifier, VerifierOptions } from './verify.js';

/** Loading an engine loads its dialect. Each job imports its own code when it is called. */
export interface Engine {
  dialect: Dialect;
  /** Refuses bad values of the options that its registry entry lists in `engineOptions`. */
  checkOptions?(options: EngineChoice): void;

  /** Makes the rows of one run of `match` or `generate`. */
  openSession: OpenSession;
  /** Gives the statements that `keytwin sql` prints for such a run. */
  openScript(duckdb: DuckDb, options: RunOptions): Promise<ScriptFormat>;

  /** Set if it reads every source itself, from its own URLs and catalog, and not through a backend. */
  readsSources?: boolean;
  /** Set if it stores the result of a query, so that a profile script needs no output. */
  storesResults?: boolean;
  /** The options of `profile` that it refuses, each list with the reason. */
  refusedInProfile?: [names: (keyof ProfileOptions)[], reason: string][];
  profile(duckdb: DuckDb, source: string, options: ProfileOptions): Promise<ProfileResult>;
  profileScript(duckdb: DuckDb, source: string, options: ProfileScriptOptions): Promise<ProfileScript>;

  /** Measures a twin where it is stored. The embedded engine has none, since `verify` always runs that one. */
  openVerifier?(duckdb: DuckDb, twin: string, options: VerifierOptions): Promise<Verifier>;
}

export type OpenSession = (duckdb: DuckDb, options: RunOptions) => Promise<EngineSession>;

/** What an engine does during one run of `match` or `generate`. */
export interface EngineSession {
  openHistograms(options: HistogramOptions & ScaleOptions): Promise<OpenedHistograms>;
  /** `inputs` are the tables that the run reads, and so may not write. */
  openSink(options: SinkOptions, tables: TableName[], inputs: string[]): Promise<Sink>;
  rankKeys(ranking: KeyRanking): Promise<RankGroup[]>;
  /** Set where the engine bills by the job. It is filled as the run is planned. */
  jobs?: PlannedJob[];
  close?(): Promise<void>;
}
