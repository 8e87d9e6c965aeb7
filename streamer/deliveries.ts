import { CLOCK } from '../generator/streaming.js';
import { compile } from '../src/dialect/dialect.js';
import { duckdbDialect } from '../src/duckdb/dialect.js';
import { draw, DRAW_RANGE, lanesOf } from '../src/plan/draw.js';
import { ROW, type Shard } from '../src/plan/plan.js';
import { timeSql, type Epoch } from './epochs.js';
import type { Schedule } from './schedule.js';

/** The slots of one commit. */
export interface Span {
  from: number;
  to: number;
  /** No row before this slot is still to come, since a run ended there. */
  floor: number;
  /** Set for the commit that ends a run, with every row that is still held back. */
  isFlush?: boolean;
}

/** The shares of rows that come at another slot than their own, or twice, and how many slots later. */
export interface Disorder {
  late: number;
  outOfOrder: number;
  duplicates: number;
  lateSlots: number;
  /** One batch. */
  shortSlots: number;
}

/** Some rows of a table in the order of delivery: their numbers, their clocks, and the slots at which they `arrive`. */
export interface Delivery {
  relation: string;
  /** Holds all their numbers. */
  shard: Shard;
  isOrdered: boolean;
}

interface Timetable {
  schedule: Schedule;
  epochs: Epoch[];
  seed: number;
  disorder?: Disorder;
}

export const [row = '', clock = ''] = compile(duckdbDialect, [ROW, CLOCK], '').values;

/** What a span delivers of a table. A row's fate is a draw from its number, so nothing need be held in memory. */
export function deliveryOf(
  table: string,
  span: Span,
  { schedule, epochs, seed, disorder }: Timetable,
): Delivery | undefined {
  const { from, to, floor, isFlush } = span;
  const ranges = [{ from, to, arrival: 'slot', where: 'true' }];
  if (disorder) {
    const { late, outOfOrder, duplicates, lateSlots, shortSlots } = disorder;
    const edge = (share: number): number => Math.round(share * DRAW_RANGE);
    const [isLate, isHeld] = [`fate < ${edge(late)}`, `fate < ${edge(late + outOfOrder)}`];
    ranges[0] = { from, to, arrival: 'slot', where: `NOT ${isHeld}` };
    if (late > 0)
      ranges.push({
        from: from - lateSlots,
        to: isFlush ? to : to - lateSlots,
        arrival: `slot + ${lateSlots}`,
        where: isLate,
      });
    if (outOfOrder + duplicates > 0)
      ranges.push({
        from: from - shortSlots,
        to,
        arrival: `least(slot + ${shortSlots}, CASE WHEN ${isHeld} THEN latest END)`,
        where: `NOT ${isLate} AND fate < ${edge(late + outOfOrder + duplicates)} AND arrival >= ${from}${isFlush ? '' : ` AND arrival < ${to}`}`,
      });
  }
  const parts = ranges
    .map((range) => ({
      ...range,
      start: schedule.rowsBefore(table, Math.max(range.from, floor)),
      end: schedule.rowsBefore(table, range.to),
    }))
    .filter(({ start, end }) => start < end);
  if (parts.length === 0) return undefined;

  const { slot, latest } = schedule.slotsOf(table, row);
  const fate = draw({ lanes: lanesOf(ROW), path: [seed, table, '', '', 'delivery'] });
  const selects = parts.map(({ start, end, arrival, where }) => {
    const drawn = compile(
      duckdbDialect,
      disorder ? [fate] : [],
      `(SELECT range AS ${row} FROM range(${start}, ${end}))`,
    );
    const more = drawn.values
      .map((value) => `, ${value} AS fate, CAST(${latest} AS BIGINT) AS latest`)
      .join('');
    return `SELECT ${row}, arrival, ${timeSql(epochs, 'slot')} AS ${clock}
      FROM (SELECT *, ${arrival} AS arrival FROM (SELECT ${row}, ${slot} AS slot${more} FROM ${drawn.from})) WHERE ${where}`;
  });
  return {
    relation: `(${selects.join(' UNION ALL ')})`,
    shard: {
      start: Math.min(...parts.map(({ start }) => start)),
      end: Math.max(...parts.map(({ end }) => end)),
    },
    isOrdered: !disorder,
  };
}
