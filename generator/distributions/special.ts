// The special functions behind the normal, gamma and beta CDFs. They come from the Cephes library, with
// approximations for the extreme parameters at which Cephes is inaccurate or throws.

import { createRequire } from 'node:module';

type Cephes = Record<'ndtr' | 'igam' | 'incbet', (...args: number[]) => number>;

/**
 * Above this shape, Cephes stops its series too early, and the saddle-point approximation is good to 1e-7.
 */
const LARGE_SHAPE = 2000;
/** Past this, Cephes loses digits in the difference of two log-gammas. */
const HUGE_SHAPE = 1e7;
/**
 * A tail holds less than exp(-deviance), so beyond this the CDF is taken as 0 or 1. Cephes would throw on
 * underflow.
 */
const FAR_DEVIANCE = 100;
/** Smaller shapes are raised to this, to avoid underflow too. The probabilities agree to a hundred digits. */
const MIN_SHAPE = 1e-100;

let loaded: Cephes | undefined;

/** Loads Cephes on first use, since that takes 15 ms. Only its CommonJS build loads without an `await`. */
function cephes(): Cephes {
  return (loaded ??= createRequire(import.meta.url)('cephes') as Cephes);
}

export function normalCdf(z: number): number {
  if (z * z > 2 * FAR_DEVIANCE) return z < 0 ? 0 : 1;
  return cephes().ndtr(z);
}

/**
 * Computes `shape × (t - ln(1 + t))` for `t = gap / shape` and `x = shape + gap`. Near zero it uses the
 * Taylor series, which avoids cancellation.
 */
function deviance(shape: number, x: number, gap: number): number {
  const t = gap / shape;
  if (Math.abs(t) > 1e-3) return gap - shape * (Math.log(x) - Math.log(shape));
  return gap * t * (1 / 2 - t * (1 / 3 - t * (1 / 4 - t * (1 / 5 - t / 6))));
}

/**
 * Approximates a CDF by Barndorff-Nielsen's r* saddle-point formula. At the mean the formula is 0/0, and its
 * limit there is a sixth of the skewness.
 */
function saddlePoint(totalDeviance: number, score: number, skewness: number): number {
  const root = Math.sign(score) * Math.sqrt(2 * totalDeviance);
  return normalCdf(root + (Math.abs(score) < 1e-4 ? skewness / 6 : Math.log(score / root) / root));
}

/** The regularised incomplete gamma function. */
export function gammaCdf(shape: number, x: number): number {
  if (x <= 0) return 0;
  if (x === Infinity) return 1;
  const gap = x - shape;
  const total = deviance(shape, x, gap);
  if (total > FAR_DEVIANCE) return gap < 0 ? 0 : 1;
  if (shape > LARGE_SHAPE) return saddlePoint(total, gap / Math.sqrt(shape), 2 / Math.sqrt(shape));
  return cephes().igam(Math.max(shape, MIN_SHAPE), x);
}

/** The regularised incomplete beta function. `y` is `1 - x`, which the caller knows to more digits. */
export function betaCdf(a: number, b: number, x: number, y: number): number {
  if (x > y) return 1 - betaCdf(b, a, y, x);
  const gap = x * b - y * a;
  const total = deviance(a, x * a + x * b, gap) + deviance(b, y * a + y * b, -gap);
  if (total > FAR_DEVIANCE) return gap < 0 ? 0 : 1;
  if (Math.min(a, b) > LARGE_SHAPE) {
    const precision = Math.sqrt(1 / a + 1 / b);
    return saddlePoint(total, gap * precision, (2 * (1 / a - 1 / b)) / precision);
  }
  if (b > HUGE_SHAPE) return gammaCdf(a, -(b + (a - 1) / 2) * Math.log1p(-x));
  return cephes().incbet(Math.max(a, MIN_SHAPE), Math.max(b, MIN_SHAPE), x);
}
