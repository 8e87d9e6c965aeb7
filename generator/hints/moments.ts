import type { ColumnType } from '../../src/schema/types.js';
import type { Hint, Hinted } from './hint.js';
import { lengthOf, setOf } from './rule.js';

type Moment = Extract<Hint, { kind: 'moment' }>;

const BIRTH = setOf('birth birthday born dob');
const ADULT_YEARS: [number, number] = [18, 90];
const DAYS = setOf('date dt dob birthday on since until');
const INSTANTS = setOf('at timestamp ts time epoch');
/** Alone, as in `last_login`, these name the moment. In an integer column they might be a flag or a count. */
const EVENTS =
  /^(created|updated|modified|expires|expiry|expiration|deadline|valid (from|to)|last (update|updated|modified|login|seen))$/;
/** An integer `time` after any other word is a duration, as `response_time` is. */
const CLOCKED =
  setOf(`event start end create created creation update updated modified insert unix epoch block order login
  pickup dropoff arrival departure log transaction publish expire expiry expiration visit`);
const UNITS = new Map<string, Moment['form']>([
  ...['s', 'sec', 'secs', 'second', 'unix'].map((unit) => [unit, 'seconds'] as const),
  ...['ms', 'msec', 'millis', 'millisecond'].map((unit) => [unit, 'milliseconds'] as const),
  ...['us', 'usec', 'micros', 'microsecond'].map((unit) => [unit, 'microseconds'] as const),
]);

export const MOMENT_WORDS = [...BIRTH, 'date', 'timestamp', 'time', ...CLOCKED];

function textForm(words: string[], length: number): Moment['form'] {
  const [first = '', head = ''] = [words[0], words.at(-1)];
  const isDay =
    (DAYS.has(head) && (words.length > 1 || head !== 'on')) ||
    (first === 'date' && /(ed|en|due)$/.test(head));
  if (length < 'YYYY-MM-DD'.length || !(isDay || INSTANTS.has(head) || EVENTS.test(words.join(' '))))
    return undefined;
  return isDay || length < 'YYYY-MM-DD HH:MM:SS'.length ? 'date' : 'timestamp';
}

function countForm(words: string[], bits: number): Moment['form'] {
  const unit = UNITS.get(words.at(-1) ?? '');
  const [head = '', before = ''] = words.slice(0, unit ? -1 : undefined).toReversed();
  const isMoment =
    head === 'time'
      ? before.length < 2 || CLOCKED.has(before)
      : INSTANTS.has(head) || /^(date|dob)$/.test(head);
  if (!isMoment || bits < 32) return undefined;
  return unit === undefined || unit === 'seconds' ? 'seconds' : bits > 32 ? unit : undefined;
}

/** For every date and timestamp, and for text and integers whose name says that they hold one. */
export function momentOf(words: string[], type: ColumnType): Hinted | undefined {
  const birth = words.find((word) => BIRTH.has(word));
  const hint: Moment = { kind: 'moment', ...(birth !== undefined && { yearsAgo: ADULT_YEARS }) };
  const said = words.join(' ');
  if (type.kind === 'date' || type.kind === 'timestamp') return { hint, words: said };
  const form =
    type.kind === 'text'
      ? textForm(words, lengthOf(type))
      : type.kind === 'integer'
        ? countForm(words, type.bits)
        : undefined;
  return form && { hint: { ...hint, form }, words: said };
}
