// Builds the SQL that decides which rows of a table belong to one commit of a stream, and at what event time. It also
// applies --late, --out-of-order and --duplicates, by delivering some rows later than their own slot, which is their
// position in the sequence of all rows.
import { CLOCK } from '../generator/streaming.js';
import { compile } from '../src/dialect/dialect.js';
import { duckdbDialect } from '../src/duckdb/dialect.js';
import { draw, DRAW_RANGE, lanesOf } from '../src/plan/draw.js';
import { ROW, type Shard } from '../src/plan/plan.js';
import { timeSql, type Epoch } from './epochs.js';
import type { Schedule } from './schedule.js';

/** The slots of one commit. */
export interface SlotRange {
  from: number;
  to: number;
  /** No row before this slot is still held back, because an earlier run flushed there. */
  floor: number;
  /** Set for the last commit of a run, which delivers every row that is still held back. */
  isFlush?: boolean;
}

/** The shares of rows that are delayed or repeated, and by how many slots. */
export interface Disorder {
  late: number;
  outOfOrder: number;
  duplicates: number;
  lateSlots: number;
  /** The slots of one batch, which is the delay of an out-of-order row or a duplicate. */
  shortSlots: number;
}

/** The rows of one table in one commit, as a relation with each row's number, clock and `arrival` slot. */
export interface Delivery {
  relation: string;
  /** A range that contains all their row numbers. */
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

/**
 * Returns the rows of a table that arrive within a range of slots. Whether a row is delayed is a draw from its row
 * number (`fate`), so nothing is buffered: with a delay of 100 slots, the commit of slots 500 to 510 takes the
 * punctual rows of those slots and the late rows of slots 400 to 410.
 */
export function deliveryOf(
  table: string,
  slots: SlotRange,
  { schedule, epochs, seed, disorder }: Timetable,
): Delivery | undefined {
  const { from, to, floor, isFlush } = slots;
  const ranges = [{ from, to, arrival: 'slot', where: 'true' }];
  if (disorder) {
    const { late, outOfOrder, duplicates, lateSlots, shortSlots } = disorder;
    const threshold = (share: number): number => Math.round(share * DRAW_RANGE);
    const [isLate, isHeld] = [`fate < ${threshold(late)}`, `fate < ${threshold(late + outOfOrder)}`];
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
        where: `NOT ${isLate} AND fate < ${threshold(late + outOfOrder + duplicates)} AND arrival >= ${from}${isFlush ? '' : ` AND arrival < ${to}`}`,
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
    const rows = `(SELECT range AS ${row} FROM range(${start}, ${end}))`;
    const drawn = compile(duckdbDialect, disorder ? [fate] : [], rows);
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
