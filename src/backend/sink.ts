// The interface of a sink, which writes the tables of `match` or `generate` to one output, and the options that
// choose and shape that output. Each backend implements it, and src/sinks/open.ts finds the right one.
import type { DuckDBValue } from '@duckdb/node-api';
import { cloudOptions, type CloudOptions } from '../options/cloud.js';
import { FORMATS } from '../disk/formats.js';
import { flag, names, oneOf, text, wholeNumber } from '../options/options.js';
import type { Plan, PlannedColumn } from '../plan/plan.js';
import type { Bounds } from '../schema/bounds.js';
import type { TableName } from '../schema/types.js';
import type { DuckDb } from '../duckdb/duckdb.js';

export interface SinkOptions extends CloudOptions {
  /** A folder, a file, `-` for standard output, or a `postgres://`, `mysql://`, `bq://` or `gs://` URL. */
  output?: string;
  /** In place of `output`: files named `<prefix>-00000-of-0000N.<ext>`. */
  outputPrefix?: string;
  /** A BigQuery table, as `project.dataset.table`: in place of files, or beside them. */
  outputBqTable?: string;
  /** What becomes of the rows in a BigQuery table. Default: `WRITE_APPEND` for `outputBqTable`, else `WRITE_EMPTY`. */
  writeDisp?: 'WRITE_APPEND' | 'WRITE_TRUNCATE' | 'WRITE_EMPTY';
  /** An Avro schema for the files to follow. */
  avroSchemaFile?: string;
  /** The columns to write as CSV, in this order and with no header. */
  csvSchemaOrder?: string[];
  /** Default: what the output's extension says, else Parquet, or CSV on standard output. */
  format?: 'parquet' | 'avro' | 'csv' | 'tsv' | 'jsonl' | 'delta';
  /** Default: `snappy` for Parquet, `deflate` for Avro, and `none` for text, which takes only `gzip` besides. */
  compression?: 'none' | 'snappy' | 'gzip' | 'zstd' | 'lz4' | 'deflate';
  /** The dialect of the `schema.sql` in a folder. Default: `mysql` for a MySQL source, else `postgres`. */
  dialect?: 'postgres' | 'mysql';
  /** Files per table. Default: one for each two million rows. */
  shards?: number;
  /** As `i/n`, with i from 0: makes one of n parts, into a folder or prefix that the other parts share. */
  shard?: string;
  /** Keeps the finished shards of an interrupted run with the same options, into a folder or prefix on a disk. */
  resume?: boolean;
  /** In CSV and TSV, puts `'` before each header and text that a spreadsheet would run as a formula. */
  spreadsheetSafe?: boolean;
  /** Replace what an earlier run of keytwin wrote there. */
  overwrite?: boolean;
}

export const sinkOptions = {
  ...cloudOptions,
  output: text.optional(),
  outputPrefix: text.optional(),
  outputBqTable: text.optional(),
  writeDisp: oneOf(['WRITE_APPEND', 'WRITE_TRUNCATE', 'WRITE_EMPTY']).optional(),
  avroSchemaFile: text.optional(),
  csvSchemaOrder: names.min(1, 'must name a column').optional(),
  format: oneOf([...FORMATS, 'delta']).optional(),
  compression: oneOf(['none', 'snappy', 'gzip', 'zstd', 'lz4', 'deflate']).optional(),
  dialect: oneOf(['postgres', 'mysql']).optional(),
  shards: wholeNumber(1, 99_999).optional(),
  shard: text.optional(),
  resume: flag.optional(),
  spreadsheetSafe: flag.optional(),
  overwrite: flag.optional(),
};

/** The options that an output refuses unless its backend lists them. A backend that writes files takes `format`. */
export type OutputOption = 'outputBqTable' | 'writeDisp' | 'resume' | 'keyColumn' | 'format';

/** What a backend needs to open a sink. */
export interface SinkRequest<Options = SinkOptions> {
  duckdb: DuckDb;
  /** The path, prefix or URL of the output. It is empty when `outputBqTable` names the output. */
  location: string;
  options: Options;
  tables: TableName[];
  /** The warehouse tables that the run reads, and so may not write. */
  inputs?: string[];
}

export interface Written {
  table: string;
  rows: number;
  /** Empty for a database or standard output. */
  files: string[];
  /** The BigQuery or Delta table that got the rows. */
  destination?: string;
}

/** An output that has been checked for a known set of tables, and is ready to take their rows. */
export interface Sink {
  /** Set if a table may have no columns, as in PostgreSQL. */
  allowsNoColumns?: boolean;
  notices: string[];
  /** The constraints that a table which exists already puts on its columns' values. */
  boundsOf?(table: TableName): Bounds | undefined;
  /** Writes the tables so that all of them appear, or none. */
  write(plans: Plan[]): Promise<Written[]>;
  close(): Promise<void>;
}

/** How DuckDB must write a table's rows into files, which the sink then loads, uploads or moves into place. */
export type Encoding = {
  /** Returns the select list, given each column and the SQL for its value. */
  select(columns: { column: PlannedColumn; value: string }[]): string[];
  /**
   * Set if an enum is written exactly as text is. Text may then be made as an enum, which saves building a
   * dictionary.
   */
  takesEnums?: boolean;
} & (
  | {
      /** The options of DuckDB's COPY. */
      options(shardIndex: number): string;
    }
  | {
      /** For a format that DuckDB cannot write. `produce` hands over the rows. */
      write(
        path: string,
        produce: (consume: (rows: DuckDBValue[][]) => Promise<void>) => Promise<void>,
      ): Promise<void>;
    }
);

/** The statements that create a twin's tables in one database's dialect. */
export interface SchemaDdl {
  /** The databases that run them, as in "MySQL or MariaDB". */
  products: string;
  /** The plans as these statements create them. Their `leftOut` names what the dialect cannot have. */
  plans: Plan[];
  beforeRows: string[];
  afterRows: string[];
}

/** The start of a table's comment, and the metadata key in a Parquet file, by which `--overwrite` knows a twin. */
export const TWIN_MARK = 'keytwin twin';
