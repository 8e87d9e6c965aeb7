// The GoogleSQL dialect: how each function, list and struct in a plan's expressions is printed for BigQuery.
import { calling, infix, type Dialect, type NamedSql } from '../../../src/dialect/dialect.js';
import { externalObstacleIn, usesUserSql } from '../../../src/engines/obstacles.js';
import { typesIn } from '../../../src/engines/lowering/representation.js';
import type { PlannedColumn } from '../../../src/plan/plan.js';
import { lower } from './lower.js';
import { querySql } from './query-sql.js';
import { identifier, literal } from './quote.js';
import { isBoxed, toGoogleSql } from './types.js';

function struct(fields: NamedSql[]): string {
  return `STRUCT(${fields.map(({ name, value }) => `${value} AS ${identifier(name)}`).join(', ')})`;
}

const digitsOf = (value = ''): string => value.replace(/\D/g, '');

/**
 * The replacements that make BigQuery's JSON text equal DuckDB's, which writes hexadecimal escapes in capitals and
 * does not escape U+2028 and U+2029. Escaped backslashes are swapped for \x01 first and restored last.
 */
const JSON_ESCAPE_REPLACEMENTS = [
  ['\\\\', '\x01'],
  ...'0b 0e 0f 1a 1b 1c 1d 1e 1f'.split(' ').map((code) => [`\\u00${code}`, `\\u00${code.toUpperCase()}`]),
  ['\\u2028', '\u2028'],
  ['\\u2029', '\u2029'],
  ['\x01', '\\\\'],
];

function nullElementsIn(column: PlannedColumn): string | undefined {
  // A list inside a list is wrapped in a struct, which may hold a null.
  const holdsNulls = typesIn(column.value.type).some(
    (type) => type.kind === 'list' && type.holdsNulls && !isBoxed(type.element),
  );
  // Whether the user's own SQL puts a null in an array shows only when it runs.
  return holdsNulls && !usesUserSql(column)
    ? 'an array there cannot hold a null. Give its elements no nulls, or put each in a struct.'
    : undefined;
}

export const bigQueryDialect: Dialect = {
  ...querySql,
  name: 'bigquery',
  identifier,
  literal,
  type: toGoogleSql,
  lower,
  obstacleIn: (column) => externalObstacleIn(column) ?? nullElementsIn(column),
  // A query may have 1,024,000 characters. The rest is for the statement around the values.
  maxValuesBytes: 900_000,
  functions: {
    add: infix('+'),
    subtract: infix('-'),
    multiply: infix('*'),
    divide: calling('DIV'),
    modulo: calling('MOD'),
    and: infix('&'),
    xor: infix('^'),
    shiftRight: infix('>>'),
    least: calling('LEAST'),
    greatest: calling('GREATEST'),
    less: infix('<'),
    equal: infix('='),
    isNull: ([value]) => `(${value} IS NULL)`,
    coalesce: calling('COALESCE'),
    concat: calling('CONCAT'),
    slice: ([text, start, length]) => `SUBSTR(${text}, ${start} + 1, ${length})`,
    // Characters are counted as the bytes that are not UTF-8 continuation bytes.
    cutBytes: ([text, most]) => {
      const count = String.raw`LENGTH(REGEXP_REPLACE(LEFT(CAST(${text} AS BYTES), ${most} + 1), br'[\x80-\xbf]', b'')) - 1`;
      return `IF(BYTE_LENGTH(${text}) <= ${most}, ${text}, LEFT(${text}, ${count}))`;
    },
    repeat: calling('REPEAT'),
    upper: calling('UPPER'),
    padStart: calling('LPAD'),
    printf: calling('FORMAT'),
    toJson: ([text]) =>
      JSON_ESCAPE_REPLACEMENTS.reduce(
        (json, pair) => `REPLACE(${json}, ${pair.map(literal).join(', ')})`,
        `TO_JSON_STRING(${text})`,
      ),
    base36: ([value, width]) => {
      const digits = Array.from({ length: Number(width) }, (_, index) => {
        const unit = 36n ** BigInt(Number(width) - 1 - index);
        return unit < 2n ** 63n
          ? `SUBSTR('0123456789abcdefghijklmnopqrstuvwxyz', MOD(DIV(${value}, ${unit}), 36) + 1, 1)`
          : "'0'";
      });
      return `CONCAT(${digits.join(', ')})`;
    },
    hex: ([value, width]) => `FORMAT('%0${width}x', ${value})`,
    unhex: calling('FROM_HEX'),
    bytes: ([text]) => `CAST(${text} AS BYTES)`,
    digest: ([text]) => `CAST(CONCAT('0x', LEFT(TO_HEX(SHA256(${text})), 15)) AS INT64)`,
    unscale: ([units, scale], result) => `(${units} * ${toGoogleSql(result)} '1e-${scale}')`,
    toFloat: ([units, exponent = '']) =>
      `(CAST(${units} AS FLOAT64) ${exponent.includes('-') ? '/' : '*'} 1e${digitsOf(exponent)})`,
    addSteps: ([start, count, step]) => `(${start} + ${count} * ${step})`,
    epochDays: calling('DATE_FROM_UNIX_DATE'),
    epochMicros: ([micros], result) =>
      result.kind === 'timestamp' && result.zoned
        ? `TIMESTAMP_MICROS(${micros})`
        : `DATETIME(TIMESTAMP_MICROS(${micros}), 'UTC')`,
    dayMicros: ([micros]) => `TIME(TIMESTAMP_MICROS(${micros}), 'UTC')`,
    seconds: ([count]) => `(INTERVAL (${count}) SECOND)`,
    listHead: ([items, length]) =>
      `ARRAY(SELECT item FROM UNNEST(${items}) AS item WITH OFFSET AS place WHERE place < ${length} ORDER BY place)`,
    listAt: ([items, index], result) =>
      `(${items})[SAFE_OFFSET(${index})]${isBoxed(result) ? '.element' : ''}`,
    zipMap: ([keys, values], result) => {
      const value = `zipped.items[OFFSET(place)]${result.kind === 'map' && isBoxed(result.value) ? '.element' : ''}`;
      return `ARRAY(SELECT AS STRUCT key, ${value} AS value FROM (SELECT ${keys} AS names, ${values} AS items) AS zipped, UNNEST(zipped.names) AS key WITH OFFSET AS place ORDER BY place)`;
    },
  },
  each({ variable, length, layers, item, type }) {
    let from = `(SELECT place FROM UNNEST(GENERATE_ARRAY(0, ${length} - 1)) AS place)`;
    for (const layer of layers)
      from = `(SELECT *, ${layer.map(({ name, value }) => `${value} AS ${name}`).join(', ')} FROM ${from} AS ${variable})`;
    const element = type.kind === 'list' && isBoxed(type.element) ? `STRUCT(${item} AS element)` : item;
    return `ARRAY(SELECT ${element} FROM ${from} AS ${variable} ORDER BY ${variable}.place)`;
  },
  pick: (values, index) => `[${values.join()}][SAFE_OFFSET(${index})]`,
  list: (items) => `[${items.join(', ')}]`,
  map: (key, value) => `[STRUCT(${key} AS key, ${value} AS value)]`,
  struct,
};
