import type { Curve } from './curve.js';

export interface HistogramColumn {
  file: string;
  /** Needed where the histogram has several key columns. */
  column?: string;
}

/** How often the keys of a column occur. Null is not a key. */
export interface Frequencies {
  keys: number;
  /** So many keys have each frequency, the busiest first. */
  runs: { frequency: number; keys: number }[];
}

/** The keys in order of frequency, stretched or squeezed to `count` offsets. */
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
    const place = offset / stretch;
    let [first, last] = [0, steps.length - 1];
    while (first < last) {
      const middle = Math.ceil((first + last) / 2);
      if ((steps[middle]?.rank ?? Infinity) <= place) first = middle;
      else last = middle - 1;
    }
    const step = steps[first] as (typeof steps)[number];
    return (step.rows + (place - step.rank) * step.frequency) / rows;
  }

  return {
    below,
    cuts: steps.flatMap((step) => [Math.floor(step.rank * stretch), Math.ceil(step.rank * stretch)]),
  };
}
