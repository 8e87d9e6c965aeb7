// Spark SQL that gives a number its canonical text: plain digits with no exponent and no trailing zeros, so that
// `1.50` and `15e-1` both become `1.5`. It also has the regular expression calls that canonical.ts shares.
import { literal } from '../sql/quote.js';

export function matches(text: string, pattern: string): string {
  return `${text} RLIKE ${literal(String.raw`\A(?:${pattern})\z`)}`;
}

export function regexpReplace(text: string, pattern: string, by = ''): string {
  return `REGEXP_REPLACE(${text}, ${literal(pattern)}, ${literal(by)})`;
}

/** Computes `value` once, for a `body` that reads it as `name`. */
function withBinding(name: string, value: string, body: string): string {
  return `TRANSFORM(ARRAY(${value}), ${name} -> ${body})[0]`;
}

/**
 * Splits a number's text into its `digits`, without leading zeros, and the position of the decimal `point` among
 * them. For example, `0.025` has the digits `25` and the point -1.
 */
function partsOf(text: string): string {
  const part = (pattern: string): string => `REGEXP_EXTRACT(${text}, ${literal(pattern)})`;
  const digits = regexpReplace(text, String.raw`\A[-0.]*|\.|[eE].*`);
  return `NAMED_STRUCT('digits', ${digits}, 'point', LENGTH(${digits}) - LENGTH(${part(String.raw`\.(\d*)`)})
        + IFNULL(TRY_CAST(${part('[eE](.*)')} AS INT), 0))`;
}

/** Formats a struct of `digits` and `point` as a decimal number with no exponent. */
function plainDecimal(sign: string, parts: string): string {
  const spelled = `CASE WHEN n.point <= 0 THEN '0.' || REPEAT('0', -n.point) || n.digits
        ELSE RPAD(n.digits, n.point, '0') || '.' || SUBSTR(n.digits, n.point + 1) END`;
  const trimmed = regexpReplace(spelled, String.raw`\.?0*\z`);
  return withBinding('n', parts, `IF(n.digits = '', '0', ${sign} || ${trimmed})`);
}

/** The canonical text of a number that is stored as text. Codes such as `007` and `1e5` stay as they are. */
export function canonicalNumber(text: string): string {
  const sign = `IF(${text} LIKE '-%', '-', '')`;
  return `CASE WHEN ${matches(text, String.raw`0|-?[1-9]\d*(\.\d*[1-9])?`)} THEN ${text}
      WHEN ${matches(text, '(?i)-?nan')} THEN 'NaN' WHEN ${matches(text, '(?i)-?inf(inity)?')} THEN ${sign} || 'Infinity'
      WHEN ${matches(text, String.raw`-0|-?((0|[1-9]\d*)?\.\d+([eE][+-]?\d{1,3})?|(0|[1-9]\d*)[eE][+-]\d{1,3})`)}
      THEN ${plainDecimal(sign, partsOf(text))} ELSE ${text} END`;
}

/**
 * The shortest round-trip text of a float: the fewest digits that parse back to it, and of those the nearest. Before
 * Java 19 a cast may give more digits, so each shorter length is tried, rounded down and up.
 */
export function canonicalFloat(x: string, bits: 32 | 64): string {
  const size = `ABS(${x})`;
  const [type, tiny, fewest, most] = bits === 32 ? ['FLOAT', '1e-37', 6, 9] : ['DOUBLE', '1e-307', 15, 17];
  // Java rounds the digits of these integers.
  const text = `IF(${size} BETWEEN 1e16 AND 9.223372036854775e18, CAST(CAST(${size} AS BIGINT) AS STRING), CAST(DOUBLE(${size}) AS STRING))`;
  const rest = `CAST('0.' || SUBSTR(p.digits, c DIV 2 + 1) AS DECIMAL(20,19))`;
  const head = `CAST(RPAD(p.digits, c DIV 2, '0') AS BIGINT) + c % 2`;
  const candidates = `TRANSFORM(SEQUENCE(IF(${size} < ${tiny}, 2, ${2 * fewest}), ${2 * most + 1}), c -> NAMED_STRUCT(
        'size', c DIV 2, 'gap', ABS(c % 2 - ${rest}), 'odd', (${head}) % 2, 'digits', CAST(${head} AS STRING)))`;
  const best = `ARRAY_MIN(FILTER(${candidates},
        t -> CAST(t.digits || 'e' || (p.point - t.size) AS ${type}) = ${size}))`;
  const chosen = "NAMED_STRUCT('digits', b.digits, 'point', INT(p.point - b.size + LENGTH(b.digits)))";
  const parts = withBinding('p', withBinding('s', text, partsOf('s')), withBinding('b', best, chosen));
  return `CASE WHEN ${x} = 0 THEN '0' WHEN ${x} IS NULL OR ${size} >= DOUBLE('Infinity') THEN CAST(${x} AS STRING)
      ELSE ${plainDecimal(`IF(${x} < 0, '-', '')`, parts)} END`;
}
