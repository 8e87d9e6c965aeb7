// Works with time zones as a manifest names them: an IANA name such as America/Los_Angeles, or a fixed offset east of
// Greenwich such as +05:45. It finds offsets and daylight saving changes, and identifies a server's zone from its
// offsets. Instants and offsets here are in seconds.
import type { Column, ColumnType } from './types.js';

const FIXED = /^([+-])(\d\d):([0-5]\d)$/;
const DAY = 86_400;
const formats = new Map<string, Intl.DateTimeFormat>();

function formatOf(zone: string): Intl.DateTimeFormat {
  const format =
    formats.get(zone) ?? new Intl.DateTimeFormat('en-US', { timeZone: zone, timeZoneName: 'longOffset' });
  formats.set(zone, format);
  return format;
}

/** Whether its values are points in time, whose date and hour depend on a session's zone. */
export function isInstant(type: ColumnType): boolean {
  return type.kind === 'timestamp' && type.zoned;
}

export function isTimeZone(zone: string): boolean {
  if (!/^[A-Za-z][\w/+-]*$/.test(zone)) return FIXED.test(zone);
  try {
    return Boolean(formatOf(zone));
  } catch {
    return false;
  }
}

export function isFixedOffset(zone: string): boolean {
  return FIXED.test(zone);
}

/** How far the zone's clocks are ahead of UTC at an instant. */
export function offsetAt(zone: string, instant: number): number {
  const text = FIXED.test(zone) ? zone : formatOf(zone).format(instant * 1000);
  const [, sign, hours = 0, minutes = 0, seconds = 0] = /([+−-])(\d\d):(\d\d)(?::(\d\d))?$/.exec(text) ?? [];
  const size = Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds);
  return sign === '+' || size === 0 ? size : -size;
}

/**
 * Finds by binary search the first instant after `from`, and up to `to`, that has another offset. The two must be at
 * most days apart, so that the offset changes at most once between them.
 */
export function changeBetween(zone: string, from: number, to: number): number | undefined {
  const first = offsetAt(zone, from);
  if (offsetAt(zone, to) === first) return undefined;
  let [low, high] = [from, to];
  while (high - low > 1) {
    const middle = Math.floor((low + high) / 2);
    if (offsetAt(zone, middle) === first) low = middle;
    else high = middle;
  }
  return high;
}

/**
 * Returns the instants at which the zone's clocks pass a local time, in order. There is one, unless daylight saving
 * time repeats or skips that time. Then there are three: the time under each offset, and the change between them.
 */
export function instantsAt(zone: string, reading: number): { instant: number; isChange?: boolean }[] {
  const under = [...new Set([-DAY, DAY].map((away) => reading - offsetAt(zone, reading + away)))];
  const real = under.filter((instant) => instant + offsetAt(zone, instant) === reading);
  if (real.length === 1) return real.map((instant) => ({ instant }));
  const [first, last] = [Math.min(...under), Math.max(...under)];
  const change = changeBetween(zone, first, last) ?? last;
  return [{ instant: first }, { instant: change, isChange: true }, { instant: last }];
}

/** An instant in each week from 2022 to 2028, at which a server's zone is compared with a named one. */
export const PROBES = Array.from(
  { length: 365 },
  (_, week) => Date.UTC(2022, 0, 1, 12) / 1000 + week * 7 * DAY,
);

const namedWith = (offsets: number[], names: string[]): string | undefined =>
  names.find((name) => isTimeZone(name) && PROBES.every((at, i) => offsetAt(name, at) === offsets[i]));

export function offsetsOf(zone: string): number[] {
  return PROBES.map((at) => offsetAt(zone, at));
}

/**
 * Identifies the zone that a server's setting means, given the server's offsets at PROBES. The setting alone is not
 * enough: MySQL's may be SYSTEM, and to PostgreSQL +05:45 lies west of Greenwich. It returns undefined if no named
 * zone has those offsets.
 */
export function zoneFrom(setting: string, offsets: number[]): string | undefined {
  const [first = 0] = offsets;
  const isFixed = offsets.every((offset) => offset === first);
  const name = setting.replace(/^posix\//, '');
  if (name.includes('/') && !name.startsWith('Etc/') && isTimeZone(name)) return name;
  if (isFixed && first === 0) return 'UTC';
  const clock = new Date(Math.abs(first) * 1000).toISOString().slice(11, 16);
  // A server on this machine often has this machine's zone.
  const likely = [
    name,
    new Intl.DateTimeFormat().resolvedOptions().timeZone,
    'America/New_York',
    'America/Chicago',
    'America/Denver',
    'America/Los_Angeles',
    'Europe/London',
    'Europe/Berlin',
  ];
  return namedWith(
    offsets,
    isFixed ? [`${first < 0 ? '-' : '+'}${clock}`] : [...likely, ...Intl.supportedValuesOf('timeZone')],
  );
}

/** Whether two zones keep the same time, whatever they are called. */
export function isSameZone(a: string, b: string): boolean {
  return a === b || namedWith(offsetsOf(a), [b]) !== undefined;
}

/** A notice for a table with instants, if its server's setting means no zone that a manifest can name. */
export function unnamedZoneNotices(own: { setting: string; timeZone?: string }, columns: Column[]): string[] {
  return own.timeZone === undefined && columns.some(({ type }) => isInstant(type))
    ? [
        `No named time zone has the rules of the server's, ${own.setting}, so queries are evaluated in UTC. Give the server a zone by name, such as Europe/Berlin.`,
      ]
    : [];
}

export function otherZoneNotice(own: string, wanted: string, remedy: string): string {
  return `The twin's database is in the time zone ${own}, and the source was in ${wanted}, so its clients may get other counts from queries on dates and times. Run ${remedy}.`;
}

/** An IANA name for the zone, which is all that DuckDB takes. A few offsets, such as -03:30, have none. */
export function ianaName(zone: string): string | undefined {
  if (!FIXED.test(zone)) return zone;
  const hours = offsetAt(zone, 0) / 3600;
  // The signs in Etc/ are POSIX's, which count westwards.
  const whole = `Etc/GMT${hours > 0 ? '-' : '+'}${Math.abs(hours)}`;
  return namedWith(offsetsOf(zone), [whole, ...Intl.supportedValuesOf('timeZone')]);
}
