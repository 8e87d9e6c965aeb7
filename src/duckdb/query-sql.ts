// DuckDB's SQL for whole queries. dialect.ts joins it with DuckDB's SQL for expressions.
import { commaJoined, hasTwoWitnesses, type QuerySql } from '../dialect/query-sql.js';
import { canonicalText } from './canonical.js';
import { literal } from './quote.js';
import { asText } from './text.js';
import { toDuckdb } from './types.js';

export const querySql: QuerySql = {
  expand: (columns, { name, first, last, step }, from) =>
    `SELECT ${columns.join(', ')}, unnest(generate_series(${first}, ${last}, ${step})) AS ${name}\nFROM ${from}`,
  range: (name, { start, end }) => `(SELECT range AS ${name} FROM range(${start}, ${end}))`,
  values: (names, rows) =>
    `(SELECT ${names.map((name, i) => `cells[${i + 1}] AS ${name}`).join(', ')}
FROM (SELECT unnest(from_json(${literal(JSON.stringify(rows))}, '[["VARCHAR"]]')) AS cells))`,
  sorted: (relation, column) => `(SELECT * FROM ${relation} ORDER BY ${column})`,
  sha256: (text) => `SHA256(${text})`,
  hashFrom: (digest) => `CAST(CAST('0x' || LEFT(${digest}, 16) AS UBIGINT) >> 1 AS BIGINT)`,
  format: 'PRINTF',
  countIf: 'COUNTIF',
  error: 'ERROR',
  matches: (text, pattern) => `REGEXP_FULL_MATCH(${text}, ${literal(pattern)})`,
  isDecomposed: (text) => `${text} <> NFC_NORMALIZE(${text})`,
  changes: (type, text) =>
    `${canonicalText(type, asText(type, `TRY_CAST(${text} AS ${toDuckdb(type)})`))} IS DISTINCT FROM ${text}`,
  width: ({ kind }, value) => `${kind === 'binary' ? 'OCTET_LENGTH' : 'LENGTH'}(${value})`,
  distinct: (_, value) => `COUNT(DISTINCT IF(${value} IS NULL, NULL, HASH(${value})))`,
  join: (texts) => `CONCAT(${texts})`,
  collides: (from, pairs) =>
    hasTwoWitnesses(
      `SELECT UNNEST([${pairs.map(([hash]) => hash).join(', ')}]) AS stored, UNNEST([${pairs.map(([, text]) => `HASH(${text})`).join(', ')}]) AS witness FROM ${from}`,
    ),
  notMaterialized: 'NOT MATERIALIZED ',
  wideInteger: 'HUGEINT',
  checksum: (values) => `CAST('0x' || LEFT(MD5(${commaJoined(values)}), 15) AS BIGINT)`,
  codes: (numbers) => `(SELECT UNNEST(CAST([${numbers.join()}] AS BIGINT[])) AS code)`,
  sortClause: 'ORDER BY',
  sum: (counts) => `CAST(SUM(${counts}) AS BIGINT)`,
};
