// Turns the key frequencies of a profiled column into a CDF, for a spec's `histogram` distribution. The
// generated column then has the skew of the real one.

import type { Curve } from './curve.js';

export interface HistogramColumn {
  file: string;
  /** The key column to use. It is required when the histogram has several. */
  column?: string;
}

/** How often the keys of a column occur. Null is not a key. */
export interface Frequencies {
  keys: number;
  /** The number of keys that have each frequency, highest frequency first. */
  runs: { frequency: number; keys: number }[];
}

/**
 * Returns the empirical CDF of the keys, most frequent first, rescaled to `count` offsets. If one key has 6
 * rows and two have 2 each, three offsets get the probabilities 0.6, 0.2 and 0.2.
 */
export function frequencyCurve({ keys, runs }: Frequencies, count: number): Curve {
  let [rank, rows] = [0, 0];
  const steps = runs.map((run) => {
    const step = { rank, rows, frequency: run.frequency };
    rank += run.keys;
    rows += run.keys * run.frequency;
    return step;
  });
  const stretch = count / keys;

  function below(offset: number): number {
    const position = offset / stretch;
    // Binary search for the last run that starts at or before this rank.
    let [first, last] = [0, steps.length - 1];
    while (first < last) {
      const middle = Math.ceil((first + last) / 2);
      if ((steps[middle]?.rank ?? Infinity) <= position) first = middle;
      else last = middle - 1;
    }
    const step = steps[first] as (typeof steps)[number];
    return (step.rows + (position - step.rank) * step.frequency) / rows;
  }

  return {
    below,
    cuts: steps.flatMap((step) => [Math.floor(step.rank * stretch), Math.ceil(step.rank * stretch)]),
  };
}
