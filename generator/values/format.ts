// Implements a column's printf-style `format` option as an expression, using only the conversions that
// DuckDB, Spark and BigQuery print identically.

import { InputError } from '../../src/errors/input-error.js';
import { counted } from '../../src/errors/wording.js';
import { cast, concat, constant, printf, toJson, type Expr } from '../../src/plan/expr.js';
import { BIGINT, DOUBLE, isFractional, isNested, signedBits, TEXT } from '../../src/schema/types.js';
import { printType } from '../schemas/type-text.js';

const WIDTH = String.raw`([-0]?[1-9]\d{0,2})?`;
const DECIMALS = String.raw`(\.\d{1,2})?`;
/** Matches the conversions that every engine treats alike. */
const CONVERSION = new RegExp(
  `^%([+ ]?${WIDTH}(d|${DECIMALS}[fe])|${WIDTH}[xXo]|(?!0)${WIDTH}${DECIMALS}s)$`,
);

/** Converts a value to text in a way that gives the same result on every engine. */
export function asText(value: Expr): Expr {
  const { type } = value;
  if (type.kind === 'binary')
    throw new InputError('a binary value cannot be shown as text. Use a column of another type.');
  if (type.kind === 'text') return value;
  if (type.kind === 'timestamp' && type.zoned) return cast(cast(value, { ...type, zoned: false }), TEXT);
  return cast(isNested(type) ? toJson(value) : value, TEXT);
}

function applyConversion(conversion: string, value: Expr): Expr {
  const { type } = value;
  const isInteger = type.kind === 'year' || (type.kind === 'integer' && signedBits(type) <= 64);
  if (conversion === '%s' || (conversion === '%d' && type.kind === 'integer')) return asText(value);
  if (conversion.endsWith('s')) return printf(conversion, asText(value));
  if (/[fe]$/.test(conversion) && (isInteger || isFractional(type)))
    return printf(conversion, cast(value, DOUBLE));
  if (isInteger) return printf(conversion, cast(value, BIGINT));
  throw new InputError(
    `${conversion} does not fit a value of ${printType(type)}. Use %s, or a conversion for that type.`,
  );
}

/** Splits a format so that the conversions are at the odd indexes: `a%db` gives ['a', '%d', 'b']. */
function piecesOf(format: string): string[] {
  const pieces = [''];
  for (const [token] of format.matchAll(/%[^a-z%]*[a-z%]?|[^%]+/gi)) {
    if (token === '%%' || !token.startsWith('%'))
      pieces.push(`${pieces.pop()}${token === '%%' ? '%' : token}`);
    else if (CONVERSION.test(token)) pieces.push(token, '');
    else
      throw new InputError(
        `${token} is not a conversion that keytwin knows. Use %s, %d, %x, %X, %o, %f or %e, as in %08.2f, or %% for a percent sign.`,
      );
  }
  return pieces;
}

export function conversionsIn(format: string): string[] {
  return piecesOf(format).filter((_, index) => index % 2 === 1);
}

/** Whether different values always give different texts. A precision or a float conversion can merge them. */
export function isInjective(format: string): boolean {
  return conversionsIn(format).every((conversion) => !/[.fe]/.test(conversion));
}

export function formatted(format: string, values: Expr[]): Expr {
  const found = conversionsIn(format).length;
  if (found !== values.length)
    throw new InputError(
      `it has ${counted(found, 'conversion')} for ${counted(values.length, 'value')}. Give one for each, such as %s.`,
    );
  const parts = piecesOf(format).flatMap((piece, index) => {
    if (index % 2 === 1) return applyConversion(piece, values[index >> 1] as Expr);
    return piece === '' ? [] : constant(piece);
  });
  return parts.length === 1 ? (parts[0] as Expr) : concat(...parts);
}
