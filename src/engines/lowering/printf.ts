// Lowers one printf conversion, such as `%05x`, so that Spark and BigQuery print what DuckDB does.

import { concat, printf, shared, type Expr } from '../../plan/expr.js';
import { TEXT } from '../../schema/types.js';
import { printFloat } from './floats.js';
import { commonSql, idiom, type Idiom } from './idioms.js';

const DIGITS: Record<string, Idiom> = { x: 'lowerHex', X: 'upperHex', o: 'octal' };

/**
 * Padding is done apart from the conversion, since DuckDB's widths count characters and Java's count UTF-16
 * units.
 */
export function loweredPrintf(conversion: string, value: Expr): Expr {
  const [, flag, width, most, letter = ''] = /([-0]?)(\d*)(?:\.(\d+))?(\D)$/.exec(conversion) ?? [];
  if (letter === 'f' || letter === 'e') return printFloat(conversion, value);
  if (letter === 'd') return printf(conversion, shared(value));
  const digits = DIGITS[letter];
  const text = digits
    ? idiom(TEXT, digits, shared(value))
    : most
      ? commonSql(TEXT, `left($0, ${most})`, value)
      : value;
  if (!width) return concat(text);
  const pad = `${flag === '-' ? 'rpad' : 'lpad'}($0, greatest(length($0), ${width}), '${flag === '0' ? '0' : ' '}')`;
  return commonSql(TEXT, pad, shared(text));
}
