// Reads a frequency spectrum as a rank-frequency curve, for `inspect` and the HTML report. For example, one key with
// 9 rows and three keys with 2 rows give frequency 9 at rank 1, and frequency 2 at ranks 2 to 4.
import type { Spectrum } from './measurements.js';

/** The keys of one frequency, which hold the ranks from `first` to `last`. The busiest key has rank 1. */
export interface Level {
  frequency: number;
  first: number;
  last: number;
}

export function levelsOf(spectrum: Spectrum): Level[] {
  let last = 0;
  return [...spectrum]
    .filter(([, keys]) => keys > 0n)
    .sort(([a], [b]) => Number(b - a))
    .map(([frequency, keys]) => ({
      frequency: Number(frequency),
      first: last + 1,
      last: (last += Number(keys)),
    }));
}

export function distinctIn(levels: Level[]): number {
  return levels.at(-1)?.last ?? 0;
}

/** Zero past the last key. */
export function frequencyAt(levels: Level[], rank: number): number {
  return levels.find(({ last }) => rank <= last)?.frequency ?? 0;
}

/** The rows that hold one of the `keys` busiest keys. */
export function rowsOfTop(levels: Level[], keys: number): number {
  return levels.reduce(
    (rows, { frequency, first, last }) => rows + frequency * Math.max(0, Math.min(last, keys) - first + 1),
    0,
  );
}
