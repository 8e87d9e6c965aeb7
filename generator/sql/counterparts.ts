// DuckDB's functions on text, numbers and nested values, as Spark and BigQuery compute them.
import { isWhole } from '../../src/engines/lowering/representation.js';
import { coalesce, concat, list, struct, toJson, type Expr } from '../../src/plan/expr.js';
import {
  BIGINT,
  DOUBLE,
  isExactNumeric,
  isNested,
  isNumeric,
  TEXT,
  type ColumnType,
} from '../../src/schema/types.js';
import { formatted } from '../values/format.js';
import { applied, as, comparable, type Templates, type Term, type Translation } from './terms.js';

const OPERAND_TYPES: Record<string, [type: ColumnType, takes: (type: ColumnType) => boolean]> = {
  t: [TEXT, (type) => !isNested(type) && type.kind !== 'binary'],
  i: [BIGINT, isWhole],
  d: [DOUBLE, isNumeric],
};

/** `letters` has one for each operand: t for text, i for an integer, d for any number as a double. */
function taking(letters: string, templates: Templates): Translation {
  return (operands, result) => {
    const args = operands.flatMap((term, index) => {
      const [type, takes] = OPERAND_TYPES[letters[index] ?? ''] ?? [];
      return type && takes?.(term.type) ? as(term, type) : [];
    });
    return args.length === letters.length && args.length === operands.length
      ? applied(result, templates, ...args)
      : undefined;
  };
}

/** On exact numbers as they are. Digits that BigQuery's NUMERIC lacks need its BIGNUMERIC. */
function exactly(count: number, spark: string, bigquery = spark): Translation {
  return (operands, result) => {
    if (operands.length !== count || !operands.every(({ type }) => isWhole(type) || isExactNumeric(type)))
      return undefined;
    if (!isExactNumeric(result)) return undefined;
    const args = operands.map((term) => (isWhole(term.type) ? as(term, BIGINT) : term.expr()));
    return applied(
      result,
      [spark, isWhole(result) ? bigquery : bigquery.replaceAll(/\$\d/g, 'CAST($& AS BIGNUMERIC)')],
      ...args,
    );
  };
}

const arithmetic = (sign: string): Translation[] => [
  exactly(2, `$0 ${sign} $1`),
  taking('dd', `$0 ${sign} $1`),
];
const rounding = (sql: string): Translation[] => [exactly(1, sql), taking('d', sql)];

const round: Translation = ([value, digits], result) => {
  const places = digits ? Number(digits.constant ?? NaN) : 0;
  if (!value || !(places >= 0 && places <= 15)) return undefined;
  return (
    exactly(1, `round($0, ${places})`)([value], result) ??
    taking('d', `round($0 * 1e${places}) / 1e${places}`)([value], result)
  );
};

/** DuckDB's skips nulls, and BigQuery's does not. */
const extreme =
  (name: string): Translation =>
  (operands, result) =>
    isNested(result)
      ? undefined
      : operands
          .map((term) => as(term, result))
          .reduce((a, b) => applied(result, [`${name}($0, $1)`, `COALESCE(${name}($0, $1), $0, $1)`], a, b));

const texts = (operands: Term[]): Expr[] | undefined =>
  operands.some(({ type }) => isNested(type) || type.kind === 'binary')
    ? undefined
    : operands.map((term) => as(term, TEXT));

const joining: Translation = ([separator, ...parts]) => {
  const items = texts(parts);
  return (
    separator &&
    items &&
    applied(
      TEXT,
      ['concat_ws($0, $1)', 'ARRAY_TO_STRING($1, $0)'],
      as(separator, TEXT),
      list({ kind: 'list', element: TEXT }, items),
    )
  );
};

const printing: Translation = ([format, ...values]) =>
  typeof format?.constant === 'string'
    ? formatted(
        format.constant,
        values.map((term) => term.expr()),
      )
    : undefined;

/** With every match replaced by plain text. Elsewhere the engines differ. */
const replacing: Translation = (operands, result) =>
  operands[3]?.constant === 'g' && /^[^\\$]*$/.test(operands[2]?.constant ?? '$')
    ? taking('ttt', 'regexp_replace($0, $1, $2)')(operands.slice(0, 3), result)
    : undefined;

/** To DuckDB a backslash in a pattern is a plain character. */
const like =
  (not: string, fold = ''): Translation =>
  (operands, result) => {
    const args = texts(operands);
    return (
      args && applied(result, `${fold}($0) ${not} LIKE replace(${fold}($1), $2, $3)`, ...args, '\\', '\\\\')
    );
  };

const sizeOf: Translation = ([items], result) =>
  items?.type.kind === 'list' ? applied(result, ['size($0)', 'ARRAY_LENGTH($0)'], items.expr()) : undefined;

const plainly = (letters: string, names: string): Record<string, Translation[]> =>
  Object.fromEntries(
    names
      .split(' ')
      .map((name) => [
        name,
        [taking(letters, `${name}(${Array.from(letters, (_, index) => `$${index}`).join(', ')})`)],
      ]),
  );

/** Each key holds one or more names, with spaces between. The first translation that applies is taken. */
// prettier-ignore
export const COUNTERPARTS: Record<string, Translation[]> = {
  ...plainly('t', 'upper lower reverse'),
  ...plainly('ttt', 'replace'),
  ...plainly('tit', 'lpad rpad'),
  ...plainly('d', 'sqrt ln log10 exp sin cos tan asin acos atan'),
  '+': arithmetic('+'),
  '-': [...arithmetic('-'), ...rounding('- $0')],
  '*': arithmetic('*'),
  '/': [taking('dd', ["IF($1 = 0, $0 * double('inf'), $0 / $1)", 'IEEE_DIVIDE($0, $1)'])],
  '//': [taking('ii', ['$0 div nullif($1, 0)', 'DIV($0, NULLIF($1, 0))'])],
  '% mod': [exactly(2, 'mod($0, nullif($1, 0))')],
  '&': [taking('ii', '$0 & $1')],
  '|': [taking('ii', '$0 | $1')],
  xor: [taking('ii', '$0 ^ $1')],
  '** ^ pow power': [taking('dd', 'pow($0, $1)')],
  log: [taking('d', 'log10($0)')],
  abs: rounding('abs($0)'),
  sign: [taking('d', 'sign($0)')],
  floor: rounding('floor($0)'),
  'ceil ceiling': rounding('ceil($0)'),
  trunc: [exactly(1, '$0 - $0 % 1', 'TRUNC($0)'), taking('d', ['$0 - $0 % 1', 'TRUNC($0)'])],
  round: [round],
  least: [extreme('least')],
  greatest: [extreme('greatest')],
  nullif: [(operands, result) => applied(result, 'IF($1 = $2, NULL, $0)', as(operands[0] as Term, result), ...comparable(operands))],

  '||': [(operands) => { const parts = texts(operands); return parts && concat(...parts); }],
  concat: [(operands) => { const parts = texts(operands); return parts && concat(...parts.map((part) => coalesce(part, ''))); }],
  concat_ws: [joining],
  'length len char_length character_length array_length': [taking('t', 'length($0)'), sizeOf],
  strlen: [taking('t', 'octet_length($0)')],
  'substr substring': [taking('ti', 'substr($0, $1)'), taking('tii', 'substr($0, $1, IF($1 = 0, $2 - 1, $2))')],
  left: [taking('ti', 'left($0, IF($1 < 0, greatest(length($0) + $1, 0), $1))')],
  right: [taking('ti', 'right($0, IF($1 < 0, greatest(length($0) + $1, 0), $1))')],
  repeat: [taking('ti', 'repeat($0, IF($1 < 0, 0, $1))')],
  trim: [taking('t', ['trim($0)', "TRIM($0, ' ')"]), taking('tt', ['btrim($0, $1)', 'TRIM($0, $1)'])],
  ltrim: [taking('t', ['ltrim($0)', "LTRIM($0, ' ')"]), taking('tt', ['trim(LEADING $1 FROM $0)', 'LTRIM($0, $1)'])],
  rtrim: [taking('t', ['rtrim($0)', "RTRIM($0, ' ')"]), taking('tt', ['trim(TRAILING $1 FROM $0)', 'RTRIM($0, $1)'])],
  'starts_with prefix ^@': [taking('tt', ['startswith($0, $1)', 'STARTS_WITH($0, $1)'])],
  'ends_with suffix': [taking('tt', ['endswith($0, $1)', 'ENDS_WITH($0, $1)'])],
  contains: [taking('tt', ['contains($0, $1)', 'STRPOS($0, $1) > 0'])],
  'strpos instr position': [taking('tt', ['instr($0, $1)', 'STRPOS($0, $1)'])],
  split_part: [(operands, result) => Number(operands[2]?.constant) > 0 ? taking('tti', ['split_part($0, $1, $2)', "IF($0 IS NULL, NULL, COALESCE(SPLIT($0, $1)[SAFE_ORDINAL($2)], ''))"])(operands, result) : undefined],
  md5: [taking('t', ['md5($0)', 'TO_HEX(MD5($0))'])],
  sha256: [taking('t', ['sha2($0, 256)', 'TO_HEX(SHA256($0))'])],
  'hex to_hex': [taking('i', ['hex($0)', "FORMAT('%X', $0)"])],
  printf: [printing],
  '~~': [like('')],
  '!~~': [like('NOT')],
  '~~*': [like('', 'lower')],
  '!~~*': [like('NOT', 'lower')],
  regexp_matches: [taking('tt', ['regexp_like($0, $1)', 'REGEXP_CONTAINS($0, $1)'])],
  regexp_replace: [replacing],

  to_json: [([value]) => value && toJson(value.expr())],
  list_value: [(operands, result) => result.kind === 'list' ? list(result, operands.map((term) => as(term, result.element))) : undefined],
  struct_pack: [(operands, result) => result.kind === 'struct' ? struct(result.fields.map(({ name }, index) => ({ name, value: (operands[index] as Term).expr() }))) : undefined],
};
