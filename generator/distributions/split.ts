import type { Curve, Piece } from './curve.js';

/** Up to this many offsets, each is a piece. */
const MOST_EXACT = 1024;
const MOST_PIECES = 2048;
/** The probability that a piece may misplace. A smooth bell then takes about a thousand pieces. */
const TOLERANCE = 2 ** -20;
/** Errors below this are rounding. */
const NOISE = 1e-13;
/** A lighter piece is never drawn. */
const NEGLIGIBLE = 2 ** -34;
/** Uneven, so that a symmetric or evenly spaced set of peaks does not pass for flat. */
const PROBES = [0.1459, 0.5, 0.7639, 1];

/** The offsets in [start, end), with the probabilities below each bound. */
interface Span {
  start: number;
  end: number;
  low: number;
  high: number;
}

interface Part extends Span {
  /** Above TOLERANCE where the part should be halved, and the higher the sooner. */
  need: number;
}

/** The probability that drawing uniformly would misplace, as far as the probes can tell. */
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

function partOf(curve: Curve, { start, end, low, high }: Span): Part {
  const [error, weight] = [errorOf(curve, { start, end, low, high }), high - low];
  const isHeavy = weight / (end - start) >= 1 / MOST_EXACT;
  // However light the end of a tail is, spreading it over a wide piece would make wild outliers.
  const isLopsided = weight > NEGLIGIBLE && error > weight / 4;
  const need = error < NOISE ? 0 : Math.max(error, isHeavy || isLopsided ? 8 * TOLERANCE : 0);
  return { start, end, low, high, need };
}

/** The search for a narrow peak leaves up to 53 flat parts around it, which would use up the pieces. */
function joinIfFlat(curve: Curve, parts: Part[], index: number): void {
  const [left, right] = [parts[index], parts[index + 1]];
  if (left?.need !== 0 || right?.need !== 0) return;
  const joined = partOf(curve, { ...left, end: right.end, high: right.high });
  if (joined.need === 0) parts.splice(index, 2, joined);
}

function refine(curve: Curve, parts: Part[]): void {
  while (parts.length < MOST_PIECES) {
    const worst = parts.reduce((a, b) => (b.need > a.need ? b : a));
    if (worst.need <= TOLERANCE) return;
    const index = parts.indexOf(worst);
    const middle = worst.start + Math.floor((worst.end - worst.start) / 2);
    const level = curve.below(middle);
    const left = partOf(curve, { ...worst, end: middle, high: level });
    parts.splice(index, 1, left, partOf(curve, { ...worst, start: middle, low: level }));
    joinIfFlat(curve, parts, index + 1);
    joinIfFlat(curve, parts, index - 1);
  }
}

function firstCuts({ cuts }: Curve, count: number): number[] {
  if (count <= MOST_EXACT) return Array.from({ length: count - 1 }, (_, index) => index + 1);
  const inside = [...new Set(cuts)].filter((cut) => cut > 0 && cut < count);
  return inside.length <= MOST_PIECES / 2 ? inside.sort((a, b) => a - b) : [];
}

/** Tiles the offsets below `count` with pieces, in order, by halving whichever is least uniform. */
export function split(curve: Curve, count: number): Piece[] {
  const parts: Part[] = [];
  for (const end of [...firstCuts(curve, count), count]) {
    const [start, low] = [parts.at(-1)?.end ?? 0, parts.at(-1)?.high ?? 0];
    parts.push(partOf(curve, { start, end, low, high: end === count ? 1 : curve.below(end) }));
  }
  refine(curve, parts);
  return parts.map(({ start, end, low, high }) => ({
    start,
    count: end - start,
    weight: Math.max(0, high - low),
  }));
}
