// Inverts monotonic functions, so that a predicate on a function of a column becomes cut points on the column
// itself. `price * 2 > 10` gives the cut point 5, `round(price) = 7` gives 6.5 and 7.5, and `date_trunc('month', t)
// = '2024-03-01'` gives March 1 and April 1. An extra cut point does no harm, so where engines round in different
// ways, each way's is given.

import { BIGINT, type ColumnType } from '../schema/types.js';
import {
  dateOf,
  DAY,
  familyOf,
  floorDivide,
  intervalOf,
  monthAt,
  numberAt,
  ONE,
  positionOf,
} from '../histogram/positions.js';
import { differenceOf, distanceOf, monthOf, periodAround, textOf, truncationOf, UNITS } from './functions.js';
import type { Call, Constant, Value } from './values.js';

/** The inverse of a function that is monotonic in its operand `of`, or is so on each side of 0. */
interface Inverse {
  of: Value;
  /**
   * The operand's positions at which the function's result may cross the literal. Undefined if they are not known.
   */
  at(literal: Constant, type: ColumnType): bigint[] | undefined;
}

/** Quotients are truncated to twelve decimals, which keeps their literals short. */
const SHORT = 10n ** 12n;
const TIMESTAMP: ColumnType = { kind: 'timestamp', precision: 6, zoned: false };

/** For each rounding function, the ends of the range that rounds to an integer n, as distances from n in halves. */
const ROUNDINGS: Record<string, bigint[] | undefined> = {
  floor: [0n, 2n],
  ceil: [-2n, 0n],
  ceiling: [-2n, 0n],
  round: [-1n, 1n],
  cast: [-1n, 1n],
  trunc: [-2n, 0n, 2n],
  truncate: [-2n, 0n, 2n],
};

export const timestampIn = (value: Value | undefined): bigint | undefined =>
  positionOf(TIMESTAMP, textOf(value) ?? '');

/** The integers around a number. A count of whole units can cross the number only at these. */
export const wholesAround = (at: bigint): bigint[] =>
  [-1n, 0n, 1n].map((step) => floorDivide(at, ONE) + step);

/**
 * The cut points for a timestamp moved by some months. There are several near a month's end, because January 29, 30
 * and 31 plus one month are all the last day of February.
 */
function addMonths(at: bigint, months: number): bigint[] {
  const [start, end] = [0, 1].map((next) => monthAt(monthOf(at) + months + next)) as [bigint, bigint];
  const own = start + at - monthAt(monthOf(at));
  if (dateOf(at).getUTCDate() < 28) return [own];
  const days = [0n, 1n, 2n, 3n].flatMap((more) => [own + more * DAY, (floorDivide(own, DAY) + more) * DAY]);
  return [...days.filter((one) => one < end), end];
}

function invertRounding({ name, args: [, second] }: Call, at: bigint): bigint[] | undefined {
  const given = textOf(second) ?? (second ? '' : '0');
  const whole = /^(?!INTERVAL).*(INT|SIGNED)/.test(given) ? '0' : /^DECIMAL\(\d+,(\d+)/.exec(given)?.[1];
  const digits = name === 'cast' ? whole : given;
  if (!/^-?1?\d$/.test(digits ?? '')) return undefined;
  const unit = numberAt(`1e${-Number(digits)}`) ?? ONE;
  return ROUNDINGS[name]?.map((halves) => floorDivide(at, unit) * unit + (halves * unit) / 2n);
}

function invertArithmetic(value: Call, of: Value, at: bigint, type: ColumnType): bigint[] | undefined {
  const { name, args } = value;
  const isFirst = of === args[0];
  const by = args[isFirst ? 1 : 0];
  if (ROUNDINGS[name]) return familyOf(type) === 'number' && isFirst ? invertRounding(value, at) : undefined;
  if (args.length === 1) return name === 'abs' ? [at, -at] : name === '-' ? [-at] : undefined;
  if (by?.kind !== 'constant' || args.length > 2) return undefined;
  const factor = familyOf(type) === 'number' ? numberAt(by.text ?? '') : undefined;
  if (name === '*' && factor) return [((at * ONE) / factor / SHORT) * SHORT];
  if (/^\/\/?$/.test(name) && factor && isFirst) {
    // Some engines divide integers without a remainder.
    const wholes = type.kind === 'integer' && /INT/.test(by.type) ? wholesAround(at) : [];
    return [(at * factor) / ONE, ...wholes.map((whole) => whole * factor)];
  }
  const sign = { '+': 1, date_add: 1, '-': -1, date_sub: -1 }[name];
  if (sign === undefined) return undefined;
  const amount = distanceOf(by, type);
  if (amount !== undefined) return [sign < 0 && !isFirst ? amount - at : at - BigInt(sign) * amount];
  const { months, rest } = intervalOf(by.type === 'INTERVAL' ? (by.text ?? '') : '');
  return months !== 0 && familyOf(type) === 'datetime'
    ? addMonths(at - BigInt(sign) * rest, -sign * months)
    : undefined;
}

/** Inverts the difference between a timestamp and a constant one, whether it is a number of units or an interval. */
function invertDifference(value: Call): Inverse | undefined {
  const { unit = 'day', from = value.args[1], to = value.args[0], isWhole } = differenceOf(value) ?? {};
  const [origin, of] = to?.kind === 'constant' ? [timestampIn(to), from] : [timestampIn(from), to];
  if (origin === undefined || !of || (value.name !== '-' && isWhole === undefined)) return undefined;
  const sign = of === to ? 1n : -1n;
  const { months, span = DAY } = UNITS[unit] ?? {};
  const at = (literal: Constant): bigint[] | undefined => {
    const [distance, count] = [distanceOf(literal, { kind: 'date' }), numberAt(literal.text ?? '')];
    if (isWhole === undefined) return distance === undefined ? undefined : [origin + sign * distance];
    if (count === undefined || count > 10n ** 12n * ONE || count < -(10n ** 12n) * ONE) return undefined;
    return wholesAround(count)
      .flatMap((whole) =>
        months ? addMonths(origin, Number(sign * whole) * months) : origin + sign * whole * span,
      )
      .flatMap((cut) => (isWhole ? cut : periodAround(cut, unit)));
  };
  return { of, at: (literal, type) => (familyOf(type) === 'datetime' ? at(literal) : undefined) };
}

export function isEpoch({ name, args }: Call): boolean {
  return (
    /^(epoch|unix_timestamp)$/.test(name) || (name === 'date_part' && /^epoch$/i.test(textOf(args[0]) ?? ''))
  );
}

export function inverseOf(value: Call): Inverse | undefined {
  const truncation = truncationOf(value);
  const [first, second] = value.args;
  const of = truncation?.of ?? (first?.kind === 'constant' ? second : first);
  const at: Inverse['at'] = ({ text }, type) => {
    const own = positionOf(isEpoch(value) ? BIGINT : type, text ?? '');
    if (own === undefined || !of) return undefined;
    if (!truncation && !isEpoch(value)) return invertArithmetic(value, of, own, type);
    if (familyOf(type) !== 'datetime') return undefined;
    return truncation ? periodAround(own, truncation.unit) : [own];
  };
  return invertDifference(value) ?? (of && { of, at });
}
