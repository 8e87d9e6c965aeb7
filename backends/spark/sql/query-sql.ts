// The Spark SQL fragments that whole queries need, such as row ranges, hints, hashes and distinct counts. dialect.ts
// combines them with Spark's SQL for expressions.
import { canonicalFloat, matches } from '../reader/numbers.js';
import { commaJoined, hasTwoWitnesses, type QuerySql } from '../../../src/dialect/query-sql.js';
import { exceedsType } from '../../../src/engines/lowering/representation.js';
import { isScalar } from '../../../src/schema/types.js';
import { literal } from './quote.js';

export const querySql: QuerySql = {
  expand: (columns, { name, first, last, step }, from) =>
    `SELECT ${columns.join(', ')}, explode(sequence(${first}, ${last}, ${step}L)) AS ${name}\nFROM ${from}`,
  range: (name, { start, end }, tasks) => `(SELECT id AS ${name} FROM range(${start}, ${end}, 1, ${tasks}))`,
  // The rows go in one JSON literal, since Spark takes minutes to parse a long VALUES list.
  values: (names, rows) =>
    `(SELECT ${names.map((name, i) => `cells[${i}] AS ${name}`).join(', ')}
FROM (SELECT explode(from_json(${literal(JSON.stringify(rows))}, 'array<array<string>>')) AS cells))`,
  repartitionHint: (how, tasks, columns) =>
    `/*+ REPARTITION${how === 'range' ? '_BY_RANGE' : ''}(${[tasks, ...columns].join(', ')}) */ `,
  broadcastHint: (alias) => `/*+ BROADCAST(${alias}) */ `,
  sorted: (relation, column) => `(SELECT /*+ REPARTITION(1) */ * FROM ${relation} SORT BY ${column})`,
  sha256: (text) => `SHA2(${text}, 256)`,
  hashFrom: (digest) => `SHIFTRIGHTUNSIGNED(CAST(CONV(SUBSTR(${digest}, 1, 16), 16, -10) AS BIGINT), 1)`,
  format: 'FORMAT_STRING',
  countIf: 'COUNT_IF',
  error: 'RAISE_ERROR',
  matches,
  // Spark has no function that normalises text.
  isDecomposed: (text) => matches(text, String.raw`(?s).*\pL[\u0300-\u036F].*`),
  changes: (type, text) =>
    type.kind === 'float' && type.bits === 64
      ? // Any 15 digits survive as a float.
        `IF(LENGTH(${text}) > 15, ${canonicalFloat(`TRY_CAST(${text} AS DOUBLE)`, 64)} <> ${text}, FALSE)`
      : exceedsType(matches, type, text),
  width: ({ kind }, value) => `LENGTH(${kind === 'json' ? `CAST(${value} AS STRING)` : value})`,
  distinct(type, value, mayEstimate) {
    const whole = isScalar(type) && type.kind !== 'native' ? value : `CAST(${value} AS STRING)`;
    const digest = `IF(${value} IS NULL, NULL, XXHASH64(${whole}))`;
    // Each exact count is one more copy of every row in the shuffle.
    return mayEstimate ? `HLL_SKETCH_ESTIMATE(HLL_SKETCH_AGG(${digest}, 14))` : `COUNT(DISTINCT ${digest})`;
  },
  join: (texts) => `CONCAT(${texts})`,
  collides: (from, pairs) =>
    hasTwoWitnesses(
      `SELECT STACK(${pairs.length}, ${pairs.map(([hash, text]) => `${hash}, XXHASH64(${text})`).join(', ')}) AS (stored, witness) FROM ${from}`,
    ),
  wideInteger: 'DECIMAL(38,0)',
  checksum: (values) => `CAST(CONV(LEFT(MD5(${commaJoined(values)}), 15), 16, 10) AS BIGINT)`,
  codes: (numbers) => `(SELECT EXPLODE(FROM_JSON('[${numbers.join()}]', 'array<bigint>')) AS code)`,
  sortClause: 'SORT BY',
};
