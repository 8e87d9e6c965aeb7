// Recognises the SQL functions that a predicate may apply to a column and still be reproduced on a twin: lower(),
// substring(), date parts, date_trunc(), date differences and harmless casts, under each system's names for them.

import { DATE_PARTS, type DatePart, type ValueFunction } from '../histogram/classes.js';
import { isIntegral, type ColumnType } from '../schema/types.js';
import {
  DAY,
  dateOf,
  familyOf,
  floorDivide,
  intervalOf,
  monthAt,
  numberAt,
  ONE,
} from '../histogram/positions.js';
import type { Call, Constant, Value } from './values.js';

const PART_NAMES: Record<string, DatePart | undefined> = {
  ...Object.fromEntries(DATE_PARTS.flatMap((part) => [part, `${part}s`].map((name) => [name, part]))),
  dayofmonth: 'day',
  dayofyear: 'doy',
  weekofyear: 'week',
};

export const textOf = (value: Value | undefined): string | undefined =>
  value?.kind === 'constant' ? (value.text ?? undefined) : undefined;

function wholeOf(value: Value | undefined): number | undefined {
  return /^\d{1,6}$/.test(textOf(value) ?? '') ? Number(textOf(value)) : undefined;
}

/** Reads a call such as `left(code, 2)` as a Step that a histogram can store, and the operand that it applies to. */
export function stepOf({ name, args }: Call): { step: ValueFunction; of: Value } | undefined {
  const [first, second, third] = args;
  const on = (step: ValueFunction | false, of = first): ReturnType<typeof stepOf> =>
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

export const UNITS: Record<string, { months?: number; span?: bigint } | undefined> = {
  year: { months: 12 },
  quarter: { months: 3 },
  month: { months: 1 },
  week: { span: 7n * DAY },
  day: { span: DAY },
  hour: { span: 3600n * ONE },
  minute: { span: 60n * ONE },
  second: { span: ONE },
};
/** The position of the first Monday, from which weeks are counted. 1970 began on a Thursday. */
const MONDAY = 4n * DAY;

/** The operand and the format of a call of strftime(). */
function formatOf({ name, args }: Call): { format: string; of: Value } | undefined {
  const [of, given] = args[0]?.kind === 'constant' ? args.toReversed() : args;
  const text = textOf(given);
  return of && text !== undefined && name === 'strftime' ? { of, format: text } : undefined;
}

/** The operand and the unit of a call that truncates a timestamp to the start of its year, day or other unit. */
export function truncationOf(value: Call): { unit: string; of: Value } | undefined {
  const { name, args } = value;
  const printed = formatOf(value);
  if (printed?.format === '%Y-%m-%d') return { unit: 'day', of: printed.of };
  const isDay = name === 'date' || (name === 'cast' && textOf(args[1]) === 'DATE');
  const [unit = '', of] = isDay
    ? ['day', args[0]]
    : /^date_?trunc$/.test(name) && args.length === 2
      ? [textOf(args[0])?.toLowerCase(), args[1]]
      : [];
  return of && UNITS[unit] ? { unit, of } : undefined;
}

/**
 * Date parts with so few values that each can have a class, with the highest value of each. A class for each value
 * of a finer part would reveal the real timestamps.
 */
export const COARSE_PARTS: Record<string, number | undefined> = {
  quarter: 4,
  month: 12,
  dow: 7,
  isodow: 7,
  hour: 24,
};
// prettier-ignore
const PRINTED_PARTS: Record<string, string | undefined> = {
  Y: 'year', y: 'year', m: 'month', b: 'month', B: 'month', a: 'dow', A: 'dow', w: 'dow', H: 'hour', I: 'hour', p: 'hour',
};

/**
 * Recognises a call whose result depends only on a timestamp's period of `months` months and on coarse parts. For
 * example, `strftime(t, '%Y-%m %H')` depends on a period of 1 month and on the hour.
 */
export function coarseOf(value: Call): { of: Value; months?: number; parts: DatePart[] } | undefined {
  const { step, of: stepped } = stepOf(value) ?? {};
  const [truncation, printed] = [truncationOf(value), formatOf(value)];
  const months = value.name === 'last_day' ? 1 : UNITS[truncation?.unit ?? '']?.months;
  const of = truncation?.of ?? printed?.of ?? stepped ?? value.args[0];
  if (of && months) return { of, months, parts: [] };
  const named = { dayofweek: 'dow', weekday: 'dow', dayname: 'dow', monthname: 'month' }[value.name];
  const all = printed
    ? [...printed.format.matchAll(/%-?(.)/g)].map(([, letter = '']) => PRINTED_PARTS[letter])
    : [step?.fn ?? named];
  if (!of || !all.every((part) => part === 'year' || COARSE_PARTS[part ?? ''])) return undefined;
  if (!all.includes('year')) return { of, parts: all as DatePart[] };
  return {
    of,
    months: all.includes('month') ? 1 : 12,
    parts: all.filter((part) => !UNITS[part ?? '']?.months) as DatePart[],
  };
}

/**
 * Recognises a call that counts the units between two timestamps. It counts whole units if `isWhole`, and otherwise
 * the boundaries that are crossed: from 23:00 to 01:00 there are 0 whole days and 1 boundary.
 */
export function differenceOf({
  name,
  args,
}: Call): { unit: string; from: Value; to: Value; isWhole: boolean } | undefined {
  const isMysql = name === 'datediff' && args.length === 2;
  const [to, from] = isMysql ? args : args.toReversed();
  const unit = isMysql ? 'day' : (textOf(args[0])?.toLowerCase().replace(/s$/, '') ?? '');
  const isKnown = isMysql || (args.length === 3 && /^(date_?(diff|sub)|timestampdiff)$/.test(name));
  return isKnown && from && to && UNITS[unit]
    ? { unit, from, to, isWhole: !/^date_?diff$/.test(name) }
    : undefined;
}

/** The month that a position lies in, counted from January of the year 0. */
export function monthOf(position: bigint): number {
  return dateOf(position).getUTCFullYear() * 12 + dateOf(position).getUTCMonth();
}

/** The start of the period that a position lies in, and the start of the next. */
export function periodAround(position: bigint, unit: string): bigint[] {
  const { months = 1, span } = UNITS[unit] ?? {};
  if (span === undefined)
    return [0, 1].map((next) => monthAt((Math.floor(monthOf(position) / months) + next) * months));
  return [0n, 1n].map((next) => (floorDivide(position - MONDAY, span) + next) * span + MONDAY);
}

/** How far adding the constant moves a value of this type. Undefined for months, whose length varies. */
export function distanceOf({ text, type: given }: Constant, type: ColumnType): bigint | undefined {
  if (given === 'INTERVAL')
    return intervalOf(text ?? '').months === 0 ? intervalOf(text ?? '').rest : undefined;
  const number = numberAt(text ?? '');
  if (familyOf(type) === 'number') return number;
  return type.kind === 'date' && number !== undefined ? number * 86_400n : undefined;
}

/** Whether a cast to the named type leaves every value of this type as it is. */
export function isNoOpCast(type: ColumnType, target = ''): boolean {
  const family = familyOf(type);
  if (/^(VARCHAR|TEXT)$/.test(target)) return family === 'text' || type.kind === 'enum' || family === 'uuid';
  if (/^(TIMESTAMP|DATETIME)/.test(target)) return family === 'datetime';
  if (/INT|SIGNED/.test(target) && target !== 'INTERVAL') return isIntegral(type);
  if (!/^(DOUBLE|DECIMAL|NUMERIC)/.test(target)) return target === type.kind.toUpperCase();
  const scale = type.kind === 'decimal' ? (type.scale ?? Infinity) : type.kind === 'float' ? Infinity : 0;
  return family === 'number' && (target === 'DOUBLE' || scale <= Number(/,(\d+)/.exec(target)?.[1] ?? 0));
}
