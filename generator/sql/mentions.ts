/** A stretch of the user's SQL that stands for something of keytwin's: a column, a draw or the clock. */
export interface Mention {
  start: number;
  end: number;
  name: string;
  isCall: boolean;
  /** That of its node in DuckDB's tree. */
  location?: number;
}

export const ONE_EXPRESSION = 'Write one expression over the columns of its row, with no subquery.';

export const RANDOMS = new Set(['random', 'rand']);

/** What each name of the clock gives. */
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
