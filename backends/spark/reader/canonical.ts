// Spark SQL that turns a value into its canonical text, which is what a key's hash is computed from. The text must be
// the same as on every other backend, so a change here changes the hashes.
import { literal } from '../sql/quote.js';
import { InputError } from '../../../src/errors/input-error.js';
import { quoted } from '../../../src/errors/wording.js';
import type { Column, ColumnType, KindWith } from '../../../src/schema/types.js';
import type { SpellingSql } from '../../files/reader/infer.js';
import type { CanonicalSql } from '../../../src/readers/spelling.js';
import type { Equality } from '../../../src/backend/table.js';
import { canonicalFloat, canonicalNumber, matches, regexpReplace } from './numbers.js';

const FRACTION = String.raw`\.\d+`;

export const SPELLING_SQL: SpellingSql = {
  matches,
  fits: (value, type) =>
    `TRY_CAST(${type === 'BIGINT' ? regexpReplace(value, String.raw`\.0+\z`) : value} AS ${type.replace('TIMESTAMP', '$&_LTZ')}) IS NOT NULL`,
  instant: (value) =>
    regexpReplace(regexpReplace(value, FRACTION), String.raw` ?(UTC|Z)\z| ([+-][\d:]+)\z`, '$2'),
};

function withoutZeros(clock: string): string {
  return regexpReplace(clock, String.raw`\.0+\z|(\.\d*[1-9])0+\z`, '$1');
}

function withoutMidnight(moment: string): string {
  return regexpReplace(moment, String.raw` 00:00:00\z`);
}

/**
 * The canonical text of a date or timestamp. Spark has a year 0, and puts a sign on the years before it and after
 * 9999, so its year 0 becomes `0001 BC`. Other programs store infinity as the largest number, `last`.
 */
function moment(value: string, number: string, last: string): string {
  const text = withoutMidnight(`CAST(${value} AS STRING)`);
  return `CASE ${number} WHEN ${last} THEN 'infinity' WHEN -${last} THEN '-infinity'
      ELSE IF(YEAR(${value}) > 0, REPLACE(${text}, '+'),
        FORMAT_STRING('%04d', 1 - YEAR(${value})) || ${regexpReplace(text, String.raw`\A-?\d+`)} || ' BC') END`;
}

/** The canonical text of a value that is stored as text, as in CSV. Text that is not of this type stays as it is. */
export function canonicalFromText(type: ColumnType, text: string): string {
  switch (type.kind) {
    case 'integer':
    case 'decimal':
    case 'float':
      return canonicalNumber(text);
    case 'boolean':
    case 'uuid':
      return `LOWER(${text})`;
    case 'time':
      return withoutZeros(regexpReplace(text, String.raw`\+00\z`));
    case 'date':
    case 'timestamp': {
      // The fraction stays text, since Spark would cut it to microseconds.
      const whole = `CAST(TRY_CAST(${SPELLING_SQL.instant(text)} AS TIMESTAMP_LTZ) AS STRING)`;
      const spelled = withoutMidnight(
        withoutZeros(`${whole} || REGEXP_EXTRACT(${text}, ${literal(FRACTION)}, 0)`),
      );
      return `COALESCE(IF(${matches(text, String.raw`\d{4}-\d\d-\d\d[ T]\d[^B]*`)}, ${spelled}, NULL), ${regexpReplace(text, String.raw` \(BC\)(.*)`, '$1 BC')})`;
    }
    case 'text':
      return type.fixed ? `RTRIM(${text})` : text;
    default:
      type.kind satisfies 'year' | 'binary' | 'interval' | KindWith<'textual' | 'nested'>;
      return text;
  }
}

function canonicalOf({ name, type, declared }: Column, isInMonths: boolean): CanonicalSql['canonical'] {
  const text = (value: string): string => `CAST(${value} AS STRING)`;
  const decimal = (value: string): string =>
    regexpReplace(text(value), String.raw`\.0*\z|(\.\d*[1-9])0+\z`, '$1');
  switch (type.kind) {
    case 'text':
    case 'time':
    case 'uuid':
      return (value) => canonicalFromText(type, text(value));
    case 'boolean':
    case 'integer':
      return text;
    case 'decimal':
      return decimal;
    case 'float':
      return (value) => canonicalFloat(value, type.bits);
    case 'binary':
      return (value) => `${literal('\\x')} || LOWER(HEX(${value}))`;
    case 'date':
      return (value) => moment(value, `UNIX_DATE(${value})`, '2147483647');
    case 'timestamp':
      return (value) => moment(value, `UNIX_MICROS(CAST(${value} AS TIMESTAMP_LTZ))`, '9223372036854775807');
    case 'interval':
      return (value) =>
        `'PT' || ${
          isInMonths
            ? `CAST(CAST(${value} AS INTERVAL MONTH) AS BIGINT) * 2592000`
            : decimal(`CAST(CAST(${value} AS INTERVAL SECOND) AS DECIMAL(25,6))`)
        } || 'S'`;
    default:
      throw new InputError(
        `${quoted(name)} is ${declared}, which cannot be a key or be kept on Spark. Leave it out, or use a view that turns it into text.`,
      );
  }
}

/**
 * How Spark holds a column's values: in their own type, as text that spells them (a CSV field or a folder's name), or
 * as a year-month interval.
 */
export type ValueEncoding = 'typed' | 'spelled' | 'months';

export function sparkCanonicalSql(column: Column, encoding: ValueEncoding, equality: Equality): CanonicalSql {
  const canonical =
    encoding === 'spelled'
      ? (text: string): string => canonicalFromText(column.type, text)
      : canonicalOf(column, encoding === 'months');
  const { collation } = column;
  if (collation === undefined) return { group: (value) => value, canonical, rule: 'binary' };
  const group = (value: string): string => `COLLATE(${value}, 'UTF8_BINARY')`;
  if (equality === 'binary') return { group, canonical, rule: 'binary' };
  const trimmed = (value: string): string =>
    collation.endsWith('_RTRIM') ? `RTRIM(${value})` : canonical(value);
  const isCaseBlind = /_(LCASE|CI)(_|$)/.test(collation);
  // Spark has no function for a collation's sort key. To it, the two forms of sigma differ only in case.
  return {
    group,
    canonical: (value) =>
      isCaseBlind ? `REPLACE(LOWER(${trimmed(value)}), ${literal('ς')}, ${literal('σ')})` : trimmed(value),
    rule: `collation:${collation}`,
    collated: (text) => `COLLATE(${text}, ${literal(collation)})`,
  };
}
