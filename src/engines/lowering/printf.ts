import { concat, printf, shared, type Expr } from '../../plan/expr.js';
import { TEXT } from '../../schema/types.js';
import { both } from './both.js';
import { printFloat } from './floats.js';

/** For a negative number, the digits of its two's complement. BigQuery would show a minus sign. */
const DIGITS: Record<string, [spark: string, bigquery: string]> = {
  x: ['lower(hex($0))', "IF($0 < 0, FORMAT('%x%08x', $0 >> 32, $0 & 0xffffffff), FORMAT('%x', $0))"],
  X: ['hex($0)', "IF($0 < 0, FORMAT('%X%08X', $0 >> 32, $0 & 0xffffffff), FORMAT('%X', $0))"],
  o: ['conv(hex($0), 16, 8)', "IF($0 < 0, FORMAT('%o%010o', $0 >> 30, $0 & 0x3fffffff), FORMAT('%o', $0))"],
};

/** One conversion as DuckDB's `printf` gives it. Widths count characters, where Java counts UTF-16 units. */
export function printed(conversion: string, value: Expr): Expr {
  const [, flag, width, most, letter = ''] = /([-0]?)(\d*)(?:\.(\d+))?(\D)$/.exec(conversion) ?? [];
  if (letter === 'f' || letter === 'e') return printFloat(conversion, value);
  if (letter === 'd') return printf(conversion, shared(value));
  const digits = DIGITS[letter];
  const text = digits
    ? both(TEXT, digits, shared(value))
    : most
      ? both(TEXT, `left($0, ${most})`, value)
      : value;
  if (!width) return concat(text);
  const pad = `${flag === '-' ? 'rpad' : 'lpad'}($0, greatest(length($0), ${width}), '${flag === '0' ? '0' : ' '}')`;
  return both(TEXT, pad, shared(text));
}
