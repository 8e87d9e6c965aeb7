// Values as text, in DuckDB's spelling. A format shows that text, and a derived column hashes it.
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
import { BIGINT, TEXT, type TypeOf } from '../../schema/types.js';
import { Unable } from '../../dialect/dialect.js';
import { both, retyped } from './both.js';
import { floatText } from './floats.js';
import { heldDigits, isTextual } from './held.js';
import { INNERMOST, joined } from './parts.js';

const CLOCK = '%H:%M:%E*S';
const MOMENT = `%E4Y-%m-%d ${CLOCK}`;
const asString = (value: Expr, bigquery: string): Expr => both(TEXT, ['CAST($0 AS STRING)', bigquery], value);

export function decimalText(value: Expr, scale: number): Expr {
  return asString(value, `FORMAT('%.${scale}f', $0)`);
}

/** With no room before the point, DuckDB shows no zero there. */
function spelledDecimal(value: Expr, type: TypeOf<'decimal'>): Expr {
  const { precision, scale } = heldDigits(type);
  const text = decimalText(value, scale);
  return precision > scale ? text : both(TEXT, "replace($0, '0.', '.')", text);
}

/** For whole seconds that are not negative, as keytwin's own intervals are. */
function intervalText(value: Expr): Expr {
  const parts = ['DAY FROM $0) * 86400', 'HOUR FROM $0) * 3600', 'MINUTE FROM $0) * 60', 'SECOND FROM $0)'];
  const total = shared(
    both(BIGINT, ['CAST($0 AS BIGINT)', `EXTRACT(${parts.join(' + EXTRACT(')}`], shared(value)),
  );
  const [days, rest] = [divide(total, 86_400), modulo(total, 86_400)];
  const two = (count: Expr): Expr => padStart(cast(count, TEXT), 2, '0');
  const clock = concat(
    two(divide(rest, 3600)),
    ':',
    two(modulo(divide(rest, 60), 60)),
    ':',
    two(modulo(rest, 60)),
  );
  const long = concat(cast(days, TEXT), when(equal(days, 1), constant(' day'), constant(' days')));
  return when(equal(days, 0), clock, when(less(0, rest), concat(long, ' ', clock), long));
}

/** Printable ASCII as it is, and other bytes, quotes and backslashes as `\xAB`. */
function binaryText(given: Expr): Expr {
  const [value, place] = [shared(given), positionAt(2 * INNERMOST)];
  const code = shared(
    both(
      BIGINT,
      ['CAST(conv(hex(substr($0, $1 + 1, 1)), 16, 10) AS INT)', 'ASCII(SUBSTR($0, $1 + 1, 1))'],
      value,
      place,
    ),
  );
  const digits = both(TEXT, ["lpad(hex($0), 2, '0')", "FORMAT('%02X', $0)"], code);
  const one = both(
    TEXT,
    'IF($0 BETWEEN 32 AND 126 AND $0 NOT IN (34, 39, 92), chr($0), concat($1, $2))',
    code,
    '\\x',
    digits,
  );
  return when(isNull(value), nullOf(TEXT), joined(each(place, both(BIGINT, 'length($0)', value), one), ''));
}

export function spelled(value: Expr): Expr {
  const { type } = value;
  if (isTextual(type)) return type.kind === 'text' ? value : retyped(value, TEXT);
  switch (type.kind) {
    case 'decimal':
      return spelledDecimal(value, type);
    case 'float':
      return floatText(value, 'text');
    case 'time':
      return asString(value, `FORMAT_TIME('${CLOCK}', $0)`);
    case 'timestamp':
      return type.zoned
        ? concat(asString(value, `FORMAT_TIMESTAMP('${MOMENT}', $0, 'UTC')`), '+00')
        : asString(value, `FORMAT_DATETIME('${MOMENT}', $0)`);
    case 'interval':
      return intervalText(value);
    case 'binary':
      return binaryText(value);
    case 'list':
    case 'map':
    case 'struct':
      throw new Unable(`only DuckDB casts a ${type.kind} to text. Use json: true.`);
    default:
      return cast(value, TEXT);
  }
}
