// Lists the values that are available to a key column, given its type and constraints, in order of preference. For
// example, a SMALLINT offers 1 to 32,767 and then 0 down to -32,768, and a VARCHAR offers codes of the source's mean
// width first.

import type { ValueBound } from '../../src/schema/bounds.js';
import {
  integerRange,
  isFractional,
  isOrdered,
  labelsOf,
  type ColumnType,
  type TypeOf,
  type KindWith,
} from '../../src/schema/types.js';
import { DAY_SECONDS, daysUntil, nativeForm } from '../../src/plan/values.js';
import { greater, lesser } from '../../src/histogram/positions.js';
import { allows, withinBound, listedIn } from './bounds.js';
import {
  binaries,
  CODE_WIDTH,
  DAYS,
  digitCodes,
  fractions,
  instants,
  INTEGERS,
  INTERVALS,
  label,
  MOMENTS,
  natives,
  negativeFractions,
  PLENTY,
  span,
  texts,
  times,
  UUIDS,
  type PoolSpan,
} from './pools.js';

/** Everything that decides which values a key column can take. Columns with equal domains are allocated together. */
export interface KeyDomain {
  type: ColumnType;
  /** The source's mean width, for text and binary. */
  width?: number;
  /** Set for text that held only integers in the source, which queries may cast to numbers. */
  digits?: boolean;
  /** What a partition or a check allows. */
  bounds?: ValueBound[];
  /** Set where queries filter on the column. A predicate class can be as narrow as a partition's bounds. */
  hasPredicates?: boolean;
}

/** The positive integers come first, as ids usually do, and then 0 and the negative ones. */
function integers(least: bigint, most: bigint): PoolSpan[] {
  return [
    span(INTEGERS, greater(least, 1n), lesser(most, PLENTY)),
    span(INTEGERS, greater(least, -PLENTY), 0),
  ];
}

function range(from: number, to: number): number[] {
  return Array.from({ length: Math.max(0, to - from + 1) }, (_, i) => from + i);
}

/** The widths to try: the source's own, a few wider ones, then the narrower ones. */
function widths(usual: number, length = Infinity): number[] {
  const first = Math.max(1, Math.min(usual, length));
  return [
    ...range(first, Math.min(length, Math.max(first, CODE_WIDTH + 1))),
    ...range(1, Math.min(first - 1, CODE_WIDTH + 1)).reverse(),
  ];
}

function textIntegers(length = Infinity): PoolSpan[] {
  const digits = BigInt(Math.min(length, 16));
  return digits === 0n ? [] : integers(1n - 10n ** (digits - 1n), 10n ** digits - 1n);
}

function textValues({ length }: TypeOf<'text'>, { width = 1, digits }: KeyDomain): PoolSpan[] {
  const asWide = 10n ** BigInt(Math.max(1, Math.min(width, length ?? width, 15)) - 1);
  return [
    ...(digits && length !== 0 ? [span(INTEGERS, asWide, 10n * asWide - 1n), ...textIntegers(length)] : []),
    ...widths(width, length).map(texts),
    ...range(2, Math.min(length ?? 0, 4))
      .reverse()
      .map(digitCodes),
    ...textIntegers(length),
    label(''),
  ];
}

/** The values of a MySQL SET type: all combinations of its first 12 labels. */
function subsets(labels: string[]): string[] {
  return labels
    .slice(0, 12)
    .reduce((found, next) => [...found, ...found.map((some) => (some ? `${some},${next}` : next))], ['']);
}

function valuesOfType(domain: KeyDomain): PoolSpan[] {
  const { type, width = 1 } = domain;
  const days = (lastYear = 9999): PoolSpan[] => [
    span(DAYS, 0, daysUntil(lastYear)),
    span(DAYS, daysUntil(lastYear < 9999 ? 1971 : 1000), -1),
  ];
  switch (type.kind) {
    case 'integer':
      return integers(...integerRange(type));
    case 'year':
      return [span(INTEGERS, 1901, 2155)];
    case 'decimal': {
      const { precision = 38, scale = 0 } = type;
      const most = 10n ** BigInt(precision - scale) - 1n;
      return [
        ...integers(-most, most),
        ...range(1, Math.min(scale, 15)).map((decimals) => fractions(decimals, precision - scale)),
      ];
    }
    case 'float':
      return type.bits === 32 ? integers(-(2n ** 24n), 2n ** 24n) : integers(-PLENTY, PLENTY);
    case 'text':
      return textValues(type, domain);
    case 'binary':
      return (type.fixed && type.length ? [type.length] : widths(width, type.length)).map(binaries);
    case 'uuid':
      return [span(UUIDS, 0, PLENTY)];
    case 'date':
      return days();
    case 'timestamp':
      return [
        span(MOMENTS, 0, daysUntil(type.lastYear ?? 9999) * (DAY_SECONDS - 1) - 1),
        ...days(type.lastYear),
      ];
    case 'time':
      return range(0, Math.min(type.precision, 6)).map(times);
    case 'interval':
      return [span(INTERVALS, 0, 10n ** 12n)];
    case 'native': {
      const form = nativeForm(type);
      return form ? [natives(form)] : [];
    }
    default:
      type.kind satisfies 'json' | KindWith<'fewValues' | 'nested'>;
      return namedValues(type).map(label);
  }
}

/** Unusual values, such as negative fractions, that are offered only where bounds or predicates leave few others. */
function spareValues(type: ColumnType): PoolSpan[] {
  if (type.kind === 'integer' && type.bits === 64) return [span(INTEGERS, PLENTY + 1n, 2n ** 63n - PLENTY)];
  if (isFractional(type)) {
    const digits = type.kind === 'float' ? (type.bits === 32 ? 6 : 15) : (type.precision ?? 15);
    const own = type.kind === 'decimal' && type.precision !== undefined ? (type.scale ?? 0) : undefined;
    return range(1, Math.min(own ?? digits, 6)).flatMap((decimals) => {
      const whole = digits - (own ?? decimals);
      return [...(own === undefined ? [fractions(decimals, whole)] : []), negativeFractions(decimals, whole)];
    });
  }
  if (type.kind !== 'timestamp') return [];
  return [
    span(MOMENTS, daysUntil(type.lastYear ? 1971 : 1000) * (DAY_SECONDS - 1), -1),
    ...range(1, Math.min(type.precision, 6)).map((decimals) => instants(decimals, type.lastYear ?? 9999)),
  ];
}

/** Returns the values that a key domain allows, the most natural first. */
export function availableValues(domain: KeyDomain): PoolSpan[] {
  const { type, bounds } = domain;
  if (bounds === undefined)
    return [...valuesOfType(domain), ...(domain.hasPredicates ? spareValues(type) : [])];
  if (isOrdered(type)) return bounds.reduce(withinBound, [...valuesOfType(domain), ...spareValues(type)]);
  const listed = bounds.some(({ kind }) => kind === 'in') ? listedIn(bounds) : labelsOf(type);
  if (listed)
    return [...new Set(listed)].filter((value) => bounds.every((bound) => allows(bound, value))).map(label);
  return valuesOfType(domain).filter(({ pool }) => pool !== INTEGERS);
}

/** The texts that a type with labels allows. */
export function namedValues(type: ColumnType): string[] {
  return type.kind === 'set'
    ? [...new Set([...subsets(type.labels), ...type.labels])]
    : (labelsOf(type) ?? []);
}

/** Returns the parts of a span that `domain` can also store. Text can store any value that is short enough. */
export function storableIn(candidate: PoolSpan, domain: KeyDomain, available: PoolSpan[]): PoolSpan[] {
  const { type, bounds = [] } = domain;
  if (type.kind === 'text' && candidate.pool !== INTEGERS && !bounds.some(({ kind }) => kind === 'in')) {
    if (listedIn(bounds).some((value) => label(value).pool.id === candidate.pool.id)) return [];
    return candidate.pool.width <= (type.length ?? Infinity) ? [candidate] : [];
  }
  return [...available, ...(domain.bounds || domain.hasPredicates ? [] : spareValues(type))]
    .filter(({ pool }) => pool.id === candidate.pool.id)
    .map(({ least, most }) =>
      span(candidate.pool, greater(least, candidate.least), lesser(most, candidate.most)),
    )
    .filter(({ least, most }) => least <= most);
}
