// The members of the registry entries that read a format of their own: a single data file, a Delta Lake log, and
// BigQuery's JSON schemas. No other backend has them, so they are not members of `Backend`.
import type { DuckDb } from '../duckdb/duckdb.js';
import type { HistogramOptions } from '../options/histogram.js';
import type { FileOptions } from '../options/text.js';
import type { SchemaColumn } from '../schema/table-schema.js';
import type { Column } from '../schema/types.js';
import type { HistogramRelation } from './source.js';
import type { Table } from './table.js';

export interface FileReader {
  openFile(duckdb: DuckDb, path: string, options: FileOptions): Promise<Table>;
  /** Throws if the folder belongs to a table in which a new file need not hold new rows. */
  refuseToWatch(duckdb: DuckDb, folder: string): Promise<void>;
}

export interface DeltaLogReader {
  /**
   * The table's current data files, as paths within its folder, or undefined if its log cannot be read. `obstacle`
   * names a feature, such as deletion vectors, under which the table's rows are not simply the rows of those files.
   */
  currentFiles(duckdb: DuckDb, root: string): Promise<{ files: string[]; obstacle?: string } | undefined>;
  hasRemovedFiles(duckdb: DuckDb, root: string): Promise<boolean>;
}

export interface BigQuerySchemaReader {
  /** The columns of a parsed JSON schema. `location` names it in errors. */
  parseSchema(document: unknown, location: string): Promise<SchemaColumn[]>;
  /** The table that a histogram of Google's dataflow-data-generator describes, from the schema that the options name. */
  dataflowSchema(
    histogram: HistogramRelation,
    options: HistogramOptions,
  ): Promise<{ table: string; columns: Column[] }>;
}
