// Translates DuckDB's functions on dates and timestamps into SQL that gives the same result on Spark and BigQuery.
// translate.ts looks them up in CALENDAR. All computation is in UTC.
import {
  add,
  cast,
  concat,
  constant,
  epochDays,
  epochMicros,
  multiply,
  padStart,
  subtract,
  type Expr,
} from '../../src/plan/expr.js';
import { BIGINT, hasDate, TEXT, type ColumnType } from '../../src/schema/types.js';
import { fromTemplate, castTo, repeatable, engineSql, type Term, type Translation } from './terms.js';

const MOMENT: ColumnType = { kind: 'timestamp', precision: 6, zoned: false };
const INSTANT: ColumnType = { ...MOMENT, zoned: true };
const DATE: ColumnType = { kind: 'date' };

/** The microseconds in each unit of a fixed length. */
export const UNITS = new Map([
  ['microsecond', 1],
  ['millisecond', 1e3],
  ['second', 1e6],
  ['minute', 6e7],
  ['hour', 36e8],
  ['day', 864e8],
  ['week', 6048e8],
]);

const isDated = (term: Term | undefined): term is Term => term !== undefined && hasDate(term.type);
const unitIn = (term: Term | undefined): string => (term?.constant ?? '').toLowerCase().replace(/s$/, '');
const microsOf = (term: Term): Expr => engineSql(BIGINT, 'unix_micros($0)', castTo(term, INSTANT));
const daysOf = (term: Term): Expr => fromTemplate(BIGINT, 'unix_date($0)', castTo(term, DATE));
/**
 * Counts the whole units of `micros` microseconds since 1970. It uses floor division, so that earlier times are right.
 */
const unitsSinceEpoch = (term: Term, micros: number): Expr =>
  fromTemplate(
    BIGINT,
    [
      `($0 - pmod($0, ${micros})) div ${micros}`,
      `DIV($0 - MOD(MOD($0, ${micros}) + ${micros}, ${micros}), ${micros})`,
    ],
    microsOf(term),
  );

const PARTS: Record<string, [spark: string, bigquery: string]> = {
  ...Object.fromEntries(
    'year quarter month day hour minute second dayofyear'
      .split(' ')
      .map((name) => [name, [`${name}($0)`, `EXTRACT(${name} FROM $0)`]]),
  ),
  dayofmonth: ['day($0)', 'EXTRACT(DAY FROM $0)'],
  doy: ['dayofyear($0)', 'EXTRACT(DAYOFYEAR FROM $0)'],
  dayofweek: ['dayofweek($0) - 1', 'EXTRACT(DAYOFWEEK FROM $0) - 1'],
  dow: ['dayofweek($0) - 1', 'EXTRACT(DAYOFWEEK FROM $0) - 1'],
  isodow: ['weekday($0) + 1', 'MOD(EXTRACT(DAYOFWEEK FROM $0) + 5, 7) + 1'],
  week: ['weekofyear($0)', 'EXTRACT(ISOWEEK FROM $0)'],
};

function partOf(name: string, term: Term | undefined): Expr | undefined {
  const templates = Object.hasOwn(PARTS, name) ? PARTS[name] : undefined;
  return templates && isDated(term) ? fromTemplate(BIGINT, templates, castTo(term, MOMENT)) : undefined;
}

const dateArithmetic =
  (sign: 1 | -1): Translation =>
  (operands) => {
    const [dated, other] = sign === 1 && isDated(operands[1]) ? operands.toReversed() : operands;
    if (!isDated(dated) || !other) return undefined;
    const move = sign === 1 ? add : subtract;
    if (other.type.kind === 'integer') return epochDays(move(daysOf(dated), castTo(other, BIGINT)));
    if (dated.type.kind === 'date' && other.type.kind === 'date')
      return subtract(daysOf(dated), daysOf(other));
    if (!other.span) return undefined;
    const months = sign * other.span.months;
    const start = (): Expr =>
      engineSql(
        MOMENT,
        [`$0 + make_ym_interval(0, ${months})`, `DATETIME_ADD($0, INTERVAL ${months} MONTH)`],
        castTo(dated, MOMENT),
      );
    return epochMicros(
      move(microsOf(months === 0 ? dated : { type: MOMENT, expr: start }), other.span.micros),
      false,
    );
  };

const dateTrunc: Translation = ([unit, term]) => {
  const name = unitIn(unit);
  if (!isDated(term) || !/^(year|quarter|month|week|day|hour|minute|second)$/.test(name)) return undefined;
  return fromTemplate(
    MOMENT,
    [`date_trunc('${name}', $0)`, `DATETIME_TRUNC($0, ${name === 'week' ? 'ISOWEEK' : name})`],
    castTo(term, MOMENT),
  );
};

/** Counts the unit's boundaries between two values, as DuckDB does. From 31 January to 1 February is one month. */
const dateDiff: Translation = ([unit, from, to]) => {
  const name = unitIn(unit);
  const count = (term: Term): Expr | undefined => {
    const [micros, year, month] = [UNITS.get(name), partOf('year', term), partOf('month', term)];
    if (name === 'month') return year && month && add(multiply(year, 12), month);
    return name === 'year' ? year : micros && name !== 'week' ? unitsSinceEpoch(term, micros) : undefined;
  };
  const [start, end] = [from, to].map((term) => (isDated(term) ? count(term) : undefined));
  return start && end && subtract(end, start);
};

const FIELDS: Record<string, [part: string, width: number]> = {
  '%Y': ['year', 4], '%m': ['month', 2], '%d': ['day', 2], '%j': ['doy', 3], '%H': ['hour', 2], '%M': ['minute', 2], '%S': ['second', 2],
}; // prettier-ignore

const strftime: Translation = (operands) => {
  const [term, format] = isDated(operands[0]) ? operands : operands.toReversed();
  if (!isDated(term) || !format?.constant) return undefined;
  const once = repeatable(term.expr());
  const parts = format.constant.split(/(%.?)/).map((piece, index) => {
    if (index % 2 === 0) return constant(piece);
    const [name = '', width = 0] = FIELDS[piece] ?? [];
    const part = partOf(name, { ...term, expr: () => once });
    return part && padStart(cast(part, TEXT), width, '0');
  });
  return parts.every((part) => part !== undefined) ? concat(...parts) : undefined;
};

const ofDated = (make: (term: Term) => Expr): Translation[] => [
  ([term, more]) => (isDated(term) && !more ? make(term) : undefined),
];

export const CALENDAR: Record<string, Translation[]> = {
  ...Object.fromEntries(Object.keys(PARTS).map((name) => [name, [([term]: Term[]) => partOf(name, term)]])),
  '+ date_add': [dateArithmetic(1)],
  '-': [dateArithmetic(-1)],
  'date_part datepart': [([unit, term]) => partOf(unitIn(unit), term)],
  'date_trunc datetrunc': [dateTrunc],
  'date_diff datediff': [dateDiff],
  strftime: [strftime],
  date: [([term]) => term && castTo(term, DATE)],
  last_day: ofDated((term) => fromTemplate(DATE, 'last_day($0)', castTo(term, DATE))),
  epoch: ofDated((term) => fromTemplate({ kind: 'float', bits: 64 }, '$0 / 1e6', microsOf(term))),
  epoch_ms: ofDated((term) => unitsSinceEpoch(term, 1000)),
  epoch_us: ofDated(microsOf),
  make_date: [
    (operands) =>
      operands.length === 3
        ? fromTemplate(
            DATE,
            ['make_date($0, $1, $2)', 'DATE($0, $1, $2)'],
            ...operands.map((term) => castTo(term, BIGINT)),
          )
        : undefined,
  ],
};
