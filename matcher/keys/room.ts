import { isOrdered, type Bound } from '../../src/schema/bounds.js';
import { integerRange, labelsOf, type ColumnType, type TypeOf } from '../../src/schema/types.js';
import { DAY_SECONDS, daysUntil, nativeForm } from '../../src/plan/values.js';
import { allows, confine, listedIn } from './confine.js';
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
  type Span,
} from './pools.js';

/** What decides the names that a key column can take. Columns with equal slots are interchangeable. */
export interface Slot {
  type: ColumnType;
  /** The source's mean width, for text and binary. */
  width?: number;
  /** Text that spelled only integers, which queries may cast. */
  digits?: boolean;
  /** What a partition or a check allows. */
  bounds?: Bound[];
  /** Set where queries test the column, whose classes may be as narrow as any bounds. */
  isClassed?: boolean;
}

/** From 1 upward, as ids run; then 0 and below. */
function integers(least: bigint, most: bigint): Span[] {
  const top = most < PLENTY ? most : PLENTY;
  return [span(INTEGERS, least > 1n ? least : 1n, top), span(INTEGERS, least > -PLENTY ? least : -PLENTY, 0)];
}

function numbered(from: number, to: number): number[] {
  return Array.from({ length: Math.max(0, to - from + 1) }, (_, i) => from + i);
}

/** The widths to try: the source's own, a few wider ones, then the narrower ones. */
function widths(usual: number, length = Infinity): number[] {
  const first = Math.max(1, Math.min(usual, length));
  return [
    ...numbered(first, Math.min(length, Math.max(first, CODE_WIDTH + 1))),
    ...numbered(1, Math.min(first - 1, CODE_WIDTH + 1)).reverse(),
  ];
}

function textIntegers(length = Infinity): Span[] {
  const digits = BigInt(Math.min(length, 16));
  return digits === 0n ? [] : integers(1n - 10n ** (digits - 1n), 10n ** digits - 1n);
}

function textRoom({ length }: TypeOf<'text'>, { width = 1, digits }: Slot): Span[] {
  const asWide = 10n ** BigInt(Math.max(1, Math.min(width, length ?? width, 15)) - 1);
  return [
    ...(digits && length !== 0 ? [span(INTEGERS, asWide, 10n * asWide - 1n), ...textIntegers(length)] : []),
    ...widths(width, length).map(texts),
    ...numbered(2, Math.min(length ?? 0, 4))
      .reverse()
      .map(digitCodes),
    ...textIntegers(length),
    label(''),
  ];
}

function subsets(labels: string[]): string[] {
  return labels
    .slice(0, 12)
    .reduce((found, next) => [...found, ...found.map((some) => (some ? `${some},${next}` : next))], ['']);
}

function roomOfType(slot: Slot): Span[] {
  const { type } = slot;
  const days = (lastYear = 9999): Span[] => [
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
        ...numbered(1, Math.min(scale, 15)).map((decimals) => fractions(decimals, precision - scale)),
      ];
    }
    case 'float':
      return type.bits === 32 ? integers(-(2n ** 24n), 2n ** 24n) : integers(-PLENTY, PLENTY);
    case 'text':
      return textRoom(type, slot);
    case 'binary':
      return (type.fixed && type.length ? [type.length] : widths(slot.width ?? 1, type.length)).map(binaries);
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
      return numbered(0, Math.min(type.precision, 6)).map(times);
    case 'interval':
      return [span(INTERVALS, 0, 10n ** 12n)];
    case 'native': {
      const form = nativeForm(type);
      return form ? [natives(form)] : [];
    }
    default:
      return namedValues(type).map(label);
  }
}

/** Names that only narrow bounds have a use for. */
function spareRoom(type: ColumnType): Span[] {
  if (type.kind === 'integer' && type.bits === 64) return [span(INTEGERS, PLENTY + 1n, 2n ** 63n - PLENTY)];
  if (type.kind === 'float' || type.kind === 'decimal') {
    const digits = type.kind === 'float' ? (type.bits === 32 ? 6 : 15) : (type.precision ?? 15);
    const own = type.kind === 'decimal' && type.precision !== undefined ? (type.scale ?? 0) : undefined;
    return numbered(1, Math.min(own ?? digits, 6)).flatMap((decimals) => {
      const whole = digits - (own ?? decimals);
      return [...(own === undefined ? [fractions(decimals, whole)] : []), negativeFractions(decimals, whole)];
    });
  }
  if (type.kind !== 'timestamp') return [];
  return [
    span(MOMENTS, daysUntil(type.lastYear ? 1971 : 1000) * (DAY_SECONDS - 1), -1),
    ...numbered(1, Math.min(type.precision, 6)).map((decimals) => instants(decimals, type.lastYear ?? 9999)),
  ];
}

/** The names that a slot holds, the most fitting first. */
export function roomOf(slot: Slot): Span[] {
  const { type, bounds } = slot;
  if (bounds === undefined) return [...roomOfType(slot), ...(slot.isClassed ? spareRoom(type) : [])];
  if (isOrdered(type)) return bounds.reduce(confine, [...roomOfType(slot), ...spareRoom(type)]);
  const named = bounds.some(({ kind }) => kind === 'in') ? listedIn(bounds) : labelsOf(type);
  if (named)
    return [...new Set(named)].filter((value) => bounds.every((bound) => allows(bound, value))).map(label);
  return roomOfType(slot).filter(({ pool }) => pool !== INTEGERS);
}

/** The texts that a type with labels allows. */
export function namedValues(type: ColumnType): string[] {
  return type.kind === 'set'
    ? [...new Set([...subsets(type.labels), ...type.labels])]
    : (labelsOf(type) ?? []);
}

/** The parts of a span that a slot can hold too. Text holds any name that is short enough. */
export function alsoIn(candidate: Span, slot: Slot, room: Span[]): Span[] {
  const { bounds = [] } = slot;
  if (slot.type.kind === 'text' && candidate.pool !== INTEGERS && !bounds.some(({ kind }) => kind === 'in')) {
    if (listedIn(bounds).some((value) => label(value).pool.id === candidate.pool.id)) return [];
    return candidate.pool.width <= (slot.type.length ?? Infinity) ? [candidate] : [];
  }
  return [...room, ...(slot.bounds || slot.isClassed ? [] : spareRoom(slot.type))]
    .filter(({ pool }) => pool.id === candidate.pool.id)
    .map(({ least, most }) =>
      span(
        candidate.pool,
        least > candidate.least ? least : candidate.least,
        most < candidate.most ? most : candidate.most,
      ),
    )
    .filter(({ least, most }) => least <= most);
}
