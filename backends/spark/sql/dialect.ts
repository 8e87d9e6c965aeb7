// The Spark SQL dialect: how each function, list and struct in a plan's expressions is printed for Spark.
import { calling, chained, infix, type Dialect, type NamedSql } from '../../../src/dialect/dialect.js';
import { externalObstacleIn } from '../../../src/engines/obstacles.js';
import { typesIn } from '../../../src/engines/lowering/representation.js';
import { lowered, pruned } from '../../../src/engines/lowering/lower.js';
import { fewestPasses } from './list-passes.js';
import { target } from './idioms.js';
import { querySql } from './query-sql.js';
import { identifier, literal } from './quote.js';
import { toSpark } from './types.js';

function struct(fields: NamedSql[]): string {
  return `named_struct(${fields.map(({ name, value }) => `${literal(name)}, ${value}`).join(', ')})`;
}

const int = (value = ''): string =>
  /^\d{1,9}L$/.test(value) ? value.slice(0, -1) : `CAST(least(${value}, 2147483646L) AS INT)`;
const digitsOf = (value = ''): string => value.replace(/\D/g, '');

/** `lpad` truncates text that is longer than the width, so a width of 1, which needs no padding, goes without it. */
const padded = (digits: string, width = ''): string =>
  width === '1L' ? `lower(${digits})` : `lpad(lower(${digits}), ${int(width)}, '0')`;

export const sparkDialect: Dialect = {
  ...querySql,
  name: 'spark',
  identifier,
  literal,
  type: toSpark,
  lower: (exprs) => pruned(lowered(exprs, target), target),
  obstacleIn: externalObstacleIn,
  // Spark's code generator starts a new Java method at a projection that reads each of its inputs twice, as `carry`
  // does. A method takes at most 255 slots of parameters, and a nullable BIGINT fills three, hence the width.
  fencing: {
    maxOperations: 120,
    width: 84,
    carry: (name, type) =>
      `${typesIn(type).some(({ kind }) => kind === 'map') ? 'coalesce' : 'least'}(${name}, ${name})`,
  },
  passes: fewestPasses,
  integer: (value) => (value < 0n ? `(${value}L)` : `${value}L`),
  functions: {
    add: infix('+'),
    subtract: infix('-'),
    multiply: infix('*'),
    divide: infix('div'),
    modulo: infix('%'),
    and: infix('&'),
    xor: infix('^'),
    shiftRight: ([value, bits]) => `shiftright(${value}, ${int(bits)})`,
    least: calling('least'),
    greatest: calling('greatest'),
    less: infix('<'),
    equal: infix('='),
    isNull: ([value]) => `(${value} IS NULL)`,
    coalesce: calling('coalesce'),
    concat: calling('concat'),
    slice: ([text, start, length]) => `substring(${text}, ${int(start)} + 1, ${int(length)})`,
    // The bytes of a character that was cut count as one more character.
    cutBytes: ([text, most]) => {
      const count = `length(CAST(substring(CAST(${text} AS BINARY), 1, ${int(most)} + 1) AS STRING)) - 1`;
      return `IF(octet_length(${text}) <= ${most}, ${text}, left(${text}, ${count}))`;
    },
    repeat: ([text, times]) => `repeat(${text}, ${int(times)})`,
    upper: calling('upper'),
    padStart: ([text, width, fill]) => `lpad(${text}, ${int(width)}, ${fill})`,
    printf: ([conversion, value]) => `IF(${value} IS NULL, NULL, format_string(${conversion}, ${value}))`,
    toJson: ([text]) => `btrim(to_json(array(${text})), '[]')`,
    base36: ([value, width]) => padded(`conv(CAST(${value} AS STRING), 10, 36)`, width),
    hex: ([value, width]) => padded(`hex(${value})`, width),
    unhex: calling('unhex'),
    bytes: ([text]) => `CAST(${text} AS BINARY)`,
    digest: ([text]) => `CAST(conv(left(sha2(${text}, 256), 15), 16, 10) AS BIGINT)`,
    unscale: ([units, scale], result) =>
      `CAST(CAST(${units} AS DECIMAL(18,0)) * 1e-${digitsOf(scale)}BD AS ${toSpark(result)})`,
    toFloat: ([units, exponent = '']) =>
      `(CAST(${units} AS DOUBLE) ${exponent.includes('-') ? '/' : '*'} 1e${digitsOf(exponent)}D)`,
    addSteps: ([start, count, step], result) =>
      `CAST(${start} + CAST(${count} AS DECIMAL(19,0)) * ${step} AS ${toSpark(result)})`,
    epochDays: ([days]) => `date_from_unix_date(CAST(${days} AS INT))`,
    epochMicros: ([micros], result) => `CAST(timestamp_micros(${micros}) AS ${toSpark(result)})`,
    dayMicros: ([micros]) => `substring(CAST(timestamp_micros(${micros}) AS STRING), 12)`,
    seconds: ([count]) => `CAST(INTERVAL '1' SECOND * ${count} AS INTERVAL DAY TO SECOND)`,
    listHead: ([items, length]) => `slice(${items}, 1, ${int(length)})`,
    listAt: ([items, index]) => `get(${items}, ${int(index)})`,
    zipMap: calling('map_from_arrays'),
  },
  each: (list) =>
    chained(
      list,
      // `sequence` counts down where its end is below its start.
      `slice(sequence(0L, ${list.length}), 1, ${int(list.length)})`,
      struct,
      (from, body) => `transform(${from}, ${list.variable} -> ${body})`,
    ),
  pick: (values, index) => `get(array(${values.join(', ')}), ${int(index)})`,
  list: (items) => `array(${items.join(', ')})`,
  map: (key, value) => `map(${key}, ${value})`,
  struct,
};
