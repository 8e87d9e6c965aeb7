// Converts a predicate class of a number, date or time column into the ranges of values that belong to it.
// Comparisons with literals give one range. A predicate on a date part gives many: `extract(month FROM d) = 2` gives
// one February for each year. Ranges are in positions, the exact integers that src/histogram/positions.ts defines.

import { outcomesOf, type Classes, type DatePart, type ValueClass } from '../../src/histogram/classes.js';
import { BIGINT, integerRange, type ColumnType } from '../../src/schema/types.js';
import { periodAt, readingAt, startOf } from '../../src/workload/local-time.js';
import {
  ceilDivide,
  dateOf,
  DAY,
  familyOf,
  floorDivide,
  greater,
  lesser,
  monthAt,
  ONE,
  positionOf,
} from '../../src/histogram/positions.js';

/** The positions from `from` to `to`, both included. */
export interface PositionRange {
  from: bigint;
  to: bigint;
}

const FAR = 10n ** 310n * ONE;
export const EVERYWHERE: PositionRange = { from: -FAR, to: FAR };
export const YEAR_2000 = monthAt(2000 * 12);

export function intersect(a: PositionRange, b: PositionRange): PositionRange {
  return { from: greater(a.from, b.from), to: lesser(a.to, b.to) };
}

/**
 * Returns the range in which a comparison with sorted literals has this outcome. With the literals 10 and 50, outcome
 * 0 is below 10, outcome 1 is exactly 10, and outcome 2 is between the two.
 */
export function rangeOfOutcome(positions: bigint[], outcome: number): PositionRange {
  const [before, own] = [positions[Math.floor(outcome / 2) - 1], positions[Math.floor(outcome / 2)]];
  if (outcome % 2 === 1 && own !== undefined) return { from: own, to: own };
  return { from: before === undefined ? -FAR : before + 1n, to: own === undefined ? FAR : own - 1n };
}

/** The range of all the values that a type can store. */
export function limitsOf(type: ColumnType): PositionRange {
  if (type.kind === 'year') return { from: 1901n * ONE, to: 2155n * ONE };
  if (type.kind === 'integer') return { from: integerRange(type)[0] * ONE, to: integerRange(type)[1] * ONE };
  if (type.kind === 'time') return { from: 0n, to: DAY - 1n };
  if (familyOf(type) === 'datetime') {
    const last = type.kind === 'timestamp' ? type.lastYear : undefined;
    return { from: last ? ONE : monthAt(12), to: monthAt(((last ?? 9999) + 1) * 12) - 1n };
  }
  const digits = type.kind === 'decimal' ? (type.precision ?? 29) - (type.scale ?? 0) : 38;
  return { from: 1n - 10n ** BigInt(digits) * ONE, to: 10n ** BigInt(digits) * ONE - 1n };
}

const dayOfYear = (date: Date): number =>
  Math.floor((date.getTime() - new Date(0).setUTCFullYear(date.getUTCFullYear())) / 86_400_000) + 1;

const PART_OF: Record<DatePart, (date: Date) => number> = {
  year: (date) => date.getUTCFullYear(),
  quarter: (date) => Math.floor(date.getUTCMonth() / 3) + 1,
  month: (date) => date.getUTCMonth() + 1,
  // A week belongs to the year of its Thursday.
  week: (date) =>
    Math.ceil(dayOfYear(new Date(date.getTime() + (4 - (date.getUTCDay() || 7)) * 86_400_000)) / 7),
  day: (date) => date.getUTCDate(),
  doy: dayOfYear,
  dow: (date) => date.getUTCDay(),
  isodow: (date) => date.getUTCDay() || 7,
  hour: (date) => date.getUTCHours(),
  minute: (date) => date.getUTCMinutes(),
};

/**
 * What a predicate class requires of an ordered value: a range, and limits on date parts such as the month or hour.
 */
export interface ClassBounds extends PositionRange {
  parts: { part: DatePart; least: bigint; most: bigint }[];
  /** The zone of those parts. Default: UTC. */
  timeZone?: string;
}

/** Returns a function that intersects the predicates' outcomes into the bounds of one class. */
export function classBoundsOf(type: ColumnType, classes: Classes): (own: ValueClass) => ClassBounds {
  const positions = classes.tests.map((test) =>
    test.kind === 'literals'
      ? test.literals.map((text) => positionOf(test.steps.length > 0 ? BIGINT : type, text) ?? 0n)
      : [],
  );
  const { timeZone } = classes;
  const monthStart = (months: number): bigint =>
    timeZone === undefined ? monthAt(months) : startOf(timeZone, monthAt(months));
  return (own) => {
    let range = EVERYWHERE;
    const parts: ClassBounds['parts'] = [];
    for (const [index, outcome] of outcomesOf(classes, own).entries()) {
      const test = classes.tests[index];
      const within =
        test?.kind === 'period'
          ? { from: monthStart(outcome * test.months), to: monthStart((outcome + 1) * test.months) - 1n }
          : rangeOfOutcome(positions[index] ?? [], outcome);
      const part = test?.kind === 'literals' ? (test.steps[0]?.fn as DatePart | undefined) : undefined;
      const [least, most] = [ceilDivide(within.from, ONE), floorDivide(within.to, ONE)];
      const yearAt = (year: bigint): bigint => monthStart(Number(greater(0n, lesser(year, 10_000n))) * 12);
      if (part === undefined) range = intersect(range, within);
      else if (part !== 'year') parts.push({ part, least, most });
      else
        range = intersect(range, {
          from: least < 1n ? -FAR : yearAt(least),
          to: most > 9999n ? FAR : yearAt(most + 1n) - 1n,
        });
    }
    return { ...range, parts, timeZone };
  };
}

/**
 * The scan gives up after this many steps with no new range. It is enough days for every date to fall on every
 * weekday.
 */
const MOST_MISSES = 15_000;

/**
 * Returns up to `most` ranges in which every moment has the required date parts. It scans the calendar by day, hour
 * or minute, starting from the bounded end, or from 2000 if neither end is bounded.
 */
export function rangesIn(bounds: ClassBounds, type: ColumnType, most: number): PositionRange[] {
  const whole = intersect(bounds, limitsOf(type));
  if (whole.from > whole.to) return [];
  if (bounds.parts.length === 0) return [whole];
  const [isOpenBelow, isOpenAbove] = [whole.from > bounds.from, whole.to < bounds.to];
  const isDownward = isOpenBelow && !isOpenAbove && type.kind !== 'time';
  const start = isDownward ? whole.to : isOpenBelow && type.kind !== 'time' ? YEAR_2000 : whole.from;
  const spans: Partial<Record<DatePart, bigint>> = { minute: 60n * ONE, hour: 3600n * ONE };
  const parts = bounds.parts
    .map((one) => ({ ...one, span: spans[one.part] ?? DAY }))
    .sort((a, b) => Number(b.span - a.span));
  const { timeZone } = bounds;
  const found: PositionRange[] = [];
  for (let at = start, misses = 0; at >= whole.from && at <= whole.to && misses < MOST_MISSES;) {
    const date = dateOf(timeZone === undefined ? at : readingAt(timeZone, at));
    const failed = parts.find(
      ({ part, least, most: top }) => PART_OF[part](date) < least || PART_OF[part](date) > top,
    );
    const span = (failed ?? parts.at(-1))?.span ?? DAY;
    const first = floorDivide(at, span) * span;
    const period =
      timeZone === undefined ? { from: first, to: first + span - 1n } : periodAt(timeZone, at, span);
    const piece = intersect(whole, period);
    const last = found.at(-1);
    misses++;
    if (!failed && last && (last.to + 1n === piece.from || piece.to + 1n === last.from))
      Object.assign(last, { from: lesser(last.from, piece.from), to: greater(last.to, piece.to) });
    else if (!failed && found.length === most) break;
    else if (!failed) {
      found.push(piece);
      misses = 0;
    }
    at = isDownward ? piece.from - 1n : piece.to + 1n;
  }
  return found;
}
