// The Scan interface, which csv.ts, jsonl.ts and parquet.ts each implement: the DuckDB SQL that reads a table's
// files, and their columns. The rest of the file reader works on a Scan and on the Listing of those files, and so need
// not know the format.

import type { Column } from '../../../src/schema/types.js';
import type { DataFile } from './data-file.js';

/** The files of one table, which a scan reads. */
export interface Listing {
  table: string;
  paths: string[];
  /** Set where the paths are all the data files in this folder. */
  folder?: string;
  /** Set where the table is one of a workbook's sheets. */
  sheet?: string;
  /** Columns that folders such as `day=2024-01-01` give, with each file's value. */
  partitions: { name: string; values: (string | null)[] }[];
  notices: string[];
}

/** A column whose type the file states. */
export interface TypedColumn extends Column {
  sql: string;
  /** Why its values cannot be read exactly, if so, and whether that rules it out as a key. */
  loss?: { reason: string; fatal: boolean };
}

/** A column of text, whose type follows from its values. */
export interface UntypedColumn {
  name: string;
  sql: string;
  /** Set for JSON strings, which stay text even if they look like numbers. */
  quoted?: boolean;
  /** Set where the header gives it no name. */
  isUnnamed?: boolean;
}

export interface Scan {
  /** A table function, with DuckDB's `file_index` column. */
  from: string;
  columns: (TypedColumn | UntypedColumn)[];
  /** An integer that identifies a row, where one is cheaper than numbering them. */
  rowId?: string;
  /**
   * Conditions that each select one Parquet row group, spread over a large table, so that a sample can skip the
   * rest.
   */
  stretches?: { where: string; rows: number }[];
  /** Set for CSV and TSV. */
  delimiter?: string;
  /** Set for a workbook's sheet, whose numbers have a decimal point in every country. */
  isSheet?: boolean;
  /** For CSV and TSV: the condition that every field of a row is empty. */
  isBlank?: string;
  notices: string[];
  columnAdvice?: string;
  /** Turns one of DuckDB's errors into a more helpful one, if this format can. */
  explain?(error: unknown): Promise<Error | undefined>;
  /**
   * A scan of repaired copies of the files, without the cause of this error. Rethrows the error if it cannot be
   * repaired.
   */
  repair?(error: unknown): Promise<Scan>;
}

/** DuckDB's `compression` option with its comma. Without one, mixed shards are told apart by their extensions. */
export function compressionOf(files: DataFile[]): string {
  if (files.every((file) => file.gzipped)) return "compression = 'gzip',";
  return files.some((file) => file.gzipped) ? '' : "compression = 'uncompressed',";
}
