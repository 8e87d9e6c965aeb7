// Lowers casts, so that Spark and BigQuery round, parse and print as DuckDB does. A `cast` node that comes
// out of here is one that the engine's own CAST gets right.

import { bytes, cast, concat, shared, struct, zipMap, type Expr } from '../../plan/expr.js';
import {
  BIGINT,
  DOUBLE,
  isNested,
  TEXT,
  type ColumnType,
  type TypeOf,
  type KindWith,
} from '../../schema/types.js';
import { UnsupportedByEngine } from '../../dialect/dialect.js';
import { narrowed, widened } from './floats.js';
import { isTextual, isWhole, scaleOf } from './representation.js';
import { commonSql, idiom, retyped } from './idioms.js';
import { jsonText } from './json.js';
import { eachPart, fieldsOf, unlessNull } from './nested.js';
import { valueText } from './text.js';

type Convert = (leaf: Expr, to: ColumnType) => Expr;

function refuse({ type }: Expr, to: ColumnType): never {
  throw new UnsupportedByEngine(
    `only DuckDB casts ${type.kind} to ${to.kind}. Change the type, or use --engine duckdb.`,
  );
}

const SCALAR_FIELDS = ['kind', 'bits', 'signed', 'precision', 'scale', 'zoned'];
const NESTED_FIELDS = ['element', 'key', 'value', 'fields', 'name', 'type'];

/** The part of a type that an engine sees, as comparable text. It leaves out lengths, labels and nullability. */
const outline = (type: ColumnType): string => JSON.stringify(type, [...SCALAR_FIELDS, ...NESTED_FIELDS]);

/** Rebuilds a list, map or struct in the same shape, with `convert` applied to each scalar in it. */
export function rebuilt(given: Expr, to: ColumnType, convert: Convert, level = 0): Expr {
  const from = given.type;
  if (!isNested(from) && !isNested(to)) return convert(given, to);
  const inner: Convert = (part, type) => rebuilt(part, type, convert, level + 1);
  return unlessNull(given, (value) => {
    if (from.kind === 'list' && to.kind === 'list')
      return eachPart(value, from, level, (item) => inner(item, to.element));
    if (from.kind === 'map' && to.kind === 'map') {
      const keys = eachPart(value, from, level, (item, key = item) => inner(key, to.key));
      const values = eachPart(value, from, level, (item) => inner(item, to.value));
      return zipMap(keys, values, to);
    }
    if (from.kind !== 'struct' || to.kind !== 'struct') return refuse(value, to);
    const fields = fieldsOf(value, from);
    return struct(
      to.fields.map(({ name, type }) => {
        const field = fields.find((one) => one.name.toLowerCase() === name.toLowerCase());
        return { name, value: inner(field?.value ?? refuse(value, to), type) };
      }),
    );
  });
}

function toExact(value: Expr, to: ColumnType, scale: number): Expr {
  const from = value.type;
  if (from.kind === 'float' && to.kind !== 'decimal')
    return cast(idiom(DOUBLE, 'roundHalfEven', shared(value)), to);
  if (from.kind === 'float') {
    const units = commonSql(DOUBLE, `round($0 * 1e${scale})`, widened(value));
    return cast(idiom(to, ['unscaleDouble', scale], units), to);
  }
  if (from.kind === 'boolean') return cast(cast(value, BIGINT), to);
  // Spark truncates on the way to an integer, and BigQuery's two decimal types keep 9 and 38 digits, so round
  // first.
  if (isWhole(to) && isTextual(from)) return cast(value, to);
  if (isTextual(from))
    return cast(idiom(to, ['roundBeforeCast', scale], idiom(from, 'wideDecimal', value)), to);
  const losesDigits = (scaleOf(from) ?? refuse(value, to)) > scale;
  return cast(losesDigits ? commonSql(to, `round($0, ${scale})`, value) : value, to);
}

function toTime(value: Expr, to: TypeOf<'time'>): Expr {
  const from = value.type;
  if (to.zoned && from.kind === 'time') return retyped(concat(valueText(value), '+00'), to);
  if (to.zoned && isTextual(from))
    return commonSql(to, "IF(instr(replace($0, '-', '+'), '+') > 0, $0, concat($0, '+00'))", shared(value));
  if (to.zoned || (from.kind !== 'text' && from.kind !== 'timestamp')) return refuse(value, to);
  return idiom(to, from.kind === 'text' ? 'textToTime' : 'timestampToTime', value);
}

function scalarCast(value: Expr, to: ColumnType): Expr {
  const from = value.type;
  if (outline(from) === outline(to)) return value;
  const scale = scaleOf(to);
  if (scale !== undefined) return toExact(value, to, scale);
  switch (to.kind) {
    case 'json':
      return retyped(isTextual(from) ? value : jsonText(value), to);
    case 'uuid':
      return commonSql(to, value.node === 'call' && value.fn === 'concat' ? '$0' : 'lower($0)', value);
    case 'float': {
      const double = cast(from.kind === 'boolean' ? cast(value, BIGINT) : value, DOUBLE);
      return to.bits === 32 ? narrowed(shared(double)) : double;
    }
    case 'boolean':
      if (!isTextual(from)) return commonSql(to, '$0 <> 0', value);
      return idiom(to, 'textToBoolean', value);
    case 'time':
      return from.kind === 'time' && from.zoned === to.zoned ? value : toTime(value, to);
    case 'date':
    case 'timestamp':
      return cast(value, to);
    case 'binary':
      // In text, DuckDB reads a backslash as the start of an escape.
      return value.node === 'text' && !value.value.includes('\\') ? bytes(value) : refuse(value, to);
    case 'interval':
      return refuse(value, to);
    default:
      to.kind satisfies 'decimal' | KindWith<'integral' | 'textual' | 'nested'>;
      return to.kind === 'text' ? valueText(value) : retyped(valueText(value), to);
  }
}

export function converted(value: Expr, to: ColumnType): Expr {
  if (outline(value.type) === outline(to)) return value;
  return isTextual(to) ? scalarCast(value, to) : rebuilt(value, to, scalarCast);
}

/** Casts the result of the user's own SQL, whose type only the engine knows. */
export function coerced(value: Expr, to: ColumnType): Expr {
  if (isNested(to)) return idiom(to, 'castNested', cast(value, to), value);
  if (to.kind === 'float') return scalarCast(cast(value, DOUBLE), to);
  if (to.kind === 'decimal') return scalarCast(retyped(value, TEXT), to);
  return cast(value, to);
}
