// The dialect of DuckDB: its SQL for each function of a plan. It is the reference, and the other engines'
// dialects must give the same values.

import { chained, calling, infix, type Dialect, type NamedSql } from '../dialect/dialect.js';
import { querySql } from './query-sql.js';
import { identifier, literal } from './quote.js';
import { toDuckdb } from './types.js';

function struct(fields: NamedSql[]): string {
  return `{${fields.map(({ name, value }) => `${identifier(name)}: ${value}`).join(', ')}}`;
}

export const duckdbDialect: Dialect = {
  ...querySql,
  name: 'duckdb',
  identifier,
  literal,
  type: toDuckdb,
  functions: {
    add: infix('+'),
    subtract: infix('-'),
    multiply: infix('*'),
    divide: infix('//'),
    modulo: infix('%'),
    and: infix('&'),
    xor: calling('xor'),
    shiftRight: infix('>>'),
    least: calling('least'),
    greatest: calling('greatest'),
    less: infix('<'),
    equal: infix('='),
    isNull: ([value]) => `(${value} IS NULL)`,
    coalesce: calling('coalesce'),
    concat: infix('||'),
    slice: ([text, start, length]) => `substring(${text}, ${start} + 1, ${length})`,
    // The bytes of a character that was cut decode as question marks.
    cutBytes: ([text, most]) =>
      `CASE WHEN strlen(${text}) <= ${most} THEN ${text} ELSE left(${text}, length(rtrim(decode(encode(replace(${text}, '?', '.'))[1:${most}], 'replace'), '?'))) END`,
    repeat: calling('repeat'),
    upper: calling('upper'),
    padStart: calling('lpad'),
    printf: calling('printf'),
    toJson: calling('to_json'),
    base36: ([value, width]) => `lower(to_base(${value}, 36, ${width}))`,
    hex: ([value, width]) => `lower(to_base(${value}, 16, ${width}))`,
    unhex: calling('unhex'),
    bytes: calling('encode'),
    digest: ([text]) => `CAST('0x' || left(sha256(${text}), 15) AS BIGINT)`,
    unscale: ([units, scale]) => {
      const unit = (10 ** -Number(scale)).toFixed(Number(scale));
      return `(CAST(${units} AS DECIMAL(18,0)) * CAST(${unit} AS DECIMAL(${Number(scale) + 1},${scale})))`;
    },
    toFloat: ([units, exponent = '']) =>
      `(CAST(${units} AS DOUBLE) ${exponent.includes('-') ? '/' : '*'} 1e${exponent.replace(/\D/g, '')})`,
    addSteps: ([start, count, step], result) =>
      `CAST(${start} + CAST(${count} AS DECIMAL(38,0)) * ${step} AS ${toDuckdb(result)})`,
    epochDays: ([days]) => `(DATE '1970-01-01' + CAST(${days} AS INTEGER))`,
    epochMicros: ([micros], result) =>
      `make_timestamp${result.kind === 'timestamp' && result.zoned ? 'tz' : ''}(CAST(${micros} AS BIGINT))`,
    dayMicros: ([micros]) => `(TIME '00:00:00' + to_microseconds(${micros}))`,
    // Whole days apart, since Parquet holds the rest as milliseconds in 32 bits.
    seconds: ([count]) => `(to_days(CAST(${count} // 86400 AS INTEGER)) + to_seconds(${count} % 86400))`,
    listHead: ([items, length]) => `list_slice(${items}, 1, ${length})`,
    listAt: ([items, index]) => `list_extract(${items}, ${index} + 1)`,
    zipMap: calling('map'),
  },
  each: (list) =>
    chained(
      list,
      `range(${list.length})`,
      struct,
      (from, body) => `list_transform(${from}, lambda ${list.variable}: ${body})`,
    ),
  pick: (values, index) => `[${values.join(', ')}][${index} + 1]`,
  list: (items) => `[${items.join(', ')}]`,
  map: (key, value) => `map([${key}], [${value}])`,
  struct,
};
