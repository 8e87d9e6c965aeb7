// Translates DuckDB's functions on text, numbers and nested values into SQL that gives the same result on Spark and
// BigQuery. translate.ts looks them up in COUNTERPARTS.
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
import { fromTemplate, castTo, comparable, type Templates, type Term, type Translation } from './terms.js';

const OPERAND_TYPES: Record<string, [type: ColumnType, takes: (type: ColumnType) => boolean]> = {
  t: [TEXT, (type) => !isNested(type) && type.kind !== 'binary'],
  i: [BIGINT, isWhole],
  d: [DOUBLE, isNumeric],
};

/** Applies if the operands match `letters`, which has one for each: t for text, i for an integer, d for any number. */
function withOperands(letters: string, templates: Templates): Translation {
  return (operands, result) => {
    const args = operands.flatMap((term, index) => {
      const [type, takes] = OPERAND_TYPES[letters[index] ?? ''] ?? [];
      return type && takes?.(term.type) ? castTo(term, type) : [];
    });
    return args.length === letters.length && args.length === operands.length
      ? fromTemplate(result, templates, ...args)
      : undefined;
  };
}

/**
 * Applies to integers and decimals, and keeps them exact. BigQuery uses BIGNUMERIC, since NUMERIC has too few digits.
 */
function onExactNumbers(count: number, spark: string, bigquery = spark): Translation {
  return (operands, result) => {
    if (operands.length !== count || !operands.every(({ type }) => isWhole(type) || isExactNumeric(type)))
      return undefined;
    if (!isExactNumeric(result)) return undefined;
    const args = operands.map((term) => (isWhole(term.type) ? castTo(term, BIGINT) : term.expr()));
    return fromTemplate(
      result,
      [spark, isWhole(result) ? bigquery : bigquery.replaceAll(/\$\d/g, 'CAST($& AS BIGNUMERIC)')],
      ...args,
    );
  };
}

const arithmetic = (sign: string): Translation[] => [
  onExactNumbers(2, `$0 ${sign} $1`),
  withOperands('dd', `$0 ${sign} $1`),
];
const rounding = (sql: string): Translation[] => [onExactNumbers(1, sql), withOperands('d', sql)];

const round: Translation = ([value, digits], result) => {
  const places = digits ? Number(digits.constant ?? NaN) : 0;
  if (!value || !(places >= 0 && places <= 15)) return undefined;
  return (
    onExactNumbers(1, `round($0, ${places})`)([value], result) ??
    withOperands('d', `round($0 * 1e${places}) / 1e${places}`)([value], result)
  );
};

/** DuckDB's least() and greatest() skip nulls. BigQuery's return null, so they need a COALESCE. */
const leastOrGreatest =
  (name: string): Translation =>
  (operands, result) =>
    isNested(result)
      ? undefined
      : operands
          .map((term) => castTo(term, result))
          .reduce((a, b) =>
            fromTemplate(result, [`${name}($0, $1)`, `COALESCE(${name}($0, $1), $0, $1)`], a, b),
          );

const texts = (operands: Term[]): Expr[] | undefined =>
  operands.some(({ type }) => isNested(type) || type.kind === 'binary')
    ? undefined
    : operands.map((term) => castTo(term, TEXT));

const concatWs: Translation = ([separator, ...parts]) => {
  const items = texts(parts);
  return (
    separator &&
    items &&
    fromTemplate(
      TEXT,
      ['concat_ws($0, $1)', 'ARRAY_TO_STRING($1, $0)'],
      castTo(separator, TEXT),
      list({ kind: 'list', element: TEXT }, items),
    )
  );
};

const printf: Translation = ([format, ...values]) =>
  typeof format?.constant === 'string'
    ? formatted(
        format.constant,
        values.map((term) => term.expr()),
      )
    : undefined;

/** Applies only where every match is replaced by plain text, because the engines differ in the other cases. */
const regexpReplace: Translation = (operands, result) =>
  operands[3]?.constant === 'g' && /^[^\\$]*$/.test(operands[2]?.constant ?? '$')
    ? withOperands('ttt', 'regexp_replace($0, $1, $2)')(operands.slice(0, 3), result)
    : undefined;

/** In DuckDB's LIKE a backslash is a plain character, so it is doubled for the engines in which it escapes. */
const like =
  (not: string, fold = ''): Translation =>
  (operands, result) => {
    const args = texts(operands);
    return (
      args &&
      fromTemplate(result, `${fold}($0) ${not} LIKE replace(${fold}($1), $2, $3)`, ...args, '\\', '\\\\')
    );
  };

const sizeOf: Translation = ([items], result) =>
  items?.type.kind === 'list'
    ? fromTemplate(result, ['size($0)', 'ARRAY_LENGTH($0)'], items.expr())
    : undefined;

const withSameNames = (letters: string, names: string): Record<string, Translation[]> =>
  Object.fromEntries(
    names
      .split(' ')
      .map((name) => [
        name,
        [withOperands(letters, `${name}(${Array.from(letters, (_, index) => `$${index}`).join(', ')})`)],
      ]),
  );

/** Each key holds one or more names, separated by spaces. The first translation that applies is used. */
// prettier-ignore
export const COUNTERPARTS: Record<string, Translation[]> = {
  ...withSameNames('t', 'upper lower reverse'),
  ...withSameNames('ttt', 'replace'),
  ...withSameNames('tit', 'lpad rpad'),
  ...withSameNames('d', 'sqrt ln log10 exp sin cos tan asin acos atan'),
  '+': arithmetic('+'),
  '-': [...arithmetic('-'), ...rounding('- $0')],
  '*': arithmetic('*'),
  '/': [withOperands('dd', ["IF($1 = 0, $0 * double('inf'), $0 / $1)", 'IEEE_DIVIDE($0, $1)'])],
  '//': [withOperands('ii', ['$0 div nullif($1, 0)', 'DIV($0, NULLIF($1, 0))'])],
  '% mod': [onExactNumbers(2, 'mod($0, nullif($1, 0))')],
  '&': [withOperands('ii', '$0 & $1')],
  '|': [withOperands('ii', '$0 | $1')],
  xor: [withOperands('ii', '$0 ^ $1')],
  '** ^ pow power': [withOperands('dd', 'pow($0, $1)')],
  log: [withOperands('d', 'log10($0)')],
  abs: rounding('abs($0)'),
  sign: [withOperands('d', 'sign($0)')],
  floor: rounding('floor($0)'),
  'ceil ceiling': rounding('ceil($0)'),
  trunc: [onExactNumbers(1, '$0 - $0 % 1', 'TRUNC($0)'), withOperands('d', ['$0 - $0 % 1', 'TRUNC($0)'])],
  round: [round],
  least: [leastOrGreatest('least')],
  greatest: [leastOrGreatest('greatest')],
  nullif: [(operands, result) => fromTemplate(result, 'IF($1 = $2, NULL, $0)', castTo(operands[0] as Term, result), ...comparable(operands))],

  '||': [(operands) => { const parts = texts(operands); return parts && concat(...parts); }],
  concat: [(operands) => { const parts = texts(operands); return parts && concat(...parts.map((part) => coalesce(part, ''))); }],
  concat_ws: [concatWs],
  'length len char_length character_length array_length': [withOperands('t', 'length($0)'), sizeOf],
  strlen: [withOperands('t', 'octet_length($0)')],
  'substr substring': [withOperands('ti', 'substr($0, $1)'), withOperands('tii', 'substr($0, $1, IF($1 = 0, $2 - 1, $2))')],
  left: [withOperands('ti', 'left($0, IF($1 < 0, greatest(length($0) + $1, 0), $1))')],
  right: [withOperands('ti', 'right($0, IF($1 < 0, greatest(length($0) + $1, 0), $1))')],
  repeat: [withOperands('ti', 'repeat($0, IF($1 < 0, 0, $1))')],
  trim: [withOperands('t', ['trim($0)', "TRIM($0, ' ')"]), withOperands('tt', ['btrim($0, $1)', 'TRIM($0, $1)'])],
  ltrim: [withOperands('t', ['ltrim($0)', "LTRIM($0, ' ')"]), withOperands('tt', ['trim(LEADING $1 FROM $0)', 'LTRIM($0, $1)'])],
  rtrim: [withOperands('t', ['rtrim($0)', "RTRIM($0, ' ')"]), withOperands('tt', ['trim(TRAILING $1 FROM $0)', 'RTRIM($0, $1)'])],
  'starts_with prefix ^@': [withOperands('tt', ['startswith($0, $1)', 'STARTS_WITH($0, $1)'])],
  'ends_with suffix': [withOperands('tt', ['endswith($0, $1)', 'ENDS_WITH($0, $1)'])],
  contains: [withOperands('tt', ['contains($0, $1)', 'STRPOS($0, $1) > 0'])],
  'strpos instr position': [withOperands('tt', ['instr($0, $1)', 'STRPOS($0, $1)'])],
  split_part: [(operands, result) => Number(operands[2]?.constant) > 0 ? withOperands('tti', ['split_part($0, $1, $2)', "IF($0 IS NULL, NULL, COALESCE(SPLIT($0, $1)[SAFE_ORDINAL($2)], ''))"])(operands, result) : undefined],
  md5: [withOperands('t', ['md5($0)', 'TO_HEX(MD5($0))'])],
  sha256: [withOperands('t', ['sha2($0, 256)', 'TO_HEX(SHA256($0))'])],
  'hex to_hex': [withOperands('i', ['hex($0)', "FORMAT('%X', $0)"])],
  printf: [printf],
  '~~': [like('')],
  '!~~': [like('NOT')],
  '~~*': [like('', 'lower')],
  '!~~*': [like('NOT', 'lower')],
  regexp_matches: [withOperands('tt', ['regexp_like($0, $1)', 'REGEXP_CONTAINS($0, $1)'])],
  regexp_replace: [regexpReplace],

  to_json: [([value]) => value && toJson(value.expr())],
  list_value: [(operands, result) => result.kind === 'list' ? list(result, operands.map((term) => castTo(term, result.element))) : undefined],
  struct_pack: [(operands, result) => result.kind === 'struct' ? struct(result.fields.map(({ name }, index) => ({ name, value: (operands[index] as Term).expr() }))) : undefined],
};
