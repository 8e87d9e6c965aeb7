// Looks at a PostgreSQL database before a load, and changes nothing. It sorts the tables that exist into the user's
// empty ones and earlier twins, and lists the names and types that are in use.
import type { PostgresSession } from '../session.js';
import { InputError } from '../../../src/errors/input-error.js';
import { IS_ENFORCED, listColumns } from '../reader/catalog.js';
import { boundsFrom } from '../../../src/readers/catalog-sql.js';
import { fullName, type TableName } from '../../../src/schema/types.js';
import type { SurveyPurpose } from '../../../src/sinks/database.js';
import type { ExistingTable } from '../../../src/sinks/schema/existing.js';
import { approveReplacement, isTwinAt, type TableContents } from '../../../src/sinks/schema/mark.js';
import { tableName } from './ddl.js';
import { contentsOf, identityOf } from './mark.js';
import type { TargetCatalog } from './types.js';

export interface PostgresSurvey {
  schema: string;
  /** The quoted names of earlier twins. */
  replaced: string[];
  /** Notices about rows in those twins that keytwin may not have written. */
  notices: string[];
  /** The user's own empty tables, by their full names. */
  existing: Map<string, ExistingTable & { oid: number }>;
}

/** Finds the tables that have the twin's names. Fails unless each may be loaded or replaced. */
export async function survey(
  client: PostgresSession,
  tables: TableName[],
  overwrite: boolean | undefined,
  purpose: SurveyPurpose = 'load',
): Promise<PostgresSurvey> {
  const schema = (await client.query<{ name: string | null }>('SELECT current_schema() AS name')).rows[0]
    ?.name;
  if (!schema)
    throw new InputError(
      "the database's search_path has no schema that this user may use. Create one, or ask for the grant.",
    );
  const result: PostgresSurvey = { schema, replaced: [], notices: [], existing: new Map() };
  const found = new Map<number, { name: string; parents: number[] }>();
  for (const table of tables) {
    const name = tableName(table, schema);
    type Row = { oid: number; comment: string | null; isPlain: boolean; checks: string[]; parents: number[] };
    const { rows } = await client.query<Row>(
      `SELECT oid, obj_description(oid, 'pg_class') AS comment, relkind IN ('r', 'p') AND NOT row_security_active(oid) AS "isPlain",
         ARRAY(SELECT pg_get_expr(conbin, conrelid) FROM pg_constraint k WHERE conrelid = c.oid AND contype = 'c' AND ${IS_ENFORCED}) AS checks,
         ARRAY(SELECT confrelid FROM pg_constraint k WHERE contype = 'f' AND ${IS_ENFORCED}
           AND (conrelid = c.oid OR conrelid IN (SELECT relid FROM pg_partition_tree(c.oid)))) AS parents
       FROM pg_class c WHERE oid = to_regclass($1)`,
      [name],
    );
    const [relation] = rows;
    if (relation === undefined) continue;
    const identity = await identityOf(client, name);
    const { oid, comment, isPlain, checks, parents } = relation;
    const isEmpty = isPlain && (await client.query(`SELECT FROM ${name} LIMIT 1`)).rowCount === 0;
    const contents = (): Promise<TableContents> => contentsOf(client, name);
    const occupant = { name: fullName(table), identity, comment, isEmpty, contents };
    const notices = await approveReplacement(occupant, overwrite, purpose);
    if (notices) {
      result.notices.push(...notices);
      result.replaced.push(name);
      continue;
    }
    const columns = await listColumns(client, relation);
    const [bounds, isTwin] = [boundsFrom('postgres', columns, checks), isTwinAt(identity, comment)];
    result.existing.set(fullName(table), { oid, isTwin, columns, bounds, parents: [] });
    found.set(oid, { name: fullName(table), parents });
  }
  for (const { name, parents } of found.values())
    result.existing.get(name)?.parents.push(...parents.flatMap((oid) => found.get(oid)?.name ?? []));
  return result;
}

export async function readTargetCatalog(client: PostgresSession, schema: string): Promise<TargetCatalog> {
  const names = async (sql: string, values: string[] = []): Promise<string[]> =>
    (await client.query<{ name: string }>(sql, values)).rows.map(({ name }) => name);
  const inSchema = '(SELECT oid FROM pg_namespace WHERE nspname = $1)';
  const { rows } = await client.query<{ name: string; labels: string[] | null; base: string | null }>(
    `SELECT typname AS name, (SELECT array_agg(enumlabel::text ORDER BY enumsortorder) FROM pg_enum WHERE enumtypid = t.oid) AS labels,
       CASE WHEN typtype = 'd' THEN replace(format_type(typbasetype, typtypmod), ' without time zone', '') END AS base
     FROM pg_type t WHERE typnamespace = ${inSchema}`,
    [schema],
  );
  const [version] = await names("SELECT current_setting('server_version_num') AS name");
  return {
    schema,
    isBefore18: Number(version) < 180_000,
    types: new Map(
      rows.map(({ name, labels, base }) => [name, labels ? JSON.stringify(labels) : (base ?? '')]),
    ),
    relations: await names(`SELECT relname AS name FROM pg_class WHERE relnamespace = ${inSchema}`, [schema]),
    extensionTypes: await names(
      "SELECT typname AS name FROM pg_type WHERE typtype <> 'p' AND typnamespace <> 'pg_catalog'::regnamespace",
    ),
  };
}
