// Builds the profile query, which makes a table's whole histogram in one statement: it groups by the key
// columns, hashes them, and adds a row with the manifest. Spark and BigQuery run it, and `keytwin sql` prints
// it for any engine.

import type { Dialect } from '../../src/dialect/dialect.js';
import { REFUSAL } from '../../src/dialect/query-sql.js';
import { InputError } from '../../src/errors/input-error.js';
import { FREQUENCY, MANIFEST_COLUMN } from '../../src/histogram/manifest.js';
import type { CanonicalSql } from '../../src/readers/spelling.js';
import type { Equality } from '../../src/backend/table.js';
import { exceededLimit } from '../../src/schema/limits.js';
import type { Column } from '../../src/schema/types.js';
import { COLLISION_ADVICE } from '../dictionary.js';
import type { ChosenColumn } from '../roles.js';
import { manifestSql, type ManifestJob } from './manifest.js';

/** The alias of the source's relation. */
export const SOURCE = 'keytwin_source';
/** The name of the hashed groups, which the query reads three times. */
export const HASHED = 'keytwin_hashed';
export const MOST_ROWS_COUNTED_EXACTLY = 1_000_000;

/** SQL for the two texts that come from the secret. */
export interface SecretSql {
  salt: string;
  fingerprint: string;
}

interface ProfileJob extends ManifestJob {
  /** The source, as a FROM clause. */
  from: string;
  /** A column's value there. Default: the column of that name in SOURCE. */
  read?: (column: Column) => string;
  spell: (column: Column, equality: Equality) => CanonicalSql;
  where?: string;
  equality: Equality;
  secret: SecretSql;
}

interface ProfiledColumn extends ChosenColumn, CanonicalSql {
  /** Its name in `source`. */
  from: string;
  i: number;
}

/** Conditions under which the histogram would not be exact, each with what to tell the user. */
function refusals(dialect: Dialect, keys: ProfiledColumn[]): [condition: string, message: string][] {
  if (keys.length === 0) return [];
  const hashes = keys.map(({ i }): [string, string] => [`field_${i}`, `text_${i}`]);
  return [
    [dialect.collides(HASHED, hashes), `different key values collided in a hash. ${COLLISION_ADVICE}`],
    ...keys.flatMap(({ column, collated, i }): [string, string][] =>
      collated
        ? [
            [
              `(SELECT COUNT(DISTINCT ${collated(`value_${i}`)}) <> COUNT(DISTINCT text_${i})
      OR COUNT(DISTINCT ${collated(`text_${i}`)}) <> COUNT(DISTINCT text_${i}) FROM ${HASHED})`,
              `the collation of ${column.name} does more to its values than ignore case. Profile it with --equality binary.`,
            ],
          ]
        : [],
    ),
  ];
}

/**
 * Gives `sql`, the query for the histogram's rows and a last row of frequency 0 that holds the manifest.
 * `hashed` and `rest` are the same query in two statements, for an engine that would otherwise compute the
 * hashed groups once for each reader.
 */
export function profileQuery(dialect: Dialect, job: ProfileJob): Record<'sql' | 'hashed' | 'rest', string> {
  const excess = exceededLimit(job.table, job.columns);
  if (excess !== undefined) throw new InputError(excess);
  const { identifier, literal, hashFrom } = dialect;
  const { columns, chosen, where, read = ({ name }: Column) => `${SOURCE}.${identifier(name)}` } = job;
  const alias = (column: Column): string => `column_${columns.indexOf(column)}`;
  const digestOf = (text: string): string => dialect.sha256(`${job.secret.salt} || ${text}`);
  const parts = chosen.map((choice, i): ProfiledColumn => {
    const spelling = job.spell(choice.column, choice.role === 'key' ? job.equality : 'binary');
    return { ...choice, ...spelling, from: alias(choice.column), i };
  });
  const keys = parts.filter(({ role }) => role === 'key');
  const each = (sql: (part: ProfiledColumn) => string): string =>
    parts.map((part) => `,\n    ${sql(part)}`).join('');
  const scanned = job.keysOnly ? chosen.map(({ column }) => column) : columns;
  const groupBy = (terms: (string | number)[]): string =>
    terms.length > 0 ? ` GROUP BY ${terms.join(', ')}` : '';

  const { measures, json } = manifestSql(dialect, job, {
    value: alias,
    stored: parts.map(({ i, rule }) => ({ rule, text: `text_${i}`, field: `field_${i}` })),
    hashOf: (text) => hashFrom(digestOf(literal(text))),
    fingerprint: job.secret.fingerprint,
  });
  const checks = refusals(dialect, keys).map(
    ([test, message]) => `WHEN ${test}\n    THEN ${dialect.error}(${literal(REFUSAL + message)})\n    `,
  );

  const source = `source AS ${dialect.notMaterialized ?? ''}(
  SELECT ${scanned.map((column) => `${read(column)} AS ${alias(column)}`).join(', ') || '1 AS one'}
  FROM ${job.from}${where === undefined ? '' : `\n  WHERE (${where}\n  )`}
)`;
  const spelled = `grouped AS (
  SELECT COUNT(*) AS weight${each(({ group, from, i }) => `${group(from)} AS value_${i}`)}
  FROM source${groupBy(parts.map(({ i }) => `value_${i}`))} HAVING COUNT(*) > 0
), spelled AS (
  SELECT *${each(({ canonical, i }) => `${canonical(`value_${i}`)} AS text_${i}`)}
  FROM grouped
)`;
  const hashed = `SELECT *${each(({ role, i }) => `${role === 'key' ? hashFrom(`digest_${i}`) : `text_${i}`} AS field_${i}`)}
  FROM (SELECT ${['*', ...keys.map(({ i }) => `${digestOf(`text_${i}`)} AS digest_${i}`)].join(', ')} FROM spelled)`;
  const result = `shapes AS (
  SELECT ${measures.source.join(',\n    ')}
  FROM source
), counts AS (
  SELECT ${measures.hashed.join(',\n    ')}
  FROM ${HASHED}
)
SELECT ${dialect.sum?.('weight') ?? 'SUM(weight)'} AS ${FREQUENCY}${each(({ field, i }) => `hashed.field_${i} AS ${identifier(field)}`)},
    CAST(NULL AS STRING) AS ${MANIFEST_COLUMN}
FROM ${HASHED} AS hashed${groupBy(parts.map(({ i }) => i + 2))} HAVING COUNT(*) > 0
UNION ALL
SELECT 0, ${'NULL, '.repeat(parts.length)}${checks.length > 0 ? `CASE ${checks.join('')}ELSE ${json} END` : json}
FROM shapes CROSS JOIN counts`;
  // Unsorted groups in a file would reveal something of the source's order. A table in BigQuery has no order.
  const positions = [...parts.map(({ i }) => i + 2), 1].join(', ');
  const order = dialect.sortClause === undefined ? '' : `\n${dialect.sortClause} ${positions}`;
  return {
    sql: `WITH ${source}, ${spelled}, ${HASHED} AS (\n  ${hashed}\n), ${result}${order}`,
    hashed: `WITH ${source}, ${spelled}\n${hashed}`,
    rest: `WITH ${source}, ${result}${order}`,
  };
}
