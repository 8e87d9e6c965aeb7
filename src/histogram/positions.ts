// Exact arithmetic on numbers, dates, times and timestamps, for comparing a workload's literals and choosing values
// between them. Each such value has a position, a fixed-point bigint with 24 decimals. A number's position is the
// number itself, so 1.5 is 15 * 10^23. A date or timestamp counts seconds from 1970, and a time seconds from
// midnight.

import type { ValueFunction } from './classes.js';
import {
  BIGINT,
  hasDate,
  hasTimeOfDay,
  isFractional,
  isIntegral,
  labelsOf,
  type ColumnType,
} from '../schema/types.js';

export const DECIMALS = 24;
export const ONE = 10n ** BigInt(DECIMALS);
export const DAY = 86_400n * ONE;
export const MICROSECOND = ONE / 1_000_000n;

/**
 * A group of types whose values can be compared with one another. `datetime` is dates and timestamps, and `label`
 * is enums and booleans. Labels and UUIDs are tested only for equality.
 */
type Family = 'number' | 'datetime' | 'time' | 'text' | 'label' | 'uuid';

export function familyOf(type: ColumnType): Family | undefined {
  if (isIntegral(type) || isFractional(type)) return 'number';
  if (hasDate(type)) return 'datetime';
  if (type.kind === 'time') return type.zoned ? undefined : 'time';
  if (type.kind === 'text' || type.kind === 'uuid') return type.kind;
  return labelsOf(type) ? 'label' : undefined;
}

export function hasPositions(type: ColumnType): boolean {
  return ['number', 'datetime', 'time'].includes(familyOf(type) ?? '');
}

/** The type of a value after the steps are applied to it. Undefined if a step does not accept its input's type. */
export function typeAfter(type: ColumnType, steps: ValueFunction[]): ColumnType | undefined {
  return steps.reduce<ColumnType | undefined>((given, { fn }) => {
    const family = given && familyOf(given);
    if (['lower', 'upper', 'trim', 'substring', 'right', 'pad', 'length'].includes(fn))
      return family !== 'text' ? undefined : fn === 'length' ? BIGINT : given;
    return family === 'datetime' || (family === 'time' && ['hour', 'minute'].includes(fn))
      ? BIGINT
      : undefined;
  }, type);
}

export const ascending = (a: bigint, b: bigint): number => (a < b ? -1 : a > b ? 1 : 0);
export const lesser = (a: bigint, b: bigint): bigint => (a < b ? a : b);
export const greater = (a: bigint, b: bigint): bigint => (a > b ? a : b);
export const floorDivide = (a: bigint, b: bigint): bigint => a / b - BigInt(a % b < 0n);
export const ceilDivide = (a: bigint, b: bigint): bigint => -floorDivide(-a, b);

/** The position of a decimal number, or undefined if the text is not one. */
export function numberAt(text: string): bigint | undefined {
  const [, sign, whole = '', fraction = '', exponent = '0'] =
    /^\s*([+-]?)(\d{0,400})(?:\.(\d{0,400}))?(?:e([+-]?\d{1,3}))?\s*$/i.exec(text) ?? [];
  if (whole + fraction === '') return undefined;
  const shift = DECIMALS + Number(exponent) - fraction.length;
  const digits = BigInt(whole + fraction);
  const size = shift >= 0 ? digits * 10n ** BigInt(shift) : ceilDivide(digits, 10n ** BigInt(-shift));
  return sign === '-' ? -size : size;
}

function clockAt(text: string): bigint | undefined {
  const [, hours, minutes, seconds = '0'] = /^(\d+):(\d\d?)(?::(\d\d?(?:\.\d+)?))?$/.exec(text) ?? [];
  return hours === undefined
    ? undefined
    : BigInt(Number(hours) * 3600 + Number(minutes) * 60) * ONE + (numberAt(seconds) ?? 0n);
}

/** The start of a month, counted from January of the year 0. */
export function monthAt(months: number): bigint {
  return (BigInt(new Date(0).setUTCFullYear(0, months, 1)) * ONE) / 1000n;
}

export function dateOf(position: bigint): Date {
  return new Date(Number(floorDivide(position, ONE / 1000n)));
}

const TIMESTAMP =
  /^(\d{4})(?:[-/](\d\d?)[-/](\d\d?)|(\d\d)(\d\d))(?:[ T]+([\d:.]+))? ?(?:Z|UTC|([+-])(\d\d):?(\d\d)?)?$/i;

function timestampAt(text: string, isZoned: boolean): bigint | undefined {
  const found = TIMESTAMP.exec(text);
  if (!found) return undefined;
  const [, year, , , , , clock = '0:0', sign, hours = '0', minutes = '0'] = found;
  const [month, day] = [found[2] ?? found[4], found[3] ?? found[5]].map(Number) as [number, number];
  const time = clockAt(clock);
  if (time === undefined || month < 1 || month > 12 || day < 1 || day > 31) return undefined;
  const offset = isZoned ? (clockAt(`${hours}:${minutes}`) ?? 0n) * (sign === '-' ? -1n : 1n) : 0n;
  return monthAt(Number(year) * 12 + month - 1) + BigInt(day - 1) * DAY + time - offset;
}

/** Parses a literal. Undefined if it is not a value of the type's family. */
export function positionOf(type: ColumnType, text: string): bigint | undefined {
  const family = familyOf(type);
  if (family === 'datetime') return timestampAt(text.trim(), type.kind === 'timestamp' && type.zoned);
  if (family === 'time') return clockAt(text.trim());
  if (/^(true|false)$/i.test(text)) return /^t/i.test(text) ? ONE : 0n;
  // A float is rounded to a double first, since two different literals may be the same float.
  return numberAt(type.kind === 'float' && numberAt(text) !== undefined ? String(Number(text)) : text);
}

export function printNumber(position: bigint): string {
  const digits = String(position < 0n ? -position : position).padStart(DECIMALS + 1, '0');
  const fraction = digits.slice(-DECIMALS).replace(/0+$/, '');
  return `${position < 0n ? '-' : ''}${digits.slice(0, -DECIMALS)}${fraction && '.'}${fraction}`;
}

/** The canonical text of a position. */
export function printPosition(type: ColumnType, position: bigint): string {
  const family = familyOf(type);
  if (family === 'number') return printNumber(position);
  const [day = '', clock = ''] = dateOf(position).toISOString().split(/[T.]/);
  const time = clock + printNumber(position - floorDivide(position, ONE) * ONE).slice(1);
  if (family === 'time') return position >= DAY ? '24:00:00' : time;
  return time === '00:00:00' ? day : `${day} ${time}`;
}

/** Parses an interval as DuckDB prints one, such as `1 year 3 days 02:00:00`. */
export function intervalOf(text: string): { months: number; rest: bigint } {
  const amount = (unit: string): number => Number(new RegExp(`(-?\\d+) ${unit}`).exec(text)?.[1] ?? 0);
  const [, sign, clock = ''] = /(-?)(\d+:[\d:.]+)$/.exec(text) ?? [];
  return {
    months: 12 * amount('year') + amount('mon'),
    rest: BigInt(amount('day')) * DAY + (clockAt(clock) ?? 0n) * (sign ? -1n : 1n),
  };
}

/** The distance between two neighbouring values of the type. Absent where that varies. */
export function unitOf(type: ColumnType): bigint | undefined {
  if (type.kind === 'date') return DAY;
  if (hasTimeOfDay(type)) return ONE / 10n ** BigInt(Math.min(type.precision, 6));
  if (type.kind === 'float' || (type.kind === 'decimal' && type.precision === undefined)) return undefined;
  return type.kind === 'decimal' ? ONE / 10n ** BigInt(Math.min(type.scale ?? 0, DECIMALS)) : ONE;
}
