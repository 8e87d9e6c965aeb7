import type { Column } from '../../../src/schema/types.js';
import type { DataFile } from './data-file.js';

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
  /** A JSON string stays text even if it spells a number. */
  quoted?: boolean;
  /** Set where the header gives it no name. */
  isUnnamed?: boolean;
}

/** What differs between file formats. */
export interface Scan {
  /** A table function, with DuckDB's `file_index` column. */
  from: string;
  columns: (TypedColumn | UntypedColumn)[];
  /** An integer that identifies a row, where one is cheaper than numbering them. */
  rowId?: string;
  /** Conditions that each pick a stretch of rows which can be read alone, spread over a large table. */
  stretches?: { where: string; rows: number }[];
  /** Set for CSV and TSV. */
  delimiter?: string;
  /** Set for a sheet, whose cells spell numbers with a point wherever it was saved. */
  isSheet?: boolean;
  /** For CSV and TSV: the condition that every field of a row is empty. */
  isBlank?: string;
  notices: string[];
  columnAdvice?: string;
  /** The user's error behind one of DuckDB's, if this format can tell more than DuckDB does. */
  explain?(error: unknown): Promise<Error | undefined>;
  /** The same columns, from copies without the fault behind an error. It throws that error if there are none. */
  repair?(error: unknown): Promise<Scan>;
}

/** DuckDB's `compression` option with its comma. Without one, mixed shards are told apart by their extensions. */
export function compressionOf(files: DataFile[]): string {
  if (files.every((file) => file.gzipped)) return "compression = 'gzip',";
  return files.some((file) => file.gzipped) ? '' : "compression = 'uncompressed',";
}
