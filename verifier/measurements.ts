// The types of what `verify` measures in the tables of one side of a comparison. measure.ts takes these
// measurements, and join-plan.ts chooses from them which larger joins to count.
import type { KeyAt } from './joins.js';

/** The frequency spectrum: for each frequency, how many keys have it. The values a, a, b, b, c give {2: 2, 1: 1}. */
export type Spectrum = Map<bigint, bigint>;

export interface ColumnMeasures {
  nulls: bigint;
  spectrum: Spectrum;
  /** A checksum of each value with its frequency. Only a kept column has one. */
  checksum: bigint;
}

export interface TableMeasures {
  rows: bigint;
  columns: ColumnMeasures[];
  /** One for each of `tuplesOf`. */
  tuples: Spectrum[];
  pattern: bigint;
}

/** Two keys that share values: the size of their join, and how many rows of each find a match. */
export interface Overlap {
  left: KeyAt;
  right: KeyAt;
  joinRows: bigint;
  leftMatched: bigint;
  rightMatched: bigint;
}
