// The types of a hint: a guess, made from a column's name, at what the column holds. `generate` uses hints to make
// plausible values from a schema alone, such as email addresses for a column called `email`.

import type { ColumnSpec } from '../spec/types.js';

/** What a column's name says that it holds. The run's flags and the column's type narrow it. */
export type Hint =
  | { kind: 'key' }
  /** Spec options to use unchanged: `faker` with its `stream`, `text`, `template`, or `values` with `weights`. */
  | { kind: 'options'; options: ColumnSpec }
  /**
   * A measure, such as a price, follows the run's number flags and trend, whereas an age or a latitude keeps its own
   * range. A range from 0 leaves out 0 itself unless `hasZero` is set, as it is for a flag or an hour.
   */
  | {
      kind: 'number';
      range: [least: number, most: number];
      decimals: number;
      isMeasure: boolean;
      hasZero?: true;
    }
  | {
      kind: 'moment';
      /** How a column that is no date or timestamp holds it: as ISO text, or as a count since 1970. */
      form?: 'date' | 'timestamp' | 'seconds' | 'milliseconds' | 'microseconds';
      /** For a date of birth: the least and the most years before the run's last date. */
      yearsAgo?: [least: number, most: number];
    };

export interface ColumnHint {
  hint: Hint;
  /** The words that decided it, for `--explain`. */
  words: string;
  /** The name of another number or date column of the row that this column is never less than. */
  after?: string;
}
