// Defines the pools from which surrogate values come: integers, dates, timestamps, fractions, text codes and so on. A
// pool is a numbered sequence of values with a SQL expression for the value at an index, so the allocator works on
// ranges of indexes and never lists values. Pools are disjoint: 2.0 is in the integers and not in the fractions, and
// midnight is in the days and not in the timestamps.

import * as sql from '../../src/plan/expr.js';
import type { Expr } from '../../src/plan/expr.js';
import { floorDivide } from '../../src/histogram/positions.js';
import { sliceOfRepeated } from '../text.js';
import {
  codeAt,
  codeCount,
  dateAt,
  DAY_SECONDS,
  daysUntil,
  scatter,
  timeAt,
  timestampAt,
  uuidAt,
  type NativeForm,
} from '../../src/plan/values.js';
import { LETTERS } from '../words.js';

/**
 * A numbered sequence of surrogate values. No two pools hold equal values, or values whose text is equal under any
 * collation, so different keys never join.
 */
export interface Pool {
  id: string;
  /** The length of the longest value as text. Integers are limited by their range instead. */
  width: number;
  /** The value at an index. Binary values are given as `\x` and hex digits. */
  at: (index: Expr) => Expr;
  /**
   * For an ordered pool: the index of the first value at or above a position. A number's position is in millionths,
   * and a moment's in microseconds from 2000.
   */
  firstFrom?: (position: bigint) => bigint;
  /** For an ordered pool: the position of the value at an index is `steps(index)` times `unit`. */
  scale?: { unit: number; steps: (index: Expr) => Expr };
}

/** The values of a pool at the indexes from `least` to `most`, both included. */
export interface PoolSpan {
  pool: Pool;
  least: bigint;
  most: bigint;
}

/** Far more values than any run needs, but few enough that arithmetic on them cannot overflow. */
export const PLENTY = 10n ** 15n;

export function span(pool: Pool, least: bigint | number, most: bigint | number): PoolSpan {
  return { pool, least: BigInt(least), most: BigInt(most) };
}

/**
 * The positive integer at `index` among those that `base` does not divide. With base 10, the indexes 0 to 9 give 1 to
 * 9 and then 11. The multiples are skipped because they belong to a coarser pool.
 */
function nthNonMultiple(index: Expr, base: number): Expr {
  return sql.add(sql.add(index, sql.divide(index, base - 1)), 1);
}

/** Builds `firstFrom` for values that are `unit` apart, skipping the multiples of `base` if that is given. */
function firstIndexFrom(unit: number, base?: number): (position: bigint) => bigint {
  return (position) => {
    const below = floorDivide(position - 1n, BigInt(unit));
    return base === undefined ? below + 1n : below - floorDivide(below, BigInt(base));
  };
}

/**
 * `nthNonMultiple` for moments, whose indexes are negative before 2000. It shifts the index by the 730,119 days since
 * the year 1 and shifts the result back. One day is `each` times `base` steps.
 */
function nthNonMultipleMoment(index: Expr, base: number, each: number): Expr {
  const bases = 730_119n * BigInt(each);
  return sql.add(nthNonMultiple(sql.add(index, bases * BigInt(base - 1)), base), -bases * BigInt(base));
}

export const INTEGERS: Pool = {
  id: 'integer',
  width: 17,
  at: (index) => index,
  firstFrom: firstIndexFrom(1e6),
  scale: { unit: 1e6, steps: (index) => index },
};
export const DAYS: Pool = {
  id: 'day',
  width: 10,
  at: dateAt,
  firstFrom: firstIndexFrom(DAY_SECONDS * 1e6),
  scale: { unit: DAY_SECONDS * 1e6, steps: (index) => index },
};
export const MOMENTS: Pool = {
  id: 'moment',
  width: 19,
  at: (index) => timestampAt(nthNonMultipleMoment(index, DAY_SECONDS, 1), false),
  firstFrom: firstIndexFrom(1e6, DAY_SECONDS),
  scale: { unit: 1e6, steps: (index) => nthNonMultipleMoment(index, DAY_SECONDS, 1) },
};

/** The timestamps with exactly `decimals` fractional digits, for a partition that has more keys than seconds. */
export function instants(decimals: number, lastYear: number): PoolSpan {
  const unit = 10 ** (6 - decimals);
  const firstFrom = firstIndexFrom(unit, 10);
  const steps = (index: Expr): Expr => nthNonMultipleMoment(index, 10, DAY_SECONDS * 10 ** (decimals - 1));
  const at = (index: Expr): Expr =>
    sql.epochMicros(sql.add(sql.multiply(steps(index), unit), Date.UTC(2000, 0) * 1000), false);
  const [least = 0, most = 0] = [1971, lastYear].map((year) =>
    firstFrom(BigInt(daysUntil(year) * DAY_SECONDS) * 1_000_000n),
  );
  return span({ id: `instant ${decimals}`, width: 26, at, firstFrom, scale: { unit, steps } }, least, most);
}
export const UUIDS: Pool = { id: 'uuid', width: 36, at: uuidAt };
export const INTERVALS: Pool = { id: 'interval', width: 40, at: (index) => sql.seconds(sql.add(index, 1)) };

/** The positive numbers with exactly `scale` decimals, below 10^`whole`. */
export function fractions(scale: number, whole: number): PoolSpan {
  const pool = {
    id: `fraction ${scale}`,
    width: Math.max(whole, 1) + 1 + scale,
    at: (index: Expr) => sql.unscale(nthNonMultiple(index, 10), scale),
    ...(scale <= 6 && {
      firstFrom: firstIndexFrom(10 ** (6 - scale), 10),
      scale: { unit: 10 ** (6 - scale), steps: (index: Expr) => nthNonMultiple(index, 10) },
    }),
  };
  return span(pool, 0, 9n * 10n ** BigInt(Math.min(whole + scale, 16) - 1) - 1n);
}

/** The negative counterpart of `fractions`, at negative indexes, for up to six decimals. */
export function negativeFractions(scale: number, whole: number): PoolSpan {
  const { pool, most } = fractions(scale, whole);
  const steps = (index: Expr): Expr => sql.subtract(0, nthNonMultiple(sql.subtract(-1, index), 10));
  const own = {
    id: `negative ${pool.id}`,
    width: pool.width + 1,
    at: (index: Expr) => sql.unscale(steps(index), scale),
  };
  return span({ ...pool, ...own, scale: { unit: 10 ** (6 - scale), steps } }, -most - 1n, -1);
}

/** The times of day whose seconds have exactly `decimals` decimals. */
export function times(decimals: number): PoolSpan {
  const unit = 10 ** (6 - decimals);
  const steps = (index: Expr): Expr => (decimals === 0 ? index : nthNonMultiple(index, 10));
  const at = (index: Expr): Expr => timeAt(steps(index), unit);
  const firstFrom = firstIndexFrom(unit, decimals === 0 ? undefined : 10);
  const width = decimals === 0 ? 8 : 9 + decimals;
  const count = decimals === 0 ? DAY_SECONDS : DAY_SECONDS * 9 * 10 ** (decimals - 1);
  return span({ id: `time ${decimals}`, width, at, firstFrom, scale: { unit, steps } }, 0, count - 1);
}

/** Text up to this width is a base-36 code. Wider text is padding letters followed by a code of this width. */
export const CODE_WIDTH = 8;

export function texts(width: number): PoolSpan {
  const id = `text ${width}`;
  if (width <= CODE_WIDTH)
    return span({ id, width, at: (index) => codeAt(index, width) }, 0, codeCount(width) - 1n);
  const padding = width - CODE_WIDTH;
  const at = (index: Expr): Expr =>
    sql.concat(
      sliceOfRepeated(LETTERS, scatter(index, 0x5bd1e995, LETTERS.length), padding, padding),
      sql.base36(index, CODE_WIDTH),
    );
  return span({ id, width, at }, 0, 36n ** BigInt(CODE_WIDTH) - 1n);
}

/** Codes such as `4u`, for a column so narrow that those which start with a letter run out. */
export function digitCodes(width: number): PoolSpan {
  const at = (index: Expr): Expr =>
    sql.concat(sql.base36(sql.divide(index, 26), width - 1), codeAt(sql.modulo(index, 26), 1));
  return span({ id: `digit code ${width}`, width, at }, 0, 260n * 36n ** BigInt(width - 2) - 1n);
}

export function binaries(length: number): PoolSpan {
  const counted = Math.min(length, 6);
  const padding = 2 * (length - counted);
  const at = (index: Expr): Expr =>
    sql.concat(
      '\\x',
      sliceOfRepeated(HEX_PADDING, sql.multiply(scatter(index, 0x5bd1e995, 251), 2), padding, padding),
      sql.hex(index, 2 * counted),
    );
  return span({ id: `binary ${length}`, width: 2 + 2 * length, at }, 0, 256n ** BigInt(counted) - 1n);
}

const HEX_PADDING = Buffer.from(Array.from({ length: 251 }, (_, i) => (i * i * 31 + i * 101) % 256)).toString(
  'hex',
);

/** Values of a database's own type, such as network addresses. */
export function natives({ family, count, at }: NativeForm): PoolSpan {
  return span({ id: `native ${family}`, width: family === 'address' ? 15 : 80, at }, 0, count - 1);
}

/** The span of one given text. Text that is an integer is placed in the integer pool, so that pools stay disjoint. */
export function label(text: string): PoolSpan {
  if (/^(0|-?[1-9]\d{0,14})$/.test(text)) return span(INTEGERS, BigInt(text), BigInt(text));
  return span({ id: `label ${text}`, width: Array.from(text).length, at: () => sql.constant(text) }, 0, 0);
}

/** The generated codes that equal `text` under a collation that ignores case, accents and trailing spaces. */
export function lookalikes(text: string): PoolSpan[] {
  const plain = text.normalize('NFKD').replace(/\p{M}/gu, '').trimEnd().toLowerCase();
  if (!/^[a-z0-9]+$/.test(plain)) return [];
  const at = ({ pool }: PoolSpan, index: number): PoolSpan[] => [span(pool, index, index)];
  if (plain.length > CODE_WIDTH) return at(texts(plain.length), parseInt(plain.slice(-CODE_WIDTH), 36));
  if (/^[a-z]/.test(plain))
    return at(texts(plain.length), parseInt(plain, 36) - 10 * 36 ** (plain.length - 1));
  if (!/[a-z]$/.test(plain)) return [];
  return at(
    digitCodes(plain.length),
    parseInt(plain.slice(0, -1), 36) * 26 + parseInt(plain.slice(-1), 36) - 10,
  );
}
