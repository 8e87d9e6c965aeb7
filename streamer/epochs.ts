// The arithmetic of a stream's clock, which converts between slots (positions in the sequence of all rows), batches
// and event times. Rates are exact fractions, so the clock never drifts. An epoch is a stretch of the stream with one
// rate.
import { momentText, parseMoment } from '../generator/values/literals.js';
import { gcd } from '../src/plan/draw.js';

/**
 * A rate of `rows` rows in every `batches` batches, which lie `interval` microseconds apart. For example, 2.5 rows a
 * second in one-second batches is 5 rows in 2 batches, and the batches start at slots 0, 2, 5, 7, 10.
 */
export interface Pace {
  rows: number;
  batches: number;
  interval: number;
}

/** From `slot` on, the clock starts at `time` and keeps one pace. A restart or a new rate begins a new epoch. */
export interface Epoch extends Pace {
  slot: number;
  time: string;
}

export function paceOf(rowsPerSecond: number, interval: number): Pace {
  // The rate counts in thousandths, and an interval is whole milliseconds.
  const rows = Math.round(rowsPerSecond * 1000) * (interval / 1000);
  const common = gcd(rows, 1e6);
  return { rows: rows / common, batches: 1e6 / common, interval };
}

/** The first slot of an epoch's batch. */
export function slotAt({ slot, rows, batches }: Epoch, batch: number): number {
  return slot + Number((BigInt(batch) * BigInt(rows)) / BigInt(batches));
}

/** The batch of an epoch that has the slot. */
export function batchOf({ slot: first, rows, batches }: Epoch, slot: number): number {
  return Number((BigInt(slot - first + 1) * BigInt(batches) - 1n) / BigInt(rows));
}

/** The event time of a batch, in microseconds since 1970. */
export function timeAt(epoch: Epoch, batch: number): bigint {
  return parseMoment(epoch.time) + BigInt(batch) * BigInt(epoch.interval);
}

export function timeOf(epochs: Epoch[], slot: number): bigint {
  const epoch = (epochs.findLast((one) => one.slot <= slot) ?? epochs[0]) as Epoch;
  return timeAt(epoch, batchOf(epoch, slot));
}

/** The SQL equivalent of `timeOf`. */
export function timeSql(epochs: Epoch[], slot: string): string {
  const cases = epochs.toReversed().map((epoch) => {
    const batch = `((${slot} - ${epoch.slot - 1}) * ${epoch.batches} - 1) // ${BigInt(epoch.rows)}`;
    return `WHEN ${slot} >= ${epoch.slot} THEN ${timeAt(epoch, 0)} + (${batch}) * ${epoch.interval}`;
  });
  return `CAST(CASE ${cases.join(' ')} END AS BIGINT)`;
}

/** Returns the epochs of a run that resumes at `slot`. Without `time`, the clock continues from the last batch. */
export function withEpoch(epochs: Epoch[], pace: Pace, slot: number, time: bigint | undefined): Epoch[] {
  const last = epochs.at(-1);
  const isSame = last?.rows === pace.rows && last.batches === pace.batches && last.interval === pace.interval;
  if (time === undefined && isSame) return epochs;
  const next = last && timeAt(last, slot > last.slot ? batchOf(last, slot - 1) + 1 : 0);
  const start = next !== undefined && (time === undefined || time < next) ? next : (time ?? 0n);
  return [...epochs.filter((epoch) => epoch.slot < slot), { ...pace, slot, time: momentText(start) }];
}
