import { identifier } from '../client.js';
import { INTEGER_PATTERN } from '../../../src/readers/canonical.js';
import type { Grouping } from '../../../src/readers/database.js';
import type { Equality } from '../../../src/backend/table.js';
import type { PostgresColumn } from './catalog.js';

/**
 * One text for all the values that a nondeterministic collation calls equal. SQL has no way to the
 * collation's sort key, but the hash functions digest it. Integers keep their digits, to meet integer keys.
 */
function collated(value: string, collation: string): string {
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
    return { group: `(${collated(text, collationSql)}) COLLATE "C"`, rule: `collation:${collation}` };
  }
  return { group: `${text} COLLATE "C"`, rule: 'binary' };
}

/** SQL's own equality for intervals, which `extract(epoch …)` departs from by a year's five odd days. */
function intervalSeconds(name: string): string {
  const part = (unit: string): string => `extract(${unit} FROM ${name})::numeric`;
  const days = `(${part('year')} * 12 + ${part('month')}) * 30 + ${part('day')}`;
  return `(((${days}) * 24 + ${part('hour')}) * 60 + ${part('minute')}) * 60 + ${part('second')}`;
}

/** What a session in UTC prints for a tstzrange. */
function rangeInUtc(name: string): string {
  const ends = ['lower', 'upper'].map((end) => `${end}(${name}) AT TIME ZONE 'UTC'`).join(', ');
  const brackets = `CASE WHEN lower_inc(${name}) THEN '[' ELSE '(' END || CASE WHEN upper_inc(${name}) THEN ']' ELSE ')' END`;
  return `CASE WHEN isempty(${name}) THEN 'empty' WHEN NOT isempty(${name})
    THEN regexp_replace(tsrange(${ends}, ${brackets})::text, '(:[0-9.]+)( BC)?"', '\\1+00\\2"', 'g') END`;
}

/** `isLocal` is set where the session is not in UTC, in which every instant is to be spelled. */
export function groupingOf(column: PostgresColumn, equality: Equality, isLocal: boolean): Grouping {
  const name = identifier(column.name);
  const by = (group: string): Grouping => ({ group, rule: 'binary' });
  if (isLocal && column.base === 'timestamptz') return by(`${name} AT TIME ZONE 'UTC'`);
  if (isLocal && column.base === 'tstzrange') return by(rangeInUtc(name));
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
