// Estimates a column's number of distinct values from a sample of its rows. Filler columns need this, because only
// key, kept and filtered columns are counted exactly.

/** A frequency of frequencies: `values` of the values in a sample occur exactly `times` times. */
export interface FrequencyLevel {
  times: number;
  values: number;
}

/**
 * Values that occur more often than this are counted and not estimated, because they would swamp the measure of skew.
 */
const COMMON = 50;

function total(levels: FrequencyLevel[], term: (times: number) => number): number {
  return levels.reduce((sum, { times, values }) => sum + term(times) * values, 0);
}

/**
 * Estimates the number of distinct values among `population` rows from a uniform sample, by the stabilised
 * second-order jackknife of Haas and Stokes (1998), which allows for skew. The more values occur only once, the more
 * are taken to be unseen: 100 different values in a sample of 100 from 1,000 rows give 1,000.
 */
export function estimateDistinct(levels: FrequencyLevel[], population: number): number {
  const share = total(levels, (times) => times) / population;
  if (levels.length === 0) return population;
  const rare = levels.filter(({ times }) => times <= COMMON);
  const singles = total(rare, (times) => Number(times === 1));
  if (share >= 1 || singles === 0) return total(levels, () => 1);

  const size = total(rare, (times) => times);
  const seen = total(rare, () => 1);
  const coverage = 1 - ((1 - share) * singles) / size;
  const ifEven = seen / coverage;
  const skew = Math.max(
    0,
    (ifEven / size ** 2) * total(rare, (times) => times * (times - 1)) + (ifEven * share) / size - 1,
  );
  const estimate = (seen - (singles * (1 - share) * Math.log(1 - share) * skew) / share) / coverage;
  return Math.round(Math.min(estimate, size / share) + total(levels, (times) => Number(times > COMMON)));
}
