import type { Column } from '../../../src/schema/types.js';
import type { DataFile } from './data-file.js';

export const DATE_ORDERS = ['dmy', 'mdy', 'ymd'] as const;
export type DateOrder = (typeof DATE_ORDERS)[number];
export const DECIMAL_MARKS = ['.', ','] as const;
export type DecimalMark = (typeof DECIMAL_MARKS)[number];

/** How to read text files and workbooks. */
export interface TextOptions {
  /** The column names of files that have no header. */
  columns?: string[];
  /** Takes the first row, or the keys of JSON objects, for column names even if they look like values. */
  hasHeader?: boolean;
  /** The unquoted text that means NULL. Default: an empty field. */
  nullString?: string;
  /** Default: whichever of comma, tab, semicolon and bar splits the first line. */
  delimiter?: string;
  /** Default `"`. Empty for files that never quote. */
  quote?: string;
  /** What comes before a quote inside a quoted value. Default: another quote. */
  escape?: string;
  /** For files with no byte-order mark. Default: UTF-8, or else Windows-1252. */
  encoding?: string;
  /** Columns that stay text whatever their values look like. */
  textCols?: string[];
  /** How many lines stand above the header. Default: those that look like a title. */
  skipLines?: number;
  /** Whether a row with every field empty is a row of NULLs. Default: not if some column is otherwise full. */
  blankRows?: 'keep' | 'skip';
  /** The order of day, month and year in dates such as 01/02/2024, where the values leave it open. */
  dateOrder?: DateOrder;
  /** The decimal mark in numbers such as 1,234, where the values leave it open. */
  decimalMark?: DecimalMark;
  /** The one sheet to read of a workbook. */
  sheet?: string;
}

export interface FileOptions extends TextOptions {
  /** Given where only some columns are wanted. The others are read as text, which saves deciding their type. */
  needsType?: (column: string) => boolean;
  /** The columns that the files should have: those of a file with nothing in it, and how a header is meant. */
  expected?: string[];
}

/** A column whose type the file states. */
export interface TypedColumn extends Column {
  sql: string;
  /** Why its values cannot be read exactly, if so, and whether that rules it out as a key. */
  loss?: { reason: string; fatal: boolean };
}

/** A column of text, whose type follows from its values. */
export interface SpelledColumn {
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
  columns: (TypedColumn | SpelledColumn)[];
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
  mend?(error: unknown): Promise<Scan>;
}

/** DuckDB's `compression` option with its comma. Without one, mixed shards are told apart by their extensions. */
export function compressionOf(files: DataFile[]): string {
  if (files.every((file) => file.gzipped)) return "compression = 'gzip',";
  return files.some((file) => file.gzipped) ? '' : "compression = 'uncompressed',";
}
