import { PARTS, type Part, type Step } from '../histogram/classes.js';
import { isIntegral, type ColumnType } from '../schema/types.js';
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
/** 1970 began on a Thursday. */
const MONDAY = 4n * DAY;

/** A call that prints a moment. */
function formatOf({ name, args }: Call): { format: string; of: Value } | undefined {
  const [of, given] = args[0]?.kind === 'constant' ? args.toReversed() : args;
  const text = textOf(given);
  return of && text !== undefined && name === 'strftime' ? { of, format: text } : undefined;
}

/** A call that cuts a moment down to the start of its year, day or the like. */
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

/** Parts with so few values that each can have a class. A finer one would give the moment away. */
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

/** A call that tells no more of a moment than its period of so many months, and some coarse parts. */
export function coarseOf(value: Call): { of: Value; months?: number; parts: Part[] } | undefined {
  const [{ step, of: stepped } = {}, truncation, printed] = [
    stepOf(value),
    truncationOf(value),
    formatOf(value),
  ];
  const months = value.name === 'last_day' ? 1 : UNITS[truncation?.unit ?? '']?.months;
  const of = truncation?.of ?? printed?.of ?? stepped ?? value.args[0];
  if (of && months) return { of, months, parts: [] };
  const named = { dayofweek: 'dow', weekday: 'dow', dayname: 'dow', monthname: 'month' }[value.name];
  const all = printed
    ? [...printed.format.matchAll(/%-?(.)/g)].map(([, letter = '']) => PRINTED_PARTS[letter])
    : [step?.fn ?? named];
  if (!of || !all.every((part) => part === 'year' || COARSE_PARTS[part ?? ''])) return undefined;
  if (!all.includes('year')) return { of, parts: all as Part[] };
  return {
    of,
    months: all.includes('month') ? 1 : 12,
    parts: all.filter((part) => !UNITS[part ?? '']?.months) as Part[],
  };
}

/** A call that counts the units from one moment to another: whole ones, or else the starts of them that it passes. */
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

export function monthOf(position: bigint): number {
  return dateOf(position).getUTCFullYear() * 12 + dateOf(position).getUTCMonth();
}

/** The start of the period that holds a moment, and of the next. */
export function periodAround(position: bigint, unit: string): bigint[] {
  const { months = 1, span } = UNITS[unit] ?? {};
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
  if (/INT|SIGNED/.test(target) && target !== 'INTERVAL') return isIntegral(type);
  if (/^(DOUBLE|DECIMAL|NUMERIC)/.test(target))
    return (
      family === 'number' &&
      (target === 'DOUBLE' ||
        (type.kind === 'decimal' ? (type.scale ?? 99) : type.kind === 'float' ? 99 : 0) <=
          Number(/,(\d+)/.exec(target)?.[1] ?? 0))
    );
  return target === type.kind.toUpperCase();
}
