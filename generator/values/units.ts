// Maps each ordered type to a count of whole units, such as days for a date or hundredths for a
// DECIMAL(10,2). Ranges are computed on those integers, which every engine handles identically, and converted
// to the type last.

import { InputError } from '../../src/errors/input-error.js';
import {
  cast,
  dayMicros,
  epochDays,
  epochMicros,
  seconds,
  toFloat,
  unscale,
  type Expr,
} from '../../src/plan/expr.js';
import { integerRange, type ColumnType } from '../../src/schema/types.js';
import { printType } from '../schemas/type-text.js';
import type { Scalar } from '../spec/types.js';
import {
  DAY,
  decimalText,
  momentText,
  parseClock,
  parseMoment,
  parseNumber,
  parseSpan,
  SECOND,
  textOf,
  unitsIn,
} from './literals.js';

/** How the values of one ordered type are counted. */
export interface Units {
  type: ColumnType;
  family: 'number' | 'moment' | 'time of day' | 'interval';
  /** One unit is `micros` × 10^exponent: of 1 for numbers, and of a microsecond for the other families. */
  micros: bigint;
  exponent: number;
  limits: [least: bigint, most: bigint];
  /** Converts a literal to units. It throws if the type cannot hold the literal exactly. */
  parse(value: Scalar): bigint;
  /** Converts a count of units, which must fit 64 bits, to a value of the type. */
  valueOf(units: Expr): Expr;
}

const FIRST_MOMENT = parseMoment('0001-01-01');
const LARGEST = { 32: 3.4028234e38, 64: Number.MAX_VALUE };
/** DuckDB's widest decimal. A wider type is generated with this precision and at most the scale below. */
const MAX_DIGITS = 38;
const MAX_WIDE_SCALE = 19;

export function decimalDigits(type: ColumnType): { precision: number; scale: number } {
  if (type.kind !== 'decimal') return { precision: 20, scale: 0 };
  const { precision = MAX_DIGITS, scale = type.precision === undefined ? 9 : 0 } = type;
  return precision > MAX_DIGITS
    ? { precision: MAX_DIGITS, scale: Math.min(scale, MAX_WIDE_SCALE) }
    : { precision, scale };
}

function checked(
  units: Omit<Units, 'parse'>,
  count: (value: Scalar) => bigint | undefined,
  text: (units: bigint) => string,
): Units {
  const [least, most] = units.limits;
  const name = printType(units.type);
  return {
    ...units,
    parse(value) {
      const found = count(value);
      if (found === undefined)
        throw new InputError(`${textOf(value)} is finer than ${name} holds. Round it, or change the type.`);
      if (found >= least && found <= most) return found;
      const held = units.type.kind === 'float' ? '' : `, which holds ${text(least)} to ${text(most)}`;
      throw new InputError(`${textOf(value)} overflows ${name}${held}. Change the value or the type.`);
    },
  };
}

function numberLimits(type: ColumnType, exponent: number): [bigint, bigint] {
  if (type.kind === 'integer') return integerRange(type);
  if (type.kind === 'year') return [1901n, 2155n];
  const { precision, scale } = decimalDigits(type);
  const inUnits = (whole: bigint): bigint =>
    exponent < 0 ? whole * 10n ** BigInt(-exponent) : whole / 10n ** BigInt(exponent);
  const most =
    type.kind === 'float'
      ? inUnits(BigInt(LARGEST[type.bits]))
      : inUnits(10n ** BigInt(precision - scale)) - 1n;
  return [-most, most];
}

function numberUnits(type: ColumnType, finest: number): Units {
  const exponent = type.kind === 'float' ? finest : Math.min(0, Math.max(finest, -decimalDigits(type).scale));
  const valueOf = (units: Expr): Expr =>
    cast(
      exponent === 0 ? units : type.kind === 'float' ? toFloat(units, exponent) : unscale(units, -exponent),
      type,
    );
  return checked(
    { type, family: 'number', micros: 1n, exponent, limits: numberLimits(type, exponent), valueOf },
    (value) => unitsIn(parseNumber(value), exponent),
    (units) => decimalText(units, exponent),
  );
}

/**
 * Returns the units of a type, or undefined if it has no order. `finest` is the power of ten that the
 * column's literals need, which becomes the unit if the type allows it.
 */
export function unitsOf(type: ColumnType, finest = 0): Units | undefined {
  const timed = (
    family: Units['family'],
    micros: bigint,
    [least, most]: [bigint, bigint],
    parse: (value: Scalar) => bigint,
    valueOf: Units['valueOf'],
  ): Units => {
    const finestMicros = 'precision' in type ? 10n ** BigInt(Math.max(0, 6 - (type.precision ?? 6))) : micros;
    return checked(
      {
        type,
        family,
        micros,
        exponent: 0,
        limits: [least / micros, most / micros],
        valueOf: (units) => cast(valueOf(units), type),
      },
      (value) => (parse(value) % finestMicros === 0n ? parse(value) / micros : undefined),
      (units) => (family === 'moment' ? momentText(units * micros) : String(units)),
    );
  };
  switch (type.kind) {
    case 'integer':
    case 'year':
    case 'decimal':
    case 'float':
      return numberUnits(type, finest);
    case 'date':
      return timed('moment', DAY, [FIRST_MOMENT, parseMoment('9999-12-31')], parseMoment, epochDays);
    case 'timestamp': {
      const lastYear = type.lastYear ?? (type.precision > 6 ? 2261 : 9999);
      const first =
        lastYear === 9999 ? FIRST_MOMENT : type.precision > 6 ? parseMoment('1678-01-01') : SECOND;
      const last = parseMoment(`${lastYear}-12-31`) + DAY - 1n;
      return timed('moment', 1n, [first, last], parseMoment, (units) => epochMicros(units, type.zoned));
    }
    case 'time':
      return timed('time of day', 1n, [0n, DAY - 1n], parseClock, dayMicros);
    case 'interval':
      return timed('interval', SECOND, [0n, 3_000_000n * DAY], fixedSpan, seconds);
    default:
      return undefined;
  }
}

function fixedSpan(value: Scalar): bigint {
  const { micros, months } = value === 0 ? { micros: 0n, months: 0 } : parseSpan(value);
  if (months > 0) throw new InputError(`${textOf(value)} has no fixed length. Write it in days.`);
  return micros;
}
