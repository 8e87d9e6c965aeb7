import { PARTS, type Part, type Step } from '../histogram/classes.js';
import type { ColumnType } from '../schema/types.js';
import { DAY, dateOf, familyOf, floorDivide, intervalOf, monthAt, numberAt, ONE } from './positions.js';
import type { Call, Constant, Value } from './values.js';

// The functions that a test can see through.

const PART_NAMES: Record<string, Part | undefined> = {
  ...Object.fromEntries(PARTS.flatMap((part) => [part, `${part}s`].map((name) => [name, part]))),
  dayofmonth: 'day',
  dayofyear: 'doy',
  weekofyear: 'week',
};

export const textOf = (value: Value | undefined): string | undefined =>
  value?.kind === 'constant' ? (value.text ?? undefined) : undefined;

function wholeOf(value: Value | undefined): number | undefined {
  return /^\d{1,6}$/.test(textOf(value) ?? '') ? Number(textOf(value)) : undefined;
}

/** A call as a step, with what it is applied to. */
export function stepOf({ name, args }: Call): { step: Step; of: Value } | undefined {
  const [first, second, third] = args;
  const on = (step: Step | false, of = first): ReturnType<typeof stepOf> =>
    step && of ? { step, of } : undefined;
  const [a, b] = [wholeOf(second), wholeOf(third)];
  if (/^(date_?part|extract)$/.test(name)) {
    const part = PART_NAMES[textOf(first)?.toLowerCase() ?? ''];
    return on(part !== undefined && { fn: part }, second);
  }
  if (/^(substr(ing)?|mid)$/.test(name))
    return on(
      a !== undefined && a > 0 && (!third || b !== undefined) && { fn: 'substring', start: a, length: b },
    );
  if (name === 'left') return on(a !== undefined && { fn: 'substring', start: 1, length: a });
  if (name === 'right') return on(a !== undefined && { fn: 'right', length: a });
  if (args.length !== 1) return undefined;
  if (/^(lower|lcase)$/.test(name)) return on({ fn: 'lower' });
  if (/^(upper|ucase)$/.test(name)) return on({ fn: 'upper' });
  if (/^b?trim$/.test(name)) return on({ fn: 'trim' });
  if (/^(len|(char(acter)?_)?length)$/.test(name)) return on({ fn: 'length' });
  const part = PART_NAMES[name];
  return on(part !== undefined && { fn: part });
}

const MONTHS: Record<string, number | undefined> = { year: 12, quarter: 3, month: 1 };
const SPANS: Record<string, bigint | undefined> = {
  week: 7n * DAY,
  day: DAY,
  hour: 3600n * ONE,
  minute: 60n * ONE,
  second: ONE,
};
/** 1970 began on a Thursday. */
const MONDAY = 4n * DAY;

/** A call that cuts a moment down to the start of its year, day or the like. */
export function truncationOf({ name, args }: Call): { unit: string; months?: number; of: Value } | undefined {
  const isDay = name === 'date' || (name === 'cast' && textOf(args[1]) === 'DATE');
  const [unit = '', of] = isDay
    ? ['day', args[0]]
    : /^date_?trunc$/.test(name)
      ? [textOf(args[0])?.toLowerCase(), args[1]]
      : [];
  return of && (MONTHS[unit] ?? SPANS[unit]) ? { unit, months: MONTHS[unit], of } : undefined;
}

function monthOf(position: bigint): number {
  return dateOf(position).getUTCFullYear() * 12 + dateOf(position).getUTCMonth();
}

/** The start of the period that holds a moment, and of the next. */
export function periodAround(position: bigint, unit: string): bigint[] {
  const [months = 1, span] = [MONTHS[unit], SPANS[unit]];
  if (span === undefined)
    return [0, 1].map((next) => monthAt((Math.floor(monthOf(position) / months) + next) * months));
  return [0n, 1n].map((next) => (floorDivide(position - MONDAY, span) + next) * span + MONDAY);
}

/** How far a constant moves a value of this type. Months move by different amounts, and give undefined. */
export function distanceOf({ text, type: given }: Constant, type: ColumnType): bigint | undefined {
  if (given === 'INTERVAL')
    return intervalOf(text ?? '').months === 0 ? intervalOf(text ?? '').rest : undefined;
  const number = numberAt(text ?? '');
  if (familyOf(type) === 'number') return number;
  return type.kind === 'date' && number !== undefined ? number * 86_400n : undefined;
}

/** Whether a cast to the named type leaves every value of this type as it is. */
export function keepsValue(type: ColumnType, target = ''): boolean {
  const family = familyOf(type);
  if (/^(VARCHAR|TEXT)$/.test(target)) return family === 'text' || type.kind === 'enum' || family === 'uuid';
  if (/^(TIMESTAMP|DATETIME)/.test(target)) return family === 'moment';
  if (/INT|SIGNED/.test(target) && target !== 'INTERVAL')
    return type.kind === 'integer' || type.kind === 'year';
  if (/^(DOUBLE|DECIMAL|NUMERIC)/.test(target))
    return (
      family === 'number' &&
      (target === 'DOUBLE' ||
        (type.kind === 'decimal' ? (type.scale ?? 99) : type.kind === 'float' ? 99 : 0) <=
          Number(/,(\d+)/.exec(target)?.[1] ?? 0))
    );
  return target === type.kind.toUpperCase();
}

const escaped = (text: string): string => text.replace(/[\\%_]/g, '\\$&');

/** A call as a LIKE pattern, in which a backslash escapes. */
export function patternOf({ name, args }: Call): { pattern: string; isBlind: boolean } | undefined {
  const [given, escape = ''] = [textOf(args[1]), textOf(args[2])];
  if (given === undefined) return undefined;
  const plain = {
    starts_with: `${escaped(given)}%`,
    '^@': `${escaped(given)}%`,
    ends_with: `%${escaped(given)}`,
    contains: `%${escaped(given)}%`,
  }[name];
  if (plain !== undefined) return { pattern: plain, isBlind: false };
  if (!/^(!?~~\*?|(not_)?i?like_escape)$/.test(name)) return undefined;
  let pattern = '';
  for (let characters = Array.from(given), i = 0; i < characters.length; i++) {
    const own = characters[i] ?? '';
    pattern += own === escape ? escaped(characters[++i] ?? '') : own === '\\' ? '\\\\' : own;
  }
  return { pattern, isBlind: /\*|ilike/.test(name) };
}
