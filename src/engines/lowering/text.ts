// Lowers a cast to text, so that Spark and BigQuery print each type as DuckDB does. The exact text matters,
// because a `format` shows it and a derived column hashes it.

import {
  cast,
  concat,
  constant,
  divide,
  each,
  equal,
  isNull,
  less,
  modulo,
  nullOf,
  padStart,
  positionAt,
  shared,
  when,
  type Expr,
} from '../../plan/expr.js';
import { BIGINT, TEXT, type TypeOf, type KindWith } from '../../schema/types.js';
import { UnsupportedByEngine } from '../../dialect/dialect.js';
import { floatText } from './floats.js';
import { heldDigits, isTextual } from './representation.js';
import { commonSql, idiom, retyped } from './idioms.js';
import { INNERMOST, joined } from './nested.js';

export function decimalText(value: Expr, scale: number): Expr {
  return idiom(TEXT, ['decimalText', scale], value);
}

/** If a decimal type has no digit before the point, DuckDB prints .5 and not 0.5. */
function typedDecimalText(value: Expr, type: TypeOf<'decimal'>): Expr {
  const { precision, scale } = heldDigits(type);
  const text = decimalText(value, scale);
  return precision > scale ? text : commonSql(TEXT, "replace($0, '0.', '.')", text);
}

/** Prints an interval of whole seconds that is not negative, as keytwin's own intervals are. */
function intervalText(value: Expr): Expr {
  const total = shared(idiom(BIGINT, 'intervalSeconds', shared(value)));
  const [days, rest] = [divide(total, 86_400), modulo(total, 86_400)];
  const two = (count: Expr): Expr => padStart(cast(count, TEXT), 2, '0');
  const [hours, minutes] = [two(divide(rest, 3600)), two(modulo(divide(rest, 60), 60))];
  const clock = concat(hours, ':', minutes, ':', two(modulo(rest, 60)));
  const long = concat(cast(days, TEXT), when(equal(days, 1), constant(' day'), constant(' days')));
  return when(equal(days, 0), clock, when(less(0, rest), concat(long, ' ', clock), long));
}

/** Printable ASCII as it is, and other bytes, quotes and backslashes as `\xAB`. */
function binaryText(given: Expr): Expr {
  const [value, place] = [shared(given), positionAt(2 * INNERMOST)];
  const code = shared(idiom(BIGINT, 'byteAt', value, place));
  const digits = idiom(TEXT, 'byteHex', code);
  const template = 'IF($0 BETWEEN 32 AND 126 AND $0 NOT IN (34, 39, 92), chr($0), concat($1, $2))';
  const one = commonSql(TEXT, template, code, '\\x', digits);
  const bytes = each(place, commonSql(BIGINT, 'length($0)', value), one);
  return when(isNull(value), nullOf(TEXT), joined(bytes, ''));
}

export function valueText(value: Expr): Expr {
  const { type } = value;
  if (isTextual(type)) return type.kind === 'text' ? value : retyped(value, TEXT);
  switch (type.kind) {
    case 'decimal':
      return typedDecimalText(value, type);
    case 'float':
      return floatText(value, 'text');
    case 'time':
      return idiom(TEXT, 'timeText', value);
    case 'timestamp':
      return type.zoned ? concat(idiom(TEXT, 'utcText', value), '+00') : idiom(TEXT, 'timestampText', value);
    case 'interval':
      return intervalText(value);
    case 'binary':
      return binaryText(value);
    case 'list':
    case 'map':
    case 'struct':
      throw new UnsupportedByEngine(`only DuckDB casts a ${type.kind} to text. Use json: true.`);
    default:
      type.kind satisfies 'boolean' | 'uuid' | 'date' | KindWith<'integral' | 'textual'>;
      return cast(value, TEXT);
  }
}
