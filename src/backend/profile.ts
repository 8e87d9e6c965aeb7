// The options and results of an engine's two profiling jobs: writing histograms, and printing the script that
// writes one. profilers/ has the code that the engines share for both.
import type { Tested } from '../histogram/literals.js';
import type { ResourceOptions } from '../options/options.js';
import type { WorkloadOptions } from '../options/workload.js';
import type { EngineChoice } from './engine-options.js';
import type { SourceOptions } from './source.js';

export interface ReferenceOptions {
  /** References that no constraint declares, as `orders.buyer=users.id`, or `t.a+t.b=u.a+u.b` for several columns. */
  references?: string[];
  /** References not to propose: `orders.user_id` for any of that column, or `orders.user_id=users.id` for one. */
  notReferences?: string[];
}

export interface ProfileOptions
  extends SourceOptions, ReferenceOptions, EngineChoice, ResourceOptions, WorkloadOptions {
  /** A file, a glob, a folder of shards or of tables, or a `postgres://`, `mysql://`, `bq://` or `gs://` URL. For Spark, any URL of its own or `catalog://db/table`. */
  source?: string;
  /** In place of `source`: a BigQuery table or view, as `project.dataset.table`, or one of Spark's. */
  inputTable?: string;
  /** A `.parquet` file, or a folder that gets `<table>.parquet`. Either may be in `gs://`. */
  output?: string;
  /** In place of `output`, for BigQuery or Spark: the table to write. */
  outputTable?: string;
  /** `binary` hashes text as a file's would be, whatever the collation. Default: `source`. */
  equality?: 'source' | 'binary';
  /** Default: `KEYTWIN_SECRET`, or else a secret made once in the user's config folder. */
  secretFile?: string;
  overwrite?: boolean;
  /** BigQuery only: give the query and its size in `jobs`, and run nothing. */
  dryRun?: boolean;
  /** BigQuery only: fail, at no cost, where the query would bill more. */
  maxBytesBilled?: number;
  /** BigQuery and Spark only: scan just the key and kept columns. Filler then has an assumed shape. */
  keysOnly?: boolean;
}

/** A part of a query whose counts a twin cannot reproduce. */
export interface Limit {
  /** The clause, and what in it is not kept. */
  construct: string;
  /** The columns, as `table.column`, whose real values would make the counts exact if they were kept. */
  keep: string[];
}

/** What became of one query. */
export interface ProfiledQuery {
  file: string;
  line: number;
  /** On the source, after its joins and filters. Absent if it was not counted. */
  rows?: number;
  groups?: number;
  /** Why it was not used, or not counted. */
  fault?: string;
  limits: Limit[];
}

export interface ProfileResult {
  tables: {
    table: string;
    path: string;
    rows: number;
    /** The names of all its columns, which the histogram holds as they are. */
    columns: string[];
    keys: string[];
    /** Distinct combinations of keys and kept values: the histogram's own row count. */
    tuples: number;
    /** What someone who gets the histogram can learn from it. */
    reveals: string[];
    /** With `queries`: the literals that the histogram holds. */
    literals?: Tested[];
  }[];
  /** With `queries`: each of them, with its counts on the source. */
  queries?: ProfiledQuery[];
  /** The same, of all the histograms together. */
  reveals: string[];
  /** For a source in BigQuery: each query, and the bytes that it scans at most. */
  jobs?: { sql: string; bytes: number }[];
  notices: string[];
}

type NotForScripts = 'secretFile' | 'overwrite' | 'include' | 'exclude' | 'dryRun' | 'maxBytesBilled';

export interface ProfileScriptOptions extends Omit<ProfileOptions, NotForScripts> {
  /** The columns of a table in BigQuery or Spark's catalog, so that neither is asked. For Spark, any schema that `generate` reads. */
  schemaFile?: string;
}

export interface ProfileScript {
  /** Lines that say how to run it. */
  usage: string[];
  statements: string[];
  notices: string[];
}
