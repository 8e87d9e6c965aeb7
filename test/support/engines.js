// Computes expressions on each engine, and gives the values in one plain form, so that they can be compared.
import { inject } from 'vitest';
import { compile } from '../../dist/src/dialect/dialect.js';
import { definePlugins } from '../../dist/src/duckdb/plugins.js';
import { withDuckDb } from '../../dist/src/duckdb/duckdb.js';
import { toBigQuery } from '../../dist/backends/bigquery/types.js';
import { connectZetasql } from './bigquery/zetasql.js';
import { DIALECTS } from './dialects.js';
import { SPARK_HOME, startSpark } from './spark.js';

const SECOND = 1_000_000n;
const trimmed = (number) => (number.includes('.') ? number.replace(/\.?0*$/, '') : number);

function decimal(units, scale) {
  const digits = String(units < 0n ? -units : units).padStart(scale + 1, '0');
  return trimmed(
    `${units < 0n ? '-' : ''}${digits.slice(0, digits.length - scale)}.${digits.slice(digits.length - scale)}`,
  );
}

const clock = (micros) =>
  `${new Date(Number(micros / SECOND) * 1000).toISOString().slice(11, 19)}${decimal(micros % SECOND, 6).slice(1)}`;

/** Each engine's reader gives text, a boolean or a number for a single value, and arrays for the rest. */
function plain(reader, type, given) {
  if (reader.isNull(given)) return null;
  const value = reader[type.kind]?.(given, type) ?? reader.single(given, type);
  switch (type.kind) {
    case 'list':
      return value.map((item) => plain(reader, type.element, item));
    case 'map':
      return value.map(([key, item]) => [plain(reader, type.key, key), plain(reader, type.value, item)]);
    case 'struct':
      return value.map((item, index) => plain(reader, type.fields[index].type, item));
    case 'float':
      return type.bits === 32 ? Math.fround(value) : Number(value);
    case 'json':
      return { json: JSON.parse(value) };
    default:
      return value;
  }
}

const DUCKDB = {
  isNull: (value) => value === null,
  single: (value) => (typeof value === 'boolean' ? value : String(value)),
  float: (value) => value,
  decimal: ({ value, scale }) => decimal(value, scale),
  binary: ({ bytes }) => Buffer.from(bytes).toString('hex'),
  date: ({ days }) => String(days),
  time: ({ micros }, { zoned }) => clock(micros) + (zoned ? '+00' : ''),
  timestamp: ({ micros, nanos }) => String(micros ?? nanos / 1000n),
  interval: ({ days, micros }) => String(BigInt(days) * 86_400n * SECOND + micros),
  list: ({ items }) => items,
  map: ({ entries }) => entries.map(({ key, value }) => [key, value]),
  struct: ({ entries }, { fields }) => fields.map(({ name }) => entries[name]),
};

const SPARK = {
  isNull: (value) => value === null,
  single: (value) => value,
  float: (text) => ({ inf: Infinity, '-inf': -Infinity })[text] ?? Number(text),
  decimal: trimmed,
};

const signed = (bytes) =>
  BigInt.asIntN(8 * bytes.length, BigInt(`0x0${Buffer.from(bytes).reverse().toString('hex')}`));
const bits = (packed, from, count) => Number((BigInt(packed) >> BigInt(from)) & (2n ** BigInt(count) - 1n));
const secondOfDay = (packed) => bits(packed, 12, 5) * 3600 + bits(packed, 6, 6) * 60 + bits(packed, 0, 6);

/** By the type that the column has in BigQuery, so that a value of any other type fails. */
const STORED = {
  BOOLEAN: ({ boolValue }) => boolValue,
  INTEGER: ({ int64Value }) => int64Value,
  FLOAT: ({ doubleValue }) => doubleValue,
  STRING: ({ stringValue }) => stringValue,
  JSON: ({ jsonValue }) => jsonValue,
  BYTES: ({ bytesValue }) => bytesValue.toString('hex'),
  NUMERIC: ({ numericValue }) => decimal(signed(numericValue), 9),
  BIGNUMERIC: ({ bignumericValue }) => decimal(signed(bignumericValue), 38),
  DATE: ({ dateValue }) => dateValue.toString(),
  TIME: ({ timeValue }) =>
    clock(BigInt(secondOfDay(BigInt(timeValue) >> 30n)) * SECOND + BigInt(bits(timeValue, 0, 30) / 1000)),
  TIMESTAMP: ({ timestampValue: { seconds = 0, nanos = 0 } }) =>
    String(BigInt(seconds) * SECOND + BigInt(nanos / 1000)),
  DATETIME({ datetimeValue: { bitFieldDatetimeSeconds: packed, nanos = 0 } }) {
    const midnight = new Date(0).setUTCFullYear(
      bits(packed, 26, 14),
      bits(packed, 22, 4) - 1,
      bits(packed, 17, 5),
    );
    return String(BigInt(midnight / 1000 + secondOfDay(packed)) * SECOND + BigInt(nanos / 1000));
  },
  INTERVAL: ({ intervalValue }) => String(signed(intervalValue.subarray(0, 8))),
};

const ZETASQL = {
  isNull: (value) => Object.keys(value).length === 0,
  single: (value, type) => STORED[toBigQuery(type).type](value),
  list: ({ arrayValue: { element = [] } }, type) =>
    ['list', 'map'].includes(type.element.kind) ? element.map((box) => box.structValue.field[0]) : element,
  map: ({ arrayValue: { element = [] } }) => element.map((entry) => entry.structValue.field),
  struct: ({ structValue }) => structValue.field,
};

/** A query of the expressions for these row numbers. Its first column is the row number. */
export function queryOf(engine, exprs, numbers) {
  const rows = {
    duckdb: `(SELECT CAST(unnest([${numbers}]) AS BIGINT) AS row_number)`,
    // From a range, since Spark computes over a list of values without generating code.
    spark: `(SELECT array(${numbers.map((number) => `${number}L`)})[CAST(id AS INT)] AS row_number FROM range(0, ${numbers.length}, 1, 1))`,
    bigquery: `(SELECT row_number FROM UNNEST([${numbers}]) AS row_number)`,
  };
  const { values, from } = compile(DIALECTS[engine], exprs, rows[engine]);
  return `SELECT row_number, ${values.map((value, index) => `${value} AS column_${index}`).join(', ')} FROM ${from}`;
}

/** `columns(engine, exprs, numbers)` gives the values of each expression, in the order of the row numbers. */
export function openEngines() {
  const { zetasql: address } = inject('services');
  const spark = SPARK_HOME && startSpark();
  const zetasql = address && connectZetasql(address);
  const runners = {
    duckdb: (sql, exprs) =>
      withDuckDb({ threads: 1 }, async (engine) => {
        const rows = [];
        await definePlugins(engine, exprs);
        await engine.stream(sql, async (more) => void rows.push(...more));
        return rows;
      }),
    spark: async (sql) => (await spark.query(sql)).rows,
    bigquery: async (sql) => (await zetasql.evaluate(sql, {})).rows,
  };
  const readers = { duckdb: DUCKDB, spark: SPARK, bigquery: ZETASQL };
  return {
    spark,
    zetasql,
    async columns(engine, exprs, numbers) {
      const rows = await runners[engine](queryOf(engine, exprs, numbers), exprs);
      const numbered = new Map(rows.map(([number, ...row]) => [String(number.int64Value ?? number), row]));
      return exprs.map(({ type }, index) =>
        numbers.map((number) => plain(readers[engine], type, numbered.get(String(number))[index])),
      );
    },
    close: () => spark?.stop(),
  };
}
