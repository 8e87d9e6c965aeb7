// A mention is a column name, a random call or a clock call in a spec's SQL. keytwin replaces each with a value of
// its own, so that the SQL gives the same rows on every run. This file lists the calls that count as mentions.
/** `start` and `end` are offsets in the user's SQL. */
export interface Mention {
  start: number;
  end: number;
  name: string;
  isCall: boolean;
  /** The `query_location` of its node in DuckDB's syntax tree. */
  location?: number;
}

export const ONE_EXPRESSION = 'Write one expression over the columns of its row, with no subquery.';

export const RANDOMS = new Set(['random', 'rand']);

/** The functions that read the clock, and the kind of value that each returns. */
export const CLOCKS = new Map<string, 'instant' | 'timestamp' | 'date'>([
  ['now', 'instant'],
  ['current_timestamp', 'instant'],
  ['get_current_timestamp', 'instant'],
  ['transaction_timestamp', 'instant'],
  ['localtimestamp', 'timestamp'],
  ['current_datetime', 'timestamp'],
  ['current_date', 'date'],
  ['today', 'date'],
]);
