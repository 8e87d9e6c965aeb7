import * as google from '../../backends/bigquery/sql/quote.js';
import * as duck from '../../src/duckdb/quote.js';
import { asText } from '../../src/duckdb/text.js';
import { toDuckdb } from '../../src/duckdb/types.js';
import * as spark from '../../backends/spark/sql/quote.js';
import type { EngineName } from '../../src/plan/expr.js';
import { canonicalText } from '../../src/readers/canonical.js';
import { canonicalFloat, matches } from '../../backends/spark/reader/numbers.js';
import { hasDate, hasTimeOfDay, isScalar, type ColumnType } from '../../src/schema/types.js';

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
  /** Whether the whole text matches a regular expression. */
  matches: (text: string, pattern: string) => string;
  /** Whether a text has an accent as a character of its own. */
  isDecomposed: (text: string) => string;
  /** Whether a canonical text would change if DuckDB read it as this type. Undefined where none can. */
  changes: (type: ColumnType, text: string) => string | undefined;
  width: (type: ColumnType, value: string) => string;
  distinct: (type: ColumnType, value: string, mayEstimate: boolean) => string;
  join: (texts: string) => string;
  /** Whether, among all these pairs in the rows of `from`, a hash has two texts. */
  collides: (from: string, pairs: [hash: string, text: string][]) => string;
  /** Makes a common table expression run anew for each reader. */
  inlined: string;
}

/** `changes` for engines other than DuckDB: the text has more digits than the type there, or is a day before the year 1. */
function exceedsType(flavour: Flavour, type: ColumnType, text: string): string | undefined {
  if (type.kind === 'decimal') {
    const [precision = 0, scale = 0] = toDuckdb(type).match(/\d+/g)?.map(Number) ?? [];
    const fraction = scale > 0 ? String.raw`(\.\d{1,${scale}})?` : '';
    return `NOT ${flavour.matches(text, String.raw`-?(0|\d{0,${precision - scale}})${fraction}`)}`;
  }
  if (!hasDate(type) && !hasTimeOfDay(type)) return undefined;
  return flavour.matches(text, toDuckdb(type) === 'TIMESTAMP_NS' ? '.* BC' : String.raw`.* BC|.*\.\d{7,}`);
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
  matches: (text, pattern) => `REGEXP_CONTAINS(${text}, ${google.literal(`^(${pattern})$`)})`,
  isDecomposed: (text) => `${text} <> NORMALIZE(${text}, NFC)`,
  changes: (type, text) => exceedsType(bigquery, type, text),
  width: ({ kind }, value) => `LENGTH(${kind === 'json' ? `TO_JSON_STRING(${value})` : value})`,
  distinct(type, value, mayEstimate) {
    if (type.kind === 'native') return `COUNTIF(${value} IS NOT NULL)`;
    const groupable = isScalar(type) ? value : `IF(${value} IS NULL, NULL, TO_JSON_STRING(${value}))`;
    return mayEstimate ? `APPROX_COUNT_DISTINCT(${groupable})` : `COUNT(DISTINCT ${groupable})`;
  },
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
  matches,
  // Spark has no function that normalises text.
  isDecomposed: (text) => matches(text, String.raw`(?s).*\pL[\u0300-\u036F].*`),
  changes: (type, text) =>
    type.kind === 'float' && type.bits === 64
      ? // Any 15 digits survive as a float.
        `IF(LENGTH(${text}) > 15, ${canonicalFloat(`TRY_CAST(${text} AS DOUBLE)`, 64)} <> ${text}, FALSE)`
      : exceedsType(sparkFlavour, type, text),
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
  matches: (text, pattern) => `REGEXP_FULL_MATCH(${text}, ${duck.literal(pattern)})`,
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
  inlined: 'NOT MATERIALIZED ',
};

export const FLAVOURS: Record<EngineName, Flavour> = { bigquery, spark: sparkFlavour, duckdb };
