// Adjusts a predicate's cut points for the source's time zone. A query's literals are wall-clock times, while a
// timestamptz column holds instants: in Europe/Berlin, `t < '2024-07-01'` cuts the column at 2024-06-30 22:00 UTC.
// Where a literal may mean several instants, all of them are given, since an extra cut point does no harm.

import { isInstant } from '../schema/time-zone.js';
import type { ColumnType } from '../schema/types.js';
import { inverseOf, isEpoch } from './inverse.js';
import { asInstants, asReading, readingAt, printInstant, usualOffsets } from './local-time.js';
import { DAY, familyOf, ONE, printPosition } from '../histogram/positions.js';
import { truncationOf } from './functions.js';
import type { Call, Constant } from './values.js';

/** The zone in which the source evaluates queries, and the Syntax trait that says how it applies. */
export interface Session {
  timeZone: string;
  assumesSessionZone?: boolean;
}

/** Whether a position lies in the years 1 to 9999, which every engine prints alike. */
const isPrintable = (at: bigint): boolean => at > -62_135_596_800n * ONE && at < 253_402_300_800n * ONE;

/** The values of a column of this type that the literals stand for. */
export function cutPointsInZone(session: Session, type: ColumnType, texts: string[]): string[] {
  const { timeZone, assumesSessionZone } = session;
  if (familyOf(type) !== 'datetime') return texts;
  // MySQL converts a literal with an offset to the session's zone, and MariaDB drops the offset.
  if (!isInstant(type))
    return assumesSessionZone ? [...texts, ...texts.map((text) => asReading(timeZone, text))] : texts;
  return timeZone === 'UTC' ? texts : texts.flatMap((text) => asInstants(timeZone, text));
}

/**
 * The values of a call's operand at which the call crosses these literals. Days are truncated and added in wall-clock
 * time, while hours are added to the instant. The two differ across a change of offset, so arithmetic is inverted both ways.
 */
export function invertInZone(
  { timeZone, assumesSessionZone }: Session,
  value: Call,
  literals: Constant[],
  type: ColumnType,
): string[] | undefined {
  function invert(convert: (text: string) => string, print: (at: bigint) => string): string[] | undefined {
    const converted = (one: Constant): Constant => ({ ...one, text: one.text && convert(one.text) });
    const args = value.args.map((arg) => (arg.kind === 'constant' ? converted(arg) : arg));
    const found = literals.map((literal) => inverseOf({ ...value, args })?.at(converted(literal), type));
    const cuts = found.flatMap((some) => some ?? []);
    const isKnown = !found.includes(undefined) && (familyOf(type) === 'number' || cuts.every(isPrintable));
    return isKnown ? cuts.map(print) : undefined;
  }
  const plainly = (at: bigint): string => printPosition(type, at);
  if (timeZone !== 'UTC' && isEpoch(value) && (isInstant(type) || assumesSessionZone))
    return invert(String, (at) => (isInstant(type) ? printInstant(at) : plainly(readingAt(timeZone, at))));
  if (timeZone === 'UTC' || !isInstant(type)) return invert(String, plainly);
  const readings = invert((text) => asReading(timeZone, text), plainly);
  const instants = truncationOf(value)
    ? []
    : invert((text) => asInstants(timeZone, text).at(-1) ?? text, printInstant);
  return readings && instants && [...readings, ...instants];
}

/** What the zone's offsets may add to the distance that `left - right` is compared with. */
export function zoneShifts(session: Session, left: ColumnType, right: ColumnType, by: bigint): bigint[] {
  const [isLeft, isRight] = [isInstant(left), isInstant(right)];
  const addsDays = isLeft && by !== 0n && by % DAY === 0n;
  if (isLeft === isRight && !addsDays) return [0n];
  const offsets = usualOffsets(session.timeZone);
  return (isLeft ? offsets : [0n]).flatMap((own) => (isRight ? offsets : [0n]).map((other) => other - own));
}
