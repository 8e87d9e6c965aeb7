// Recognises columns that hold a date or a time. That includes text and integer columns whose names say so, such as
// `created_at` as ISO text or `event_time_ms` as milliseconds since 1970.

import { hasDate, type ColumnType } from '../../src/schema/types.js';
import type { Hint, ColumnHint } from './hint.js';
import { lengthOf, wordSet } from './rule.js';

type Moment = Extract<Hint, { kind: 'moment' }>;

const BIRTH = wordSet('birth birthday born dob');
const ADULT_YEARS: [number, number] = [18, 90];
const DAYS = wordSet('date dt dob birthday on since until');
const INSTANTS = wordSet('at timestamp ts time epoch');
/** These whole names mean a point in time in a text column. In an integer column they might be a flag or a count. */
const EVENTS =
  /^(created|updated|modified|expires|expiry|expiration|deadline|valid (from|to)|last (update|updated|modified|login|seen))$/;
/**
 * An integer `time` after one of these words is a point in time. After any other it is a duration (`response_time`).
 */
const CLOCK_TIME_WORDS =
  wordSet(`event start end create created creation update updated modified insert unix epoch block order login
  pickup dropoff arrival departure log transaction publish expire expiry expiration visit`);
const UNITS = new Map<string, Moment['form']>([
  ...['s', 'sec', 'secs', 'second', 'unix'].map((unit) => [unit, 'seconds'] as const),
  ...['ms', 'msec', 'millis', 'millisecond'].map((unit) => [unit, 'milliseconds'] as const),
  ...['us', 'usec', 'micros', 'microsecond'].map((unit) => [unit, 'microseconds'] as const),
]);

export const MOMENT_WORDS = [...BIRTH, 'date', 'timestamp', 'time', ...CLOCK_TIME_WORDS];

function textForm(words: string[], length: number): Moment['form'] {
  const [first = '', head = ''] = [words[0], words.at(-1)];
  const isDay =
    (DAYS.has(head) && (words.length > 1 || head !== 'on')) ||
    (first === 'date' && /(ed|en|due)$/.test(head));
  if (length < 'YYYY-MM-DD'.length || !(isDay || INSTANTS.has(head) || EVENTS.test(words.join(' '))))
    return undefined;
  return isDay || length < 'YYYY-MM-DD HH:MM:SS'.length ? 'date' : 'timestamp';
}

function epochForm(words: string[], bits: number): Moment['form'] {
  const unit = UNITS.get(words.at(-1) ?? '');
  const [head = '', before = ''] = words.slice(0, unit ? -1 : undefined).toReversed();
  const isMoment =
    head === 'time'
      ? before.length < 2 || CLOCK_TIME_WORDS.has(before)
      : INSTANTS.has(head) || /^(date|dob)$/.test(head);
  if (!isMoment || bits < 32) return undefined;
  return unit === undefined || unit === 'seconds' ? 'seconds' : bits > 32 ? unit : undefined;
}

/**
 * Returns a hint for every date or timestamp column, and for text and integers whose name says that they hold one.
 */
export function momentOf(words: string[], type: ColumnType): ColumnHint | undefined {
  const birth = words.find((word) => BIRTH.has(word));
  const hint: Moment = { kind: 'moment', ...(birth !== undefined && { yearsAgo: ADULT_YEARS }) };
  const phrase = words.join(' ');
  if (hasDate(type)) return { hint, words: phrase };
  const form =
    type.kind === 'text'
      ? textForm(words, lengthOf(type))
      : type.kind === 'integer'
        ? epochForm(words, type.bits)
        : undefined;
  return form && { hint: { ...hint, form }, words: phrase };
}
