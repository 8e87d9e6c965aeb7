// The part of a dialect that is about whole queries: making relations, profiling a table and measuring a twin.
// dialect.ts has the part that prints one expression. Every argument and result here is SQL text, unless its
// type says otherwise.

import type { Shard } from '../plan/plan.js';
import type { ColumnType } from '../schema/types.js';

/** The most elements that one series may have. BigQuery safely takes this many. */
export const MAX_SERIES_LENGTH = 10_000;

/** Starts the message of each error that keytwin's own SQL raises about the user's data. */
export const REFUSAL = 'keytwin: ';

/** A column `name` with the numbers from `first` to `last`. It has at least one number. */
export interface Series {
  name: string;
  first: string;
  last: string;
  step: number;
}

export interface QuerySql {
  // Relations

  /** A query with a row for each number of the series in each row of `from`. */
  expand(columns: string[], series: Series, from: string): string;
  /** A relation of row numbers. An engine that takes its parallelism from the query makes `tasks` tasks. */
  range(name: string, rows: Shard, tasks: number): string;
  /** A relation of constant rows, of which there is at least one. All columns are text. */
  values(names: string[], rows: (string | null)[][]): string;
  /** A relation of these integers, in the column `code`. */
  codes(numbers: bigint[]): string;
  /** A hint to distribute rows among tasks by the hash of these columns, or by their ranges. */
  repartitionHint?(how: 'hash' | 'range', tasks: number, columns: string[]): string;
  /** A hint that a relation is small enough for every task to have a copy. */
  broadcastHint?(alias: string): string;
  /** The relation, sorted in one task. Absent where the engine's output has no order. */
  sorted?(relation: string, column: string): string;
  /** The clause that sorts the rows of each output file. Absent where the engine's output has no order. */
  sortClause?: string;
  /** The keywords that make a common table expression run again for each reader. */
  notMaterialized?: string;

  // Profiling

  /** SHA-256, in lower-case hex digits. */
  sha256: (text: string) => string;
  /** The first 63 bits of such hex digits, as an integer. */
  hashFrom: (digest: string) => string;
  /** The names of the functions that format as C's printf does, count the rows that pass a test, and fail. */
  format: string;
  countIf: string;
  error: string;
  /** Whether the whole text matches a regular expression. */
  matches: (text: string, pattern: string) => string;
  /** Whether a text has a combining accent, and so is not in Unicode's form NFC. */
  isDecomposed: (text: string) => string;
  /** Whether a canonical text would change if DuckDB read it as this type. Undefined if no text can. */
  changes: (type: ColumnType, text: string) => string | undefined;
  /** The length of a value, in characters or bytes. */
  width: (type: ColumnType, value: string) => string;
  /** The aggregate that counts distinct values. */
  distinct: (type: ColumnType, value: string, mayEstimate: boolean) => string;
  /** The sum of counts, as a 64-bit integer. Absent where a plain SUM has that type. */
  sum?: (counts: string) => string;
  /** Concatenates a comma-separated list of texts. */
  join: (texts: string) => string;
  /** Whether, among all these pairs in the rows of `from`, one hash has two different texts. */
  collides: (from: string, pairs: [hash: string, text: string][]) => string;

  // Verifying

  /** An integer type that holds the product of two counts, or of a count and a checksum. */
  wideInteger: string;
  /**
   * A number from 0 to below 2^63 for a list of integers and texts that may be null. It is the first 60 bits of
   * the MD5 of `commaJoined` on every engine, so a twin and its source may be measured in different engines.
   */
  checksum: (values: string[]) => string;
}

export function commaJoined(values: string[]): string {
  return values.map((value) => `IFNULL(CAST(${value} AS STRING), '')`).join(" || ',' || ");
}

/**
 * Implements `collides` over a query for the columns `stored` and `witness`. The witness is a second, unrelated
 * hash of the text, so two texts that share the stored hash differ in it.
 */
export function hasTwoWitnesses(pairs: string): string {
  return `(SELECT COUNT(*) FROM (SELECT 1 FROM (${pairs})
      GROUP BY stored HAVING MIN(witness) <> MAX(witness))) > 0`;
}
