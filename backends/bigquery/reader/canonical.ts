// Builds the GoogleSQL that groups a key column and gives each value's canonical text, so that BigQuery computes the
// same hashes as every other source. It must agree with src/duckdb/canonical.ts, and a change here changes hashes.
import { literal } from '../sql/quote.js';
import { InputError } from '../../../src/errors/input-error.js';
import { quoted } from '../../../src/errors/wording.js';
import type { Column } from '../../../src/schema/types.js';
import type { CanonicalSql } from '../../../src/readers/spelling.js';
import type { Equality } from '../../../src/backend/table.js';

/**
 * The shortest decimal that parses back to the same float, which CAST does not always find. It tries 15 to 17 digits, or
 * from 1 for a subnormal. Next to a power of two, the last digit may have to be one above the rounded one (`bump`).
 */
function float(x: string): string {
  const shortest = String.raw`SELECT RTRIM(digits, '0') AS digits, LENGTH(digits) + power AS point FROM (
        SELECT size, bump, CAST(CAST(REPLACE(parts[OFFSET(0)], '.', '') AS INT64) + bump AS STRING) AS digits,
          CAST(parts[OFFSET(1)] AS INT64) - size AS power
        FROM (SELECT size, bump, SPLIT(FORMAT('%.*e', size, ABS(${x})), 'e') AS parts
          FROM UNNEST(GENERATE_ARRAY(IF(ABS(${x}) < 1e-307, 0, 14), 16)) AS size, UNNEST([0, 1]) AS bump))
      WHERE SAFE_CAST(FORMAT('%se%d', digits, power) AS FLOAT64) = ABS(${x}) ORDER BY size, bump LIMIT 1`;
  const plain = `CASE WHEN point <= 0 THEN CONCAT('0.', REPEAT('0', -point), digits)
      WHEN point >= LENGTH(digits) THEN RPAD(digits, point, '0')
      ELSE CONCAT(SUBSTR(digits, 1, point), '.', SUBSTR(digits, point + 1)) END`;
  return `CASE WHEN ${x} IS NULL THEN NULL WHEN IS_NAN(${x}) THEN 'NaN' WHEN ${x} = 0 THEN '0'
    ELSE CONCAT(IF(${x} < 0, '-', ''), IF(IS_INF(${x}), 'Infinity', (SELECT ${plain} FROM (${shortest})))) END`;
}

/** Removes trailing zeros from a time. BigQuery prints a fraction of a second in groups of three digits, or not at all. */
function clock(value: string): string {
  return String.raw`REGEXP_REPLACE(CAST(${value} AS STRING), r'(\.\d*[1-9])0+$', r'\1')`;
}

function interval(value: string): string {
  const part = (unit: string): string => `EXTRACT(${unit} FROM ${value})`;
  const days = `(${part('YEAR')} * 12 + ${part('MONTH')}) * 30 + ${part('DAY')}`;
  const seconds = `(((${days}) * 24 + ${part('HOUR')}) * 60 + ${part('MINUTE')}) * 60 + ${part('SECOND')}`;
  return `CONCAT('PT', CAST(${seconds} + ${part('MICROSECOND')} * NUMERIC '0.000001' AS STRING), 'S')`;
}

function canonicalOf({ name, type, declared }: Column): CanonicalSql['canonical'] {
  switch (type.kind) {
    case 'text':
      return (value) => value;
    case 'boolean':
    case 'integer':
    case 'decimal':
    case 'date':
      return (value) => `CAST(${value} AS STRING)`;
    case 'float':
      return float;
    case 'binary':
      return (value) => String.raw`CONCAT('\\x', TO_HEX(${value}))`;
    case 'time':
      return clock;
    case 'timestamp':
      return (value) =>
        `REGEXP_REPLACE(${clock(type.zoned ? `DATETIME(${value}, 'UTC')` : value)}, ' 00:00:00$', '')`;
    case 'interval':
      return interval;
    default:
      throw new InputError(
        `${quoted(name)} is ${declared}, which cannot be a key or be kept in BigQuery. Leave it out, or use a view that turns it into text.`,
      );
  }
}

export function canonicalSqlOf(column: Column, equality: Equality): CanonicalSql {
  const canonical = canonicalOf(column);
  if (column.collation === undefined) return { group: (value) => value, canonical, rule: 'binary' };
  // Casting to bytes and back removes the text's collation.
  const group = (value: string): string => `CAST(CAST(${value} AS BYTES) AS STRING)`;
  return equality === 'binary'
    ? { group, canonical, rule: 'binary' }
    : {
        group,
        canonical: (value) => `NORMALIZE_AND_CASEFOLD(${value}, NFKC)`,
        rule: `collation:${column.collation}`,
        // BigQuery has no function for a collation's sort key, so case folding stands in for it.
        collated: (text) => `COLLATE(${text}, ${literal(column.collation ?? '')})`,
      };
}
