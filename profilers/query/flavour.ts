import * as google from '../../src/engines/bigquery/quote.js';
import * as duck from '../../src/engines/duckdb/quote.js';
import * as spark from '../../src/engines/spark/quote.js';
import type { EngineName } from '../../src/plan/expr.js';
import { isScalar, type ColumnType } from '../../src/schema/types.js';

/** What differs between engines in the profile query. */
export interface Flavour {
  identifier: (name: string) => string;
  literal: (text: string) => string;
  /** SHA-256, in lower-case hex digits. */
  sha256: (text: string) => string;
  /** The first 63 bits of those digits. */
  hashFrom: (digest: string) => string;
  /** The names of the functions that format as C's printf, count the rows that pass a test, and fail. */
  format: string;
  countIf: string;
  error: string;
  allMatch: (text: string, pattern: string) => string;
  width: (type: ColumnType, value: string) => string;
  distinct: (type: ColumnType, value: string, mayEstimate: boolean) => string;
  /** A count, as the text of its first two digits and zeros. */
  twoDigits: (count: string) => string;
  join: (texts: string) => string;
  /** Whether, among all these pairs in the rows of `from`, a hash has two texts. */
  collides: (from: string, pairs: [hash: string, text: string][]) => string;
  /** Makes a common table expression run anew for each reader. */
  inlined: string;
}

const bigquery: Flavour = {
  identifier: google.identifier,
  literal: google.literal,
  sha256: (text) => `TO_HEX(SHA256(${text}))`,
  // The first 64 would overflow.
  hashFrom: (digest) =>
    `CAST(CONCAT('0x', SUBSTR(${digest}, 1, 15)) AS INT64) * 8 + DIV(CAST(CONCAT('0x', SUBSTR(${digest}, 16, 1)) AS INT64), 2)`,
  format: 'FORMAT',
  countIf: 'COUNTIF',
  error: 'ERROR',
  allMatch: (text, pattern) => `LOGICAL_AND(REGEXP_CONTAINS(${text}, r'^(${pattern})$'))`,
  width: ({ kind }, value) => `LENGTH(${kind === 'json' ? `TO_JSON_STRING(${value})` : value})`,
  distinct(type, value, mayEstimate) {
    if (type.kind === 'native') return `COUNTIF(${value} IS NOT NULL)`;
    const groupable = isScalar(type) ? value : `IF(${value} IS NULL, NULL, TO_JSON_STRING(${value}))`;
    return mayEstimate ? `APPROX_COUNT_DISTINCT(${groupable})` : `COUNT(DISTINCT ${groupable})`;
  },
  twoDigits: (count) => `FORMAT('%.0f', ROUND(${count}, 2 - LENGTH(CAST(${count} AS STRING))))`,
  join: (texts) => `ARRAY_TO_STRING([${texts}], '')`,
  collides: (from, pairs) =>
    `EXISTS(SELECT 1 FROM ${from}, UNNEST([${pairs.map(([hash, text]) => `STRUCT(${hash} AS stored, ${text} AS canonical)`).join(', ')}]) AS pair
      GROUP BY pair.stored HAVING MIN(pair.canonical) <> MAX(pair.canonical))`,
  inlined: '',
};

/** A witness is a second, unrelated hash: two texts that share the first differ in it. */
function hasTwoWitnesses(pairs: string): string {
  return `(SELECT COUNT(*) FROM (SELECT 1 FROM (${pairs})
      GROUP BY stored HAVING MIN(witness) <> MAX(witness))) > 0`;
}

const sparkFlavour: Flavour = {
  identifier: spark.identifier,
  literal: spark.literal,
  sha256: (text) => `SHA2(${text}, 256)`,
  hashFrom: (digest) => `SHIFTRIGHTUNSIGNED(CAST(CONV(SUBSTR(${digest}, 1, 16), 16, -10) AS BIGINT), 1)`,
  format: 'FORMAT_STRING',
  countIf: 'COUNT_IF',
  error: 'RAISE_ERROR',
  allMatch: (text, pattern) => `BOOL_AND(${text} RLIKE ${spark.literal(String.raw`\A(${pattern})\z`)})`,
  width: ({ kind }, value) => `LENGTH(${kind === 'json' ? `CAST(${value} AS STRING)` : value})`,
  distinct(type, value, mayEstimate) {
    const whole = isScalar(type) && type.kind !== 'native' ? value : `CAST(${value} AS STRING)`;
    const digest = `IF(${value} IS NULL, NULL, XXHASH64(${whole}))`;
    // Each exact count is one more copy of every row in the shuffle.
    return mayEstimate ? `HLL_SKETCH_ESTIMATE(HLL_SKETCH_AGG(${digest}, 14))` : `COUNT(DISTINCT ${digest})`;
  },
  twoDigits: (count) => `FORMAT_STRING('%.0f', DOUBLE(FORMAT_STRING('%.1e', DOUBLE(${count}))))`,
  join: (texts) => `CONCAT(${texts})`,
  collides: (from, pairs) =>
    hasTwoWitnesses(
      `SELECT STACK(${pairs.length}, ${pairs.map(([hash, text]) => `${hash}, XXHASH64(${text})`).join(', ')}) AS (stored, witness) FROM ${from}`,
    ),
  inlined: '',
};

const duckdb: Flavour = {
  identifier: duck.identifier,
  literal: duck.literal,
  sha256: (text) => `SHA256(${text})`,
  hashFrom: (digest) => `CAST(CAST('0x' || LEFT(${digest}, 16) AS UBIGINT) >> 1 AS BIGINT)`,
  format: 'PRINTF',
  countIf: 'COUNTIF',
  error: 'ERROR',
  allMatch: (text, pattern) => `BOOL_AND(REGEXP_FULL_MATCH(${text}, '${pattern}'))`,
  width: ({ kind }, value) => `${kind === 'binary' ? 'OCTET_LENGTH' : 'LENGTH'}(${value})`,
  distinct: (_, value) => `COUNT(DISTINCT IF(${value} IS NULL, NULL, HASH(${value})))`,
  twoDigits: (count) => `CAST(ROUND(${count}, CAST(2 - LENGTH(CAST(${count} AS STRING)) AS INT)) AS STRING)`,
  join: (texts) => `CONCAT(${texts})`,
  collides: (from, pairs) =>
    hasTwoWitnesses(
      `SELECT UNNEST([${pairs.map(([hash]) => hash).join(', ')}]) AS stored, UNNEST([${pairs.map(([, text]) => `HASH(${text})`).join(', ')}]) AS witness FROM ${from}`,
    ),
  inlined: 'NOT MATERIALIZED ',
};

export const FLAVOURS: Record<EngineName, Flavour> = { bigquery, spark: sparkFlavour, duckdb };
