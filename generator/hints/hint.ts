import type { ColumnSpec } from '../spec/types.js';

/** What a column's name says that it holds. The run's flags and the column's type narrow it. */
export type Hint =
  | { kind: 'key' }
  /** Options of a spec as they stand: `faker` with its `stream`, `text`, `template`, or `values` with `weights`. */
  | { kind: 'options'; options: ColumnSpec }
  /**
   * A measure, such as a price, follows the run's number flags and trend. An age or a latitude does not. A range
   * from 0 starts just above it, unless it `hasZero` as a flag and an hour do.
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

export interface Hinted {
  hint: Hint;
  /** The words that decided it, for `--explain`. */
  words: string;
  /** A sibling of the same kind of hint, number or moment, that this column is never less than. */
  after?: string;
}
