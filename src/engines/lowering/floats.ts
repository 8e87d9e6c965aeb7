// Lowers the rounding and printing of floats. The engines agree on arithmetic with doubles but not on their
// text, so DuckDB's text is rebuilt here from arithmetic and printf.

import {
  cast,
  coalesce,
  concat,
  equal,
  isNull,
  nullOf,
  printf,
  shared,
  when,
  type Expr,
} from '../../plan/expr.js';
import { BIGINT, BOOLEAN, DOUBLE, TEXT, type ColumnType } from '../../schema/types.js';
import { commonSql, idiom } from './idioms.js';

const FLOAT: ColumnType = { kind: 'float', bits: 32 };

/**
 * Veltkamp's splitting, which rounds a double to 53 − `dropped` significant bits. With 29, it leaves the 24
 * bits of a 32-bit float.
 */
export const upperBits = (value: string, dropped: number): string => {
  const scaled = `${value} * ${2 ** dropped + 1}e0`;
  return `(${scaled} - (${scaled} - ${value}))`;
};

export function narrowed(double: Expr): Expr {
  return idiom(FLOAT, 'narrowFloat', double);
}

export function widened(float: Expr): Expr {
  return idiom(DOUBLE, 'widenFloat', float);
}

/** Dekker's two-product: the exact rounding error of the product `$0 * $1`. */
const PRODUCT_ERROR = (() => {
  const [a, b] = [upperBits('$0', 27), upperBits('$1', 27)];
  return `${a} * ${b} - $0 * $1 + ${a} * ($1 - ${b}) + ($0 - ${a}) * ${b} + ($0 - ${a}) * ($1 - ${b})`;
})();

/**
 * The double rounded as C's printf would for this conversion. Java rounds its shortest digits instead, and half up:
 * 1.005, which is a little less, becomes 1.01, and 0.125 becomes 0.13.
 */
function roundedForJava(value: Expr, decimals: number, isScientific: boolean): Expr {
  const size = shared(commonSql(DOUBLE, 'abs($0)', value));
  const places = isScientific ? shared(commonSql(BIGINT, `${decimals} - floor(log10($0))`, size)) : decimals;
  const unit = shared(commonSql(DOUBLE, 'pow(10, abs($0))', places));
  const scaled = shared(commonSql(DOUBLE, 'IF($2 < 0, $0 / $1, $0 * $1)', size, unit, places));
  const error = shared(
    commonSql(DOUBLE, `IF($3 >= 0 AND $2 % 1 = 0.5D, ${PRODUCT_ERROR}, 0D)`, size, unit, scaled, places),
  );
  const whole = 'rint($1 + signum($2) / 4)';
  const rounded = `signum($0) * IF($4 < 0, ${whole} * $3, ${whole} / $3)`;
  const template = `IF($1 < 1e15D AND abs($4) <= 22, ${rounded}, $0)`;
  return commonSql(DOUBLE, template, value, scaled, error, unit, places);
}

/** Prints a double by a printf conversion that ends in `f` or `e`. */
export function printFloat(conversion: string, double: Expr): Expr {
  const value = shared(double);
  const decimals = Number(/\.(\d+)/.exec(conversion)?.[1] ?? 6);
  const rounded = shared(roundedForJava(value, decimals, conversion.endsWith('e')));
  return printf(conversion, idiom(DOUBLE, 'ifJava', rounded, value));
}

/**
 * Prints a double in the form `-1.500000e+03`, with the fewest digits that read back as the same double,
 * padded with zeros.
 */
function shortest(double: Expr): Expr {
  return [14, 15, 16]
    .map((decimals) => printf(`%.${decimals}e`, double))
    .reduceRight((longer, text) => when(equal(cast(text, DOUBLE), double), text, longer));
}

/**
 * The same for 32 bits. DuckDB gives the digits of the double where the choice is a close one: where two texts are
 * as near, or the text lies midway between two floats.
 */
function shortestNarrow(float: Expr): Expr {
  const double = shared(widened(float));
  const textWith = (decimals: number): Expr => printf(`%.${decimals}e`, double);
  const found = [5, 6, 7, 8].reduceRight((longer, decimals) => {
    const [text, next] = [shared(textWith(decimals)), textWith(decimals + 1)];
    const isTie = commonSql(BOOLEAN, "$0 LIKE '%5e%' AND $1 = $2", next, cast(next, DOUBLE), double);
    const readsBack = (sign: string): Expr => {
      const nudged = shared(commonSql(DOUBLE, `$0 * (1e0 ${sign} 1e-15)`, cast(text, DOUBLE)));
      return shared(equal(narrowed(nudged), float));
    };
    const template = 'IF($0 OR $1, IF($0 AND $1 AND NOT $2, $3, NULL), $4)';
    return commonSql(TEXT, template, readsBack('+'), readsBack('-'), isTie, text, longer);
  }, nullOf(TEXT));
  return coalesce(found, shortest(double));
}

/** How DuckDB lays out a float: between which powers of ten it shows no exponent, and how it spells the rest. */
const LAYOUTS = {
  text: { plain: [-4, 15], power: '$0', words: ['nan', 'inf'] },
  json: { plain: [-6, 20], power: 'CAST($1 AS STRING)', words: ['NaN', 'Infinity'] },
} as const;

export function floatText(float: Expr, layout: keyof typeof LAYOUTS): Expr {
  const { plain, power, words } = LAYOUTS[layout];
  const value = shared(float);
  const special = idiom(TEXT, 'nonFiniteText', value, ...words);
  // Java's own spelling is the same for everyday numbers, and far quicker.
  const isNarrow = float.type.kind === 'float' && float.type.bits === 32;
  const most = isNarrow ? 7 : 16;
  const own = shared(commonSql(TEXT, 'CAST($0 AS STRING)', value));
  const ownIfPlain = `IF(length($0) <= ${most} AND $1 IS NULL AND NOT contains($0, 'E'), $0, $1)`;
  const quick = commonSql(TEXT, ownIfPlain, own, special);
  const known = shared(idiom(TEXT, 'ifJava', quick, special));

  const rest = shared(when(isNull(known), value, nullOf(value.type)));
  const text = shared(isNarrow ? shortestNarrow(rest) : shortest(rest));
  const found = (pattern: string): Expr => commonSql(TEXT, 'regexp_extract($0, $1)', text, pattern);
  const digits = shared(commonSql(TEXT, "replace($0, '.', '')", found(String.raw`(\d\.\d*?)0*e`)));
  const exponent = shared(cast(found('e(.*)'), BIGINT));
  const template =
    `CASE WHEN $1 NOT BETWEEN ${plain.join(' AND ')} THEN concat(left($2, 1), IF(length($2) > 1, '.', ''), substr($2, 2), 'e', ${power})` +
    " WHEN $1 < 0 THEN concat('0.', repeat('0', -1 - $1), $2)" +
    " ELSE concat(rpad($2, $1 + 1, '0'), '.', IF(length($2) > $1 + 1, substr($2, $1 + 2), '0')) END";
  const body = commonSql(TEXT, template, found('e(.*)'), exponent, digits);
  return when(isNull(known), concat(found('^(-?)'), body), known);
}
