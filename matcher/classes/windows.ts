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
  spell,
  unitOf,
} from '../../src/workload/positions.js';
import type { Grid } from './grid.js';
import {
  confinesOf,
  EVERYWHERE,
  limitsOf,
  stretchesIn,
  YEAR_2000,
  type Confines,
  type Stretch,
} from './stretches.js';

/** Some numbers of a grid that all lie in one class: `count` of them, `step` apart. */
export interface Window {
  /** All the numbers that would do. */
  allowed: Stretch;
  start: bigint;
  step: bigint;
  count: bigint;
}

/** A class has windows, or else one value that lies off the grid, or else none that keytwin can find. */
interface Supply {
  windows: Window[];
  value?: string;
}

/** Lists in a plan stay about this long, however many stretches a test of months or hours cuts. */
const MOST_WINDOWS = 2000;
const MANY = 1000;

const isClosed = ({ from, to }: Stretch): boolean => from > EVERYWHERE.from && to < EVERYWHERE.to;

/** How far apart values lie: as between the literals, if those tell, and else as filler's do. */
function spacingOf(type: ColumnType, all: { confines: Confines; distinct: number }[]): bigint {
  const closed = all.filter(({ confines }) => isClosed(confines) && confines.parts.length === 0);
  const count = (some: typeof all): bigint => BigInt(some.reduce((sum, { distinct }) => sum + distinct, 0));
  const span = closed.reduce((sum, { confines }) => sum + confines.to - confines.from + 2n, 0n);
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

/** Spreads values over a stretch of the grid, at the roundest numbers of which it has enough. */
function windowIn(allowed: Stretch, wanted: Stretch, distinct: bigint, roundest: bigint): Window {
  for (let round = roundest; ; round = greater(1n, round / 10n)) {
    const [first, last] = [ceilDivide(wanted.from, round), floorDivide(wanted.to, round)];
    if (round > 1n && last - first + 1n < distinct) continue;
    const count = lesser(last - first + 1n, distinct);
    const stride = lesser((last - first + 1n) / count, 2n ** 62n / count / round);
    return { allowed, start: (first + (stride - 1n) / 2n) * round, step: stride * round, count };
  }
}

/** The part of an open class that its values are drawn from: next to its literal, and not below 0 if that can be. */
function nearby(
  confines: Confines,
  allowed: Stretch,
  width: bigint,
  distinct: bigint,
  origin: bigint,
): Stretch {
  if (isClosed(confines) || confines.parts.length > 0) return allowed;
  if (confines.to === EVERYWHERE.to) {
    const from =
      confines.from === EVERYWHERE.from ? lesser(greater(allowed.from, origin), allowed.to) : allowed.from;
    return { from, to: lesser(allowed.to, from + width - 1n) };
  }
  const from = greater(allowed.from, allowed.to - width + 1n);
  return { from: from < 0n && allowed.to + 1n >= distinct ? 0n : from, to: allowed.to };
}

function offGrid(type: ColumnType, { from, to }: Stretch): string | undefined {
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
  return at === undefined ? undefined : spell(type, at);
}

export function suppliesOf(type: ColumnType, classes: Classes, grid: Grid): Supply[] {
  const confine = confinesOf(type, classes);
  const all = classes.list.map((own) => ({ confines: confine(own), distinct: Math.max(1, own.distinct) }));
  const spacing = greater(1n, spacingOf(type, all) / grid.unit);
  const origin = (familyOf(type) === 'moment' ? YEAR_2000 : type.kind === 'time' ? 0n : ONE) / grid.unit;
  const most = Math.ceil(MOST_WINDOWS / Math.max(50, all.length));
  return all.map(({ confines, distinct }) => {
    const stretches = stretchesIn(confines, type, Math.min(most, distinct));
    const each = BigInt(Math.ceil(distinct / Math.max(1, stretches.length)));
    const windows = stretches
      .map((stretch) => grid.within(stretch))
      .filter(({ from, to }) => from <= to)
      .map((allowed) =>
        windowIn(
          allowed,
          nearby(confines, allowed, each * spacing, each, origin),
          each,
          greater(1n, ONE / grid.unit),
        ),
      );
    return { windows, value: windows.length === 0 && stretches[0] ? offGrid(type, stretches[0]) : undefined };
  });
}
