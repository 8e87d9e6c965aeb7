// Converts between instants, whose positions are in UTC, and readings, which are the wall-clock times of a source's
// time zone. A query's literals and its days, months and hours are readings, while a predicate class of a
// timestamptz column is a range of instants. In Europe/Berlin, the reading 2024-07-01 00:00 is the instant
// 2024-06-30 22:00.

import { changeBetween, instantsAt, offsetAt, offsetsOf } from '../schema/time-zone.js';
import type { ColumnType } from '../schema/types.js';
import { floorDivide, ONE, positionOf, printPosition } from '../histogram/positions.js';

const READING: ColumnType = { kind: 'timestamp', precision: 6, zoned: false };
const INSTANT: ColumnType = { ...READING, zoned: true };
const HAS_OFFSET = /(Z|UTC|(:[\d.]+ ?|\d{4}.\d\d.\d\d ?)[+-]\d\d(:?\d\d)?)\s*$/i;

const secondsOf = (position: bigint): number => Number(floorDivide(position, ONE));

export function readingAt(zone: string, instant: bigint): bigint {
  return instant + BigInt(offsetAt(zone, secondsOf(instant))) * ONE;
}

/**
 * The instants at which a comparison with the reading may change its outcome. There is one, or three if daylight
 * saving time repeats or skips the reading.
 */
function instantsOf(zone: string, reading: bigint): bigint[] {
  const fraction = reading - floorDivide(reading, ONE) * ONE;
  return instantsAt(zone, secondsOf(reading)).map(
    ({ instant, isChange }) => BigInt(instant) * ONE + (isChange ? 0n : fraction),
  );
}

/** The instant at which a day, month or year begins. */
export function startOf(zone: string, reading: bigint): bigint {
  return instantsOf(zone, reading).find((instant) => readingAt(zone, instant) >= reading) ?? reading;
}

/**
 * The range of instants around `instant` that lie in the same local day, hour or minute, and have the same offset.
 */
export function periodAt(zone: string, instant: bigint, span: bigint): { from: bigint; to: bigint } {
  const reading = readingAt(zone, instant);
  const from = instant - reading + floorDivide(reading, span) * span;
  const before = changeBetween(zone, secondsOf(from), secondsOf(instant));
  const after = changeBetween(zone, secondsOf(instant), secondsOf(from + span));
  return {
    from: before === undefined ? from : BigInt(before) * ONE,
    to: (after === undefined ? from + span : BigInt(after) * ONE) - 1n,
  };
}

/** A literal as a reading in the zone, with no offset. Text that is not a timestamp stays as it is. */
export function asReading(zone: string, text: string): string {
  const instant = HAS_OFFSET.test(text) ? positionOf(INSTANT, text) : undefined;
  return instant === undefined ? text : printPosition(READING, readingAt(zone, instant));
}

export function printInstant(instant: bigint): string {
  return `${printPosition(INSTANT, instant).replace(/^[^ ]+$/, '$& 00:00:00')}+00`;
}

/** The instants that a literal may stand for, as text in UTC. Text that is not a timestamp stays as it is. */
export function asInstants(zone: string, text: string): string[] {
  const reading = positionOf(READING, asReading(zone, text));
  return reading === undefined ? [text] : instantsOf(zone, reading).map(printInstant);
}

/** The distinct offsets from UTC that the zone has in recent years. */
export function usualOffsets(zone: string): bigint[] {
  return [...new Set(offsetsOf(zone))].map((seconds) => BigInt(seconds) * ONE);
}
