// The CDF of the Zipf distribution, in which rank r has a weight of r^-exponent. The first terms are summed
// and the rest come from the Euler-Maclaurin formula, so the cost does not grow with the number of ranks.

import type { Curve } from './curve.js';

/** After this many terms, the Euler-Maclaurin formula needs only one correction for eleven digits. */
const SUMMED_TERMS = 256;

/** The sum of `rank ** -exponent` over the ranks past SUMMED_TERMS, up to `last`. */
function tailSum(exponent: number, last: number): number {
  const [rise, logRatio] = [1 - exponent, Math.log(last / SUMMED_TERMS)];
  const integral = SUMMED_TERMS ** rise * (rise === 0 ? logRatio : Math.expm1(rise * logRatio) / rise);
  const correction = (rank: number): number => rank ** -exponent * (1 / 2 - exponent / (12 * rank));
  return integral + correction(last) - correction(SUMMED_TERMS);
}

export function zipfCurve(exponent: number, count: number): Curve {
  const sums = [0];
  let head = 0;
  for (let rank = 1; rank <= SUMMED_TERMS; rank++) sums.push((head += rank ** -exponent));
  const sumTo = (last: number): number => sums[last] ?? head + tailSum(exponent, last);
  const total = sumTo(count);
  return { below: (offset) => sumTo(offset) / total, cuts: [] };
}
