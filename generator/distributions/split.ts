// Approximates a CDF by at most 2,048 uniform pieces, so that SQL can sample any distribution with integer
// arithmetic. The algorithm is adaptive bisection: it keeps halving the interval in which the distribution is
// furthest from uniform.

import type { Curve, Piece } from './curve.js';

/** An axis of up to this many offsets is exact: each offset is its own piece. */
const MAX_EXACT = 1024;
const MAX_PIECES = 2048;
/**
 * The probability that one piece may put on the wrong offsets. A bell curve then takes about a thousand
 * pieces.
 */
const TOLERANCE = 2 ** -20;
/** Errors below this are rounding. */
const NOISE = 1e-13;
/** A piece with less probability than this is never drawn. */
const NEGLIGIBLE = 2 ** -34;
/**
 * Where an interval is compared with a straight line, as shares of its width. They are uneven, so that
 * symmetric or evenly spaced peaks are not mistaken for a flat stretch.
 */
const PROBES = [0.1459, 0.5, 0.7639, 1];

/** The offsets in [start, end). `low` and `high` are the CDF at the two bounds. */
interface Span {
  start: number;
  end: number;
  low: number;
  high: number;
}

interface Interval extends Span {
  /** The interval is halved if this is above TOLERANCE, highest first. */
  priority: number;
}

/**
 * Estimates, at the probes, the total variation distance between the curve and a uniform draw over the span.
 */
function errorOf({ below }: Curve, { start, end, low, high }: Span): number {
  let [error, lastGap] = [0, 0];
  for (const probe of PROBES) {
    const length = Math.floor(probe * (end - start));
    const isInside = length > 0 && length < end - start;
    const gap = isInside ? below(start + length) - low - ((high - low) * length) / (end - start) : 0;
    error += Math.abs(gap - lastGap) / 2;
    lastGap = gap;
  }
  return error;
}

function intervalOf(curve: Curve, { start, end, low, high }: Span): Interval {
  const [error, weight] = [errorOf(curve, { start, end, low, high }), high - low];
  const isHeavy = weight / (end - start) >= 1 / MAX_EXACT;
  // Even a very light tail is split, since spreading it evenly over a wide piece would make extreme outliers.
  const isLopsided = weight > NEGLIGIBLE && error > weight / 4;
  const priority = error < NOISE ? 0 : Math.max(error, isHeavy || isLopsided ? 8 * TOLERANCE : 0);
  return { start, end, low, high, priority };
}

/**
 * Merges two neighbours that are flat together. Bisecting towards a narrow peak leaves up to 53 flat
 * intervals around it, which would use up the pieces.
 */
function joinIfFlat(curve: Curve, intervals: Interval[], index: number): void {
  const [left, right] = [intervals[index], intervals[index + 1]];
  if (left?.priority !== 0 || right?.priority !== 0) return;
  const joined = intervalOf(curve, { ...left, end: right.end, high: right.high });
  if (joined.priority === 0) intervals.splice(index, 2, joined);
}

function refine(curve: Curve, intervals: Interval[]): void {
  while (intervals.length < MAX_PIECES) {
    const worst = intervals.reduce((a, b) => (b.priority > a.priority ? b : a));
    if (worst.priority <= TOLERANCE) return;
    const index = intervals.indexOf(worst);
    const middle = worst.start + Math.floor((worst.end - worst.start) / 2);
    const level = curve.below(middle);
    const left = intervalOf(curve, { ...worst, end: middle, high: level });
    intervals.splice(index, 1, left, intervalOf(curve, { ...worst, start: middle, low: level }));
    joinIfFlat(curve, intervals, index + 1);
    joinIfFlat(curve, intervals, index - 1);
  }
}

function firstCuts({ cuts }: Curve, count: number): number[] {
  if (count <= MAX_EXACT) return Array.from({ length: count - 1 }, (_, index) => index + 1);
  const inside = [...new Set(cuts)].filter((cut) => cut > 0 && cut < count);
  return inside.length <= MAX_PIECES / 2 ? inside.sort((a, b) => a - b) : [];
}

/**
 * Covers the offsets below `count` with pieces, in order. For example, if 4,096 offsets have 90% of their
 * probability spread evenly over the first 1,024, the curve is cut at 2,048 and then at 1,024. The two flat
 * intervals on the right are merged, which leaves two pieces with weights 0.9 and 0.1.
 */
export function split(curve: Curve, count: number): Piece[] {
  const intervals: Interval[] = [];
  for (const end of [...firstCuts(curve, count), count]) {
    const [start, low] = [intervals.at(-1)?.end ?? 0, intervals.at(-1)?.high ?? 0];
    intervals.push(intervalOf(curve, { start, end, low, high: end === count ? 1 : curve.below(end) }));
  }
  refine(curve, intervals);
  return intervals.map(({ start, end, low, high }) => ({
    start,
    count: end - start,
    weight: Math.max(0, high - low),
  }));
}
