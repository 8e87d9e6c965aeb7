// The canonical text of a value is the one spelling that is hashed, so that 1.50 in a CSV file and 1.5 in
// PostgreSQL are the same key. This file defines it for each type, as DuckDB macros.

import type { DuckDb } from './duckdb.js';
import type { ColumnType, KindWith } from '../schema/types.js';

// The macros work on text, so that no value passes through a type that would round it. DuckDB copies a macro's argument
// to each place that uses it, which makes nested macros take seconds to plan. So `canonical_number` passes each
// intermediate result through a list of one value.
export const MACROS = String.raw`
  CREATE OR REPLACE MACRO without_zero_fraction(t) AS
    CASE WHEN contains(t, '.') THEN rtrim(rtrim(t, '0'), '.') ELSE t END;

  CREATE OR REPLACE MACRO with_point_at(digits, place) AS
    CASE WHEN place <= 0 THEN '.' || repeat('0', -place) || digits
      ELSE rpad(digits, CAST(place AS INTEGER), '0') || '.' || substring(digits, place + 1) END;

  CREATE OR REPLACE MACRO without_exponent(t) AS
    CASE WHEN contains(t, 'e') THEN with_point_at(
      replace(split_part(t, 'e', 1), '.', ''),
      length(regexp_extract(t, '^\d*')) + TRY_CAST(split_part(t, 'e', 2) AS SMALLINT)) ELSE t END;

  CREATE OR REPLACE MACRO with_sign(negative, t) AS
    CASE WHEN t = '' THEN '0'
      ELSE CASE WHEN negative THEN '-' ELSE '' END || CASE WHEN t[1] = '.' THEN '0' ELSE '' END || t END;

  CREATE OR REPLACE MACRO canonical_number(t) AS
    CASE WHEN regexp_full_match(t, '-?[1-9]\d*(\.\d*[1-9])?') THEN t
      WHEN lower(ltrim(t, '-')) = 'nan' THEN 'NaN'
      WHEN lower(ltrim(t, '-')) IN ('inf', 'infinity') THEN with_sign(t[1] = '-', 'Infinity')
      ELSE list_value(lower(ltrim(t, '-'))).apply(lambda spelled: without_exponent(spelled))
        .apply(lambda plain: ltrim(without_zero_fraction(plain), '0'))
        .apply(lambda keytwin_bare: with_sign(t[1] = '-', keytwin_bare))[1] END;

  CREATE OR REPLACE MACRO canonical_time(t) AS
    regexp_replace(regexp_replace(t, '\+00$', ''), '\.0+$|(\.\d*[1-9])0+$', '\1');

  CREATE OR REPLACE MACRO canonical_moment(t) AS
    regexp_replace(canonical_time(regexp_replace(t, ' \(?BC\)?', '')), ' 00:00:00$', '')
      || CASE WHEN contains(t, 'BC') THEN ' BC' ELSE '' END;

  CREATE OR REPLACE MACRO canonical_boolean(t) AS
    CASE WHEN lower(t) IN ('t', '1') THEN 'true' WHEN lower(t) IN ('f', '0') THEN 'false' ELSE lower(t) END;`;

export async function defineCanonicalForms(duckdb: DuckDb): Promise<void> {
  await duckdb.run(MACROS);
}

/** SQL for the canonical text of a value, given SQL for the text in which a database prints it. */
export function canonicalText(type: ColumnType, text: string): string {
  switch (type.kind) {
    case 'decimal':
    case 'float':
      return `canonical_number(${text})`;
    case 'boolean':
      return `canonical_boolean(${text})`;
    case 'uuid':
      return `lower(${text})`;
    case 'time':
      return `canonical_time(${text})`;
    case 'date':
    case 'timestamp':
      return `canonical_moment(${text})`;
    case 'text':
      return type.fixed ? `rtrim(${text}, ' ')` : text;
    default:
      type.kind satisfies 'binary' | 'interval' | KindWith<'integral' | 'textual' | 'nested'>;
      return text;
  }
}

/** The canonical text of an interval, from SQL for its length in seconds. */
export function canonicalInterval(seconds: string): string {
  return `'PT' || canonical_number(${seconds}) || 'S'`;
}

export const INTEGER_PATTERN = '0|-?[1-9][0-9]*';
