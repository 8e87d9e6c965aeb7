import type { DuckDBValue } from '@duckdb/node-api';
import { cloudOptions, type CloudOptions } from '../options/cloud.js';
import { FORMATS } from '../disk/formats.js';
import { flag, names, oneOf, text, wholeNumber } from '../options/options.js';
import type { Plan, PlannedColumn } from '../plan/plan.js';
import type { Bounds } from '../schema/bounds.js';
import type { TableName } from '../schema/types.js';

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

export interface Written {
  table: string;
  rows: number;
  /** Empty for a database or standard output. */
  files: string[];
  /** The BigQuery or Delta table that got the rows. */
  destination?: string;
}

/** A checked place for a known set of tables. */
export interface Sink {
  /** Set where a table may have no columns, as in PostgreSQL. */
  allowsNoColumns?: boolean;
  notices: string[];
  /** What a table that exists already asks of its columns' values. */
  boundsOf?(table: TableName): Bounds | undefined;
  /** All the tables appear, or none. */
  write(plans: Plan[]): Promise<Written[]>;
  close(): Promise<void>;
}

/** How a sink wants a table's rows in files. */
export type Encoding = {
  /** The select list, from each column and the SQL for its value. */
  select(columns: { column: PlannedColumn; value: string }[]): string[];
  /** Whether it writes an enum as it does text. That saves building a dictionary. */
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

/** The comment on a table, and the metadata key in a Parquet file, by which `--overwrite` knows a twin. */
export const TWIN_MARK = 'keytwin twin';
