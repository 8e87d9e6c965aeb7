// Chooses the GROUP BY expression with which PostgreSQL counts a key column's values. Values that the column's type
// or collation treats as equal must print as one text, because that text is what gets hashed.

import { identifier } from '../client.js';
import { INTEGER_PATTERN } from '../../../src/duckdb/canonical.js';
import type { Grouping } from '../../../src/readers/database.js';
import type { Equality } from '../../../src/backend/table.js';
import type { PostgresColumn } from './catalog.js';

/**
 * SQL that gives one text for all the values that a nondeterministic collation treats as equal. SQL cannot get at
 * the collation's sort key, but hashtextextended() hashes it. Integers keep their digits, so that they still join
 * to integer keys.
 */
function collationKey(value: string, collation: string): string {
  const digits = `regexp_replace(normalize(${value} COLLATE "C", NFKC), '^(-?)0+(?=[0-9])', '\\1')`;
  return `CASE WHEN ${digits} ~ '^(${INTEGER_PATTERN})$' AND ${digits} COLLATE ${collation} = ${value} THEN ${digits}
    ELSE chr(1) || hashtextextended(${value}, 0) || ':' || hashtextextended(${value}, 1) END`;
}

function textGrouping(
  { base, collation, collationSql }: PostgresColumn,
  name: string,
  equality: Equality,
): Grouping {
  const text = `${name}::text`;
  if (equality === 'source' && base === 'citext')
    return { group: `lower(${text} COLLATE "default")`, rule: 'citext' };
  if (equality === 'source' && collationSql !== undefined) {
    return { group: `(${collationKey(text, collationSql)}) COLLATE "C"`, rule: `collation:${collation}` };
  }
  return { group: `${text} COLLATE "C"`, rule: 'binary' };
}

/** An interval in seconds as `=` compares it, with 360 days to the year. `extract(epoch …)` would use 365.25. */
function intervalSeconds(name: string): string {
  const part = (unit: string): string => `extract(${unit} FROM ${name})::numeric`;
  const days = `(${part('year')} * 12 + ${part('month')}) * 30 + ${part('day')}`;
  return `(((${days}) * 24 + ${part('hour')}) * 60 + ${part('minute')}) * 60 + ${part('second')}`;
}

/** SQL for the text that a session in UTC prints for a tstzrange. */
function rangeInUtc(name: string): string {
  const ends = ['lower', 'upper'].map((end) => `${end}(${name}) AT TIME ZONE 'UTC'`).join(', ');
  const brackets = `CASE WHEN lower_inc(${name}) THEN '[' ELSE '(' END || CASE WHEN upper_inc(${name}) THEN ']' ELSE ')' END`;
  return `CASE WHEN isempty(${name}) THEN 'empty' WHEN NOT isempty(${name})
    THEN regexp_replace(tsrange(${ends}, ${brackets})::text, '(:[0-9.]+)( BC)?"', '\\1+00\\2"', 'g') END`;
}

/** `usesClientZone` is set where the session is not in UTC. Instants must still print in UTC. */
export function groupingOf(column: PostgresColumn, equality: Equality, usesClientZone: boolean): Grouping {
  const name = identifier(column.name);
  const by = (group: string): Grouping => ({ group, rule: 'binary' });
  if (usesClientZone && column.base === 'timestamptz') return by(`${name} AT TIME ZONE 'UTC'`);
  if (usesClientZone && column.base === 'tstzrange') return by(rangeInUtc(name));
  switch (column.type.kind) {
    case 'text':
      return textGrouping(column, name, equality);
    case 'decimal':
      return by(`${name}::numeric`);
    case 'interval':
      return by(intervalSeconds(name));
    case 'native':
      if (column.base === 'inet' || column.base === 'cidr') return by(`${name}::inet`);
      // The prefix keeps the bits 101 apart from the number, and PostgreSQL reads it back.
      return by(column.base.endsWith('bit') ? `'B' || ${name}::text` : `${name}::text COLLATE "C"`);
    default:
      return by(name);
  }
}
