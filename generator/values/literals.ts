// Parses and prints the literals in a spec: numbers, timestamps ("moments"), times of day and durations.
// Everything is held in bigints, with time in microseconds, so that no digit is lost. A function named
// `...In` returns undefined for bad text, and one named `parse...` throws an InputError.

import { InputError } from '../../src/errors/input-error.js';
import { quoted } from '../../src/errors/wording.js';
import type { Scalar } from '../spec/types.js';

/** The number `digits` × 10^exponent, with no trailing zero in the digits: 1.50 is 15 × 10^-1. */
export interface ExactNumber {
  digits: bigint;
  exponent: number;
}

export const SECOND = 1_000_000n;
export const DAY = 86_400n * SECOND;
const LARGEST_EXPONENT = 400;

export function textOf(value: Scalar): string {
  return value instanceof Date ? value.toISOString() : String(value);
}

export function numberIn(value: Scalar): ExactNumber | undefined {
  const [, sign = '', whole, fraction = '', power = '0'] =
    /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:e([+-]?\d+))?$/i.exec(textOf(value).trim()) ?? [];
  if (whole === undefined || Math.abs(Number(power)) > LARGEST_EXPONENT) return undefined;
  const digits = (whole + fraction).replace(/0+$/, '');
  const exponent = Number(power) + whole.length - digits.length;
  return digits === '' ? { digits: 0n, exponent: 0 } : { digits: BigInt(sign + digits), exponent };
}

export function parseNumber(value: Scalar): ExactNumber {
  const number = numberIn(value);
  if (number === undefined)
    throw new InputError(`${quoted(textOf(value))} is not a number. Write one such as 12 or 0.5.`);
  return number;
}

/** Returns the number as a count of units of 10^exponent, or undefined if that count is not whole. */
export function unitsIn({ digits, exponent: own }: ExactNumber, exponent: number): bigint | undefined {
  return digits === 0n ? 0n : own < exponent ? undefined : digits * 10n ** BigInt(own - exponent);
}

export function decimalText(units: bigint, exponent: number): string {
  if (exponent >= 0) return String(units * 10n ** BigInt(exponent));
  const digits = String(units < 0n ? -units : units).padStart(1 - exponent, '0');
  return `${units < 0n ? '-' : ''}${digits.slice(0, exponent)}.${digits.slice(exponent)}`;
}

function clockIn(text: string): bigint | undefined {
  const [, hours, minutes, seconds = 0, fraction = ''] =
    /^([01]?\d|2[0-3]):([0-5]\d)(?::([0-5]\d)(?:\.(\d{1,6})0*)?)?$/.exec(text) ?? [];
  if (hours === undefined) return undefined;
  return (
    BigInt(Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds)) * SECOND +
    BigInt(fraction.padEnd(6, '0'))
  );
}

/** Reads a timestamp as microseconds since 1970. It is in UTC unless it names an offset. */
export function momentIn(value: Scalar): bigint | undefined {
  const [, day, clock = '0:00', sign, hours = 0, minutes = 0] =
    /^(\d{4}-\d\d-\d\d)(?:[ T]([\d:.]+) ?(?:Z|UTC|([+-])(\d\d):?(\d\d)?)?)?$/.exec(textOf(value).trim()) ??
    [];
  const [midnight, time] = [new Date(`${day}T00:00:00Z`), clockIn(clock)];
  if (time === undefined || day === undefined || day < '0001') return undefined;
  if (!(midnight.toJSON() as string | null)?.startsWith(day)) return undefined;
  const offset = BigInt((Number(hours) * 60 + Number(minutes)) * 60) * SECOND;
  return BigInt(midnight.getTime()) * 1000n + time + (sign === '-' ? offset : -offset);
}

export function parseMoment(value: Scalar): bigint {
  const micros = momentIn(value);
  if (micros !== undefined) return micros;
  throw new InputError(
    `${quoted(textOf(value))} is not a date. Write one such as 2025-03-01 or 2025-03-01 12:30:00.`,
  );
}

export function parseClock(value: Scalar): bigint {
  const micros = clockIn(textOf(value).trim());
  if (micros !== undefined) return micros;
  throw new InputError(`${quoted(textOf(value))} is not a time of day. Write one such as 12:30:00.`);
}

/** Prints a timestamp as `2025-03-01 12:30:00`, with a fraction only if it has one. */
export function momentText(micros: bigint): string {
  const fraction = ((micros % SECOND) + SECOND) % SECOND;
  const text = new Date(Number((micros - fraction) / 1000n)).toISOString().slice(0, 19).replace('T', ' ');
  return fraction === 0n ? text : `${text}.${String(fraction).padStart(6, '0')}`;
}

// prettier-ignore
const SPANS: [names: RegExp, micros: bigint, months?: number][] = [
  [/^(us|microseconds?)$/, 1n], [/^(ms|milliseconds?)$/, 1000n], [/^(s|secs?|seconds?)$/, SECOND],
  [/^(mins?|minutes?)$/, 60n * SECOND], [/^(h|hours?)$/, 3600n * SECOND], [/^(d|days?)$/, DAY], [/^weeks?$/, 7n * DAY],
  [/^months?$/, 0n, 1], [/^quarters?$/, 0n, 3], [/^years?$/, 0n, 12],
];

/**
 * Parses a duration such as `1 hour 30 minutes`. Months are counted separately, since they differ in length.
 */
export function parseSpan(value: Scalar): { micros: bigint; months: number } {
  const text = textOf(value).trim().toLowerCase();
  const wrong = new InputError(
    `${quoted(text)} is not a length of time. Write one such as 15 seconds, 2 days or 1 month.`,
  );
  if (!/^(\d{1,15}(\.\d{1,6})? *[a-z]+,? *)+$/.test(text)) throw wrong;
  const span = { micros: 0n, months: 0 };
  for (const [, amount = '', unit = ''] of text.matchAll(/([\d.]+) *([a-z]+)/g)) {
    const [, micros, months = 0] = SPANS.find(([names]) => names.test(unit)) ?? [];
    const millionths = (unitsIn(parseNumber(amount), -6) ?? 0n) * (micros ?? 0n);
    if (micros === undefined || millionths % SECOND !== 0n || !Number.isInteger(Number(amount) * months))
      throw wrong;
    span.micros += millionths / SECOND;
    span.months += Number(amount) * months;
  }
  return span;
}
