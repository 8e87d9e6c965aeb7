// Lowers `toJson` by building DuckDB's JSON text piece by piece. Each engine's own function prints numbers,
// times and bytes in its own way, and Spark's leaves out null fields.

import { cast, coalesce, concat, toJson, type Expr } from '../../plan/expr.js';
import { DOUBLE, TEXT } from '../../schema/types.js';
import { floatText, widened } from './floats.js';
import { heldDigits } from './representation.js';
import { idiom } from './idioms.js';
import { eachPart, fieldsOf, joined, unlessNull } from './nested.js';
import { decimalText, valueText } from './text.js';

/** DuckDB prints a decimal of at most this many digits as it would a double. */
const DOUBLE_DIGITS = 15;
const STRING_OR_SPACE = String.raw`("(?:[^"\\]|\\.)*")|\s+`;

const quotedName = (name: string): string =>
  JSON.stringify(name).replace(/\\u(....)|\\./g, (all, code?: string) =>
    code ? `\\u${code.toUpperCase()}` : all,
  );

/** The text of DuckDB's `to_json`. Null if the value is. */
export function jsonText(value: Expr, level = 0): Expr {
  const { type } = value;
  const inner = (part: Expr): Expr => coalesce(jsonText(part, level + 1), 'null');
  switch (type.kind) {
    case 'list':
    case 'map':
      return unlessNull(value, (whole) => {
        const parts = eachPart(whole, type, level, (item, key) =>
          key ? concat(toJson(valueText(key)), ':', inner(item)) : inner(item),
        );
        return type.kind === 'list'
          ? concat('[', joined(parts, ','), ']')
          : concat('{', joined(parts, ','), '}');
      });
    case 'struct':
      return unlessNull(value, (whole) =>
        concat(
          ...fieldsOf(whole, type).flatMap((field, index) => [
            `${index ? ',' : '{'}${quotedName(field.name)}:`,
            inner(field.value),
          ]),
          '}',
        ),
      );
    case 'json':
      return idiom(TEXT, 'keepFirstGroup', value, STRING_OR_SPACE, '$1', '\\1');
    case 'float':
      return floatText(widened(value), 'json');
    case 'decimal': {
      const { precision, scale } = heldDigits(type);
      return precision > DOUBLE_DIGITS ? decimalText(value, scale) : floatText(cast(value, DOUBLE), 'json');
    }
    case 'boolean':
    case 'integer':
    case 'year':
      return valueText(value);
    default:
      return unlessNull(valueText(value), toJson);
  }
}
