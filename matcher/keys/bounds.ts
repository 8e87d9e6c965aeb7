// Applies the bounds of CHECK constraints and partitions to a column's available values. For example, `id >= 100 AND
// id < 200` cuts the span of all integers down to 100..199.

import type { ValueBound } from '../../src/schema/bounds.js';
import { greater, lesser } from '../../src/histogram/positions.js';
import { span, type PoolSpan } from './pools.js';

/** A half-open interval of positions. Numbers count in millionths, and moments in microseconds from 2000. */
type Interval = [from: bigint, to: bigint];

const FAR = 10n ** 40n;
const MILLION = 1_000_000n;

/** Returns the least position at or above a constant, or undefined if that is neither a number nor a date. */
function positionOf(text: string): bigint | undefined {
  if (/^-infinity$| BC$|^0000-/i.test(text)) return -FAR;
  if (/^infinity$/i.test(text)) return FAR;
  const [, day, clock = '00:00:00', micros = ''] =
    /^(\d{4}-\d\d-\d\d)(?:[ T](\d\d:\d\d:\d\d)(?:\.(\d+))?)?/.exec(text) ?? [];
  const millis = Date.parse(`${day}T${clock}Z`) - Date.UTC(2000, 0);
  if (!Number.isNaN(millis)) return BigInt(millis) * 1000n + BigInt(micros.padEnd(6, '0').slice(0, 6));
  const [, sign, whole, fraction = ''] = /^(-?)(\d+)(?:\.(\d+))?$/.exec(text) ?? [];
  if (whole === undefined) return undefined;
  const size = BigInt(whole) * MILLION + BigInt(fraction.padEnd(6, '0').slice(0, 6));
  return sign ? -size : size + BigInt(/[1-9]/.test(fraction.slice(6)));
}

function intervalsOf(bound: ValueBound): Interval[] {
  if (bound.kind === 'in')
    return bound.values
      .flatMap((value) => positionOf(value ?? '') ?? [])
      .map((at): Interval => [at, at + 1n]);
  if (bound.kind === 'range') {
    const [from = -FAR, to = FAR] = [bound.from, bound.to].map((end) => positionOf(end ?? ''));
    return [[from + BigInt(bound.excludesFrom ?? false), to + BigInt(bound.includesTo ?? false)]];
  }
  // An `outside` bound, such as that of a default partition, allows the gaps between the other bounds.
  const gaps: Interval[] = [];
  let start = -FAR;
  for (const [from, to] of [
    ...bound.others.flatMap(intervalsOf).sort(([a], [b]) => Number(a - b)),
    [FAR, FAR] as Interval,
  ]) {
    if (start < from) gaps.push([start, from]);
    if (to > start) start = to;
  }
  return gaps;
}

/** Keeps the values of an ordered type that lie within the bound. */
export function withinBound(available: PoolSpan[], bound: ValueBound): PoolSpan[] {
  return within(available, intervalsOf(bound));
}

/** Keeps the values that lie in any of the intervals. Pools with no order are dropped. */
export function within(available: PoolSpan[], intervals: Interval[]): PoolSpan[] {
  return available.flatMap(({ pool, least, most }) =>
    intervals.flatMap(([from, to]) => {
      const [first, end] = [pool.firstFrom?.(from), pool.firstFrom?.(to)];
      if (first === undefined || end === undefined) return [];
      const part = span(pool, greater(first, least), lesser(end - 1n, most));
      return part.least <= part.most ? part : [];
    }),
  );
}

/** Whether a bound on a type with no order allows this value. */
export function allows(bound: ValueBound, value: string | null): boolean {
  if (bound.kind === 'outside') return !bound.others.some((other) => allows(other, value));
  return bound.kind === 'in' ? bound.values.includes(value) : value !== null || (bound.allowsNull ?? false);
}

/** Returns every value that the bounds list, whether they allow it or exclude it. */
export function listedIn(bounds: ValueBound[]): string[] {
  return bounds.flatMap((bound) => {
    if (bound.kind === 'outside') return listedIn(bound.others);
    return bound.kind === 'in' ? bound.values.filter((value) => value !== null) : [];
  });
}
