// Chooses which values of each predicate class a number, date or time column actually uses. A window is an arithmetic
// progression with as many values as the class had in the source, at round numbers where possible. For example, a
// class of 4 distinct integers strictly between 10 and 51 gets 15, 25, 35 and 45.

import type { Classes } from '../../src/histogram/classes.js';
import type { ColumnType } from '../../src/schema/types.js';
import {
  ceilDivide,
  DAY,
  familyOf,
  floorDivide,
  greater,
  lesser,
  ONE,
  printPosition,
  unitOf,
} from '../../src/histogram/positions.js';
import type { PositionGrid } from './grid.js';
import {
  classBoundsOf,
  EVERYWHERE,
  limitsOf,
  rangesIn,
  YEAR_2000,
  type ClassBounds,
  type PositionRange,
} from './ranges.js';

/** `count` grid numbers from `start`, `step` apart, that all lie in one predicate class. */
export interface Window {
  /** The whole range of the class around the window. A comparison with another column may move a value within it. */
  allowed: PositionRange;
  start: bigint;
  step: bigint;
  count: bigint;
}

/**
 * A class's windows. If the grid misses the class, `value` is one value off the grid, or absent if none was found.
 */
interface ClassWindows {
  windows: Window[];
  value?: string;
}

/** Limits the lists in a plan to about this length, however many ranges a predicate on months or hours gives. */
const MOST_WINDOWS = 2000;
const MANY = 1000;

const isClosed = ({ from, to }: PositionRange): boolean => from > EVERYWHERE.from && to < EVERYWHERE.to;

/**
 * Estimates the distance between values from the classes that are bounded at both ends, or else uses filler's
 * spacing.
 */
function spacingOf(type: ColumnType, all: { bounds: ClassBounds; distinct: number }[]): bigint {
  const closed = all.filter(({ bounds }) => isClosed(bounds) && bounds.parts.length === 0);
  const count = (some: typeof all): bigint => BigInt(some.reduce((sum, { distinct }) => sum + distinct, 0));
  const span = closed.reduce((sum, { bounds }) => sum + bounds.to - bounds.from + 2n, 0n);
  const usual =
    familyOf(type) === 'number'
      ? count(all) > MANY
        ? ONE / 100n
        : ONE
      : type.kind === 'date'
        ? DAY
        : (type.kind === 'time' ? DAY : 365n * DAY) / greater(1n, count(all));
  return span > 1000n && count(closed) > 2n ? span / (count(closed) - 1n) : usual;
}

/** Spreads `distinct` values evenly over the preferred range, at the roundest numbers of which it has enough. */
function windowIn(
  allowed: PositionRange,
  preferred: PositionRange,
  distinct: bigint,
  roundest: bigint,
): Window {
  for (let round = roundest; ; round = greater(1n, round / 10n)) {
    const [first, last] = [ceilDivide(preferred.from, round), floorDivide(preferred.to, round)];
    if (round > 1n && last - first + 1n < distinct) continue;
    const count = lesser(last - first + 1n, distinct);
    const stride = lesser((last - first + 1n) / count, 2n ** 62n / count / round);
    return { allowed, start: (first + (stride - 1n) / 2n) * round, step: stride * round, count };
  }
}

/** Chooses the part of an unbounded class to draw from: next to its literal, and not below 0 if that is possible. */
function preferredRange(
  bounds: ClassBounds,
  allowed: PositionRange,
  width: bigint,
  distinct: bigint,
  origin: bigint,
): PositionRange {
  if (isClosed(bounds) || bounds.parts.length > 0) return allowed;
  if (bounds.to === EVERYWHERE.to) {
    const from =
      bounds.from === EVERYWHERE.from ? lesser(greater(allowed.from, origin), allowed.to) : allowed.from;
    return { from, to: lesser(allowed.to, from + width - 1n) };
  }
  const from = greater(allowed.from, allowed.to - width + 1n);
  return { from: from < 0n && allowed.to + 1n >= distinct ? 0n : from, to: allowed.to };
}

function offGridValue(type: ColumnType, { from, to }: PositionRange): string | undefined {
  const unit = unitOf(type) ?? 1n;
  const limits = limitsOf(type);
  const middle =
    from === limits.from
      ? to - (to < 0n ? -to : to) / 2n
      : to === limits.to
        ? from + (from < 0n ? -from : from) / 2n
        : (from + to) / 2n;
  const at = [middle, from, to]
    .map((near) => floorDivide(near, unit) * unit)
    .find((one) => one >= from && one <= to);
  return at === undefined ? undefined : printPosition(type, at);
}

export function windowsByClass(type: ColumnType, classes: Classes, grid: PositionGrid): ClassWindows[] {
  const boundsOf = classBoundsOf(type, classes);
  const all = classes.list.map((own) => ({ bounds: boundsOf(own), distinct: Math.max(1, own.distinct) }));
  const spacing = greater(1n, spacingOf(type, all) / grid.unit);
  const origin = (familyOf(type) === 'datetime' ? YEAR_2000 : type.kind === 'time' ? 0n : ONE) / grid.unit;
  const most = Math.ceil(MOST_WINDOWS / Math.max(50, all.length));
  const roundest = greater(1n, ONE / grid.unit);
  return all.map(({ bounds, distinct }) => {
    const ranges = rangesIn(bounds, type, Math.min(most, distinct));
    const each = BigInt(Math.ceil(distinct / Math.max(1, ranges.length)));
    const windows = ranges
      .map((range) => grid.within(range))
      .filter(({ from, to }) => from <= to)
      .map((allowed) =>
        windowIn(allowed, preferredRange(bounds, allowed, each * spacing, each, origin), each, roundest),
      );
    return { windows, value: windows.length === 0 && ranges[0] ? offGridValue(type, ranges[0]) : undefined };
  });
}
