// Expressions that turn an integer index into a valid value of a type: dates, times, UUIDs, codes, and
// database-specific types such as inet, ranges and geometry. Different indexes give different values, so they
// serve for surrogate keys as well as for filler.

import * as sql from './expr.js';
import type { Expr } from './expr.js';
import { TEXT, type TypeOf } from '../schema/types.js';

export const DAY_SECONDS = 86_400;
/** Dates and timestamps count from 2000-01-01. */
const EPOCH_DAY = 10_957;

export function daysUntil(year: number): number {
  return Date.UTC(year, 0) / 1000 / DAY_SECONDS - EPOCH_DAY;
}

export function dateAt(days: Expr): Expr {
  return sql.epochDays(sql.add(days, EPOCH_DAY));
}

export function timestampAt(seconds: Expr, zoned: boolean): Expr {
  return sql.epochMicros(sql.multiply(sql.add(seconds, EPOCH_DAY * DAY_SECONDS), 1_000_000), zoned);
}

export function timeAt(count: Expr, microsEach: number): Expr {
  return sql.dayMicros(sql.multiply(count, microsEach));
}

/**
 * A multiplicative hash of the index, below `count`. Unlike the other functions here, it may repeat a value.
 */
export function scatter(index: Expr, factor: number, count: number): Expr {
  return sql.modulo(sql.modulo(sql.multiply(sql.modulo(index, 2 ** 31 - 1), factor), 2 ** 31 - 1), count);
}

/**
 * A version 4 UUID that holds the 63 bits of the index. Its first digits are hashed, so that it looks random.
 */
export function uuidAt(index: Expr): Expr {
  const text = sql.concat(
    sql.hex(sql.multiply(scatter(index, 0x5bd1e995, 2 ** 31), 2), 8),
    '-',
    sql.hex(scatter(index, 0x2545f491, 2 ** 16), 4),
    '-4',
    sql.hex(sql.shiftRight(index, 60), 3),
    '-a',
    sql.hex(sql.and(sql.shiftRight(index, 48), 0xfff), 3),
    '-',
    sql.hex(sql.and(index, 2 ** 48 - 1), 12),
  );
  return sql.cast(text, { kind: 'uuid' });
}

/** How many codes of this width there are. */
export function codeCount(width: number): bigint {
  return 26n * 36n ** BigInt(width - 1);
}

/**
 * A code of up to 12 letters and digits. It starts with a letter so that it never reads as a number, and is
 * in lower case so that codes differ under every collation.
 */
export function codeAt(index: Expr, width: number): Expr {
  return sql.base36(sql.add(index, 10n * 36n ** BigInt(width - 1)), width);
}

/** The labels of a MySQL SET whose bits are on in the index. */
export function subsetAt(labels: string[], index: Expr): Expr {
  const parts = labels.map((label, bit) => {
    const comma = sql.when(sql.less(0, sql.and(index, 2 ** bit - 1)), sql.constant(','), sql.constant(''));
    return sql.when(sql.less(0, sql.and(index, 2 ** bit)), sql.concat(comma, label), sql.constant(''));
  });
  return sql.concat('', ...parts);
}

export interface NativeForm {
  /** Types whose values are alike and can join share this. */
  family: string;
  count: number;
  at: (index: Expr) => Expr;
}

const MANY = 2 ** 31 - 2;

/** Fills each `#` with the index and each `^` with the index plus one. */
function numbered(
  template: string,
  render = (index: Expr): Expr => index,
  count = MANY,
): Omit<NativeForm, 'family'> {
  const part = (piece: string, index: Expr): Expr | string =>
    piece === '#' || piece === '^'
      ? sql.cast(render(piece === '#' ? index : sql.add(index, 1)), TEXT)
      : piece;
  return { count, at: (index) => sql.concat(...template.split(/([#^])/).map((piece) => part(piece, index))) };
}

function octets(count: number, separator: string, render: (octet: Expr) => Expr): (index: Expr) => Expr {
  const shifts = Array.from({ length: count }, (_, i) => 8 * (count - 1 - i));
  return (index) =>
    sql.concat(
      ...shifts.flatMap((bits) => [separator, render(sql.and(sql.shiftRight(index, bits), 255))]).slice(1),
    );
}

const IPV4 = {
  count: MANY,
  at: (index: Expr) => octets(4, '.', (octet) => sql.cast(octet, TEXT))(sql.add(index, 10 * 2 ** 24)),
};
const DAYS = daysUntil(9999);

/** In hundredths of a degree. Longitudes within 90 degrees suit MySQL too, which reads the latitude first. */
const [LONGITUDES, NEAR_LONGITUDES, LATITUDES] = [36_000, 18_000, 14_000];

/** Points on the Earth, away from its poles. */
function points(before: string, between: string, longitudes: number): Omit<NativeForm, 'family'> {
  const degrees = (index: Expr, count: number): Expr =>
    sql.cast(sql.unscale(sql.subtract(index, count / 2), 2), TEXT);
  const longitude = (index: Expr): Expr => degrees(sql.modulo(index, longitudes), longitudes);
  const latitude = (index: Expr): Expr => degrees(sql.divide(index, longitudes), LATITUDES);
  const at = (index: Expr): Expr => sql.concat(before, longitude(index), between, latitude(index), ')');
  return { count: longitudes * LATITUDES, at };
}

const RANGES = {
  int4: numbered('[#,^)'),
  int8: numbered('[#,^)'),
  num: numbered('[#,^)'),
  date: numbered('[#,^)', dateAt, DAYS),
  ts: numbered('["# 00:00:00","^ 00:00:00")', dateAt, DAYS),
  tstz: numbered('["# 00:00:00+00","^ 00:00:00+00")', dateAt, DAYS),
};

const NATIVE_FORMS = new Map<string, Omit<NativeForm, 'family'> & { family?: string }>([
  ['inet', { ...IPV4, family: 'address' }],
  ['cidr', { ...IPV4, family: 'address' }],
  ['inet4', { ...IPV4, family: 'address' }],
  [
    'inet6',
    {
      count: MANY,
      at: (index) =>
        sql.concat('fd00::', sql.hex(sql.divide(index, 65536), 4), ':', sql.hex(sql.and(index, 65535), 4)),
    },
  ],
  ['macaddr', { count: MANY, at: octets(6, ':', (octet) => sql.hex(octet, 2)) }],
  ['macaddr8', { count: MANY, at: octets(8, ':', (octet) => sql.hex(octet, 2)) }],
  ['pg_lsn', { count: MANY, at: (index) => sql.concat('0/', sql.hex(index, 1)) }],
  ...['xid', 'xid8', 'cid'].map((name) => [name, numbered('^')] as const),
  // PostgreSQL's reg* types accept any object id, whether or not such an object exists.
  ...'class collation config dictionary namespace oper operator proc procedure role type'
    .split(' ')
    .map((name) => [`reg${name}`, numbered('^')] as const),
  ['tid', numbered('(#,1)')],
  ['pg_snapshot', numbered('^:^:')],
  ['txid_snapshot', numbered('^:^:')],
  ['refcursor', numbered('cursor#')],
  ['aclitem', numbered('=r/pg_monitor', undefined, 1)],
  ['xml', numbered('<item>#</item>')],
  ['tsvector', numbered("'word#'")],
  ['tsquery', { ...numbered("'word#'"), family: 'tsvector' }],
  ['jsonpath', numbered('$[#]')],
  ['point', points('(', ',', LONGITUDES)],
  ['line', numbered('{1,-1,#}')],
  ['lseg', numbered('[(0,0),(^,1)]')],
  ['box', numbered('(^,1),(0,0)')],
  ['path', numbered('[(0,0),(^,1),(0,2)]')],
  ['polygon', numbered('((0,0),(^,0),(0,1))')],
  ['circle', numbered('<(0,0),^>')],
  ['geography', points('POINT(', ' ', LONGITUDES)],
  ['wkt:geometry', { ...points('POINT(', ' ', NEAR_LONGITUDES), family: 'wkt:point' }],
  ['wkt:point', points('POINT(', ' ', NEAR_LONGITUDES)],
  ['wkt:linestring', numbered('LINESTRING(0 0,^ 1)')],
  ['wkt:polygon', numbered('POLYGON((0 0,^ 0,0 1,0 0))')],
  ['wkt:multipoint', numbered('MULTIPOINT(# 0)')],
  ['wkt:multilinestring', numbered('MULTILINESTRING((0 0,^ 1))')],
  ['wkt:multipolygon', numbered('MULTIPOLYGON(((0 0,^ 0,0 1,0 0)))')],
  ['wkt:geometrycollection', numbered('GEOMETRYCOLLECTION(POINT(# 0))')],
  ...Object.entries(RANGES).flatMap(([name, { count, at }]) => {
    const family = ['int4', 'int8', 'num'].includes(name) ? 'number' : name;
    return [
      [`${name}range`, { count, at, family: `${family} range` }],
      [
        `${name}multirange`,
        { count, at: (index: Expr) => sql.concat('{', at(index), '}'), family: `${family} multirange` },
      ],
    ] as const;
  }),
]);

function bitString(length: number): NativeForm {
  const used = Math.min(length, 30);
  const bits = (index: Expr): Expr[] =>
    Array.from({ length: used }, (_, i) => sql.cast(sql.and(sql.shiftRight(index, used - 1 - i), 1), TEXT));
  return {
    family: `bit ${length}`,
    count: 2 ** used,
    at: (index) => sql.concat(`B${'0'.repeat(length - used)}`, ...bits(index)),
  };
}

/**
 * Returns how to make values of a database-specific type, or undefined for an extension's or a user-defined
 * type.
 */
export function nativeForm({ name, length }: TypeOf<'native'>): NativeForm | undefined {
  if (name === 'bit' || name === 'varbit') return bitString(length ?? 30);
  const form = NATIVE_FORMS.get(name);
  return form && { family: name, ...form };
}
