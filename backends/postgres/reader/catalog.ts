// Reads PostgreSQL's system catalogs for the relations in a database, this role's privileges on them, and their
// columns' types and comments. Indexes and constraints are read in structure.ts.

import type { PostgresSession } from '../session.js';
import { identifier } from '../client.js';
import { fromPostgres } from '../types.js';
import type { NamedCheck } from '../../../src/schema/structure.js';
import type { Column, TableName } from '../../../src/schema/types.js';

/** A table, partitioned table, view, materialized view or foreign table. */
export interface Relation {
  oid: number;
  schema: string;
  table: string;
  /** Whether the search path finds it by its bare name. */
  visible: boolean;
  /** As in `pg_class.relkind`. */
  kind: string;
  /** False for a partition, and for what an extension owns. */
  isOwn: boolean;
  isInUsableSchema: boolean;
  isReadable: boolean;
  /** Whether row-level security applies to this role. */
  hidesRows: boolean;
}

/** SQL for whether the catalog row `c` belongs to no extension. */
export const NOT_IN_EXTENSION =
  "NOT EXISTS (SELECT FROM pg_depend WHERE objid = c.oid AND classid = c.tableoid AND deptype = 'e')";

/** SQL for whether the pg_constraint row `k` is enforced. The column exists only from PostgreSQL 18 on. */
export const IS_ENFORCED = "coalesce((to_jsonb(k) ->> 'conenforced')::boolean, true)";

export function nameOf({ schema, table, visible }: Relation): TableName {
  return { table, schema: visible ? undefined : schema };
}

export interface PostgresColumn extends Column {
  /** The built-in or extension type under any domains. */
  base: string;
  collationSql?: string;
}

export async function listRelations(client: PostgresSession): Promise<Relation[]> {
  const { rows } = await client.query<Relation>(`
    SELECT c.oid, n.nspname AS schema, c.relname AS table, pg_table_is_visible(c.oid) AS visible, relkind AS kind,
      NOT relispartition AND ${NOT_IN_EXTENSION} AS "isOwn", has_schema_privilege(n.oid, 'USAGE') AS "isInUsableSchema",
      NOT EXISTS (SELECT FROM pg_attribute WHERE attrelid = c.oid AND attnum > 0 AND NOT attisdropped
        AND NOT has_column_privilege(c.oid, attnum, 'SELECT')) AS "isReadable",
      row_security_active(c.oid) AS "hidesRows"
    FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
    WHERE c.relkind IN ('r', 'p', 'v', 'm', 'f') AND n.nspname !~ '^(pg_|information_schema$)'
    ORDER BY 2, 3`);
  return rows;
}

interface TypeRow {
  name: string;
  kind: string;
  base: number;
  baseModifier: number;
  element: number | null;
  labels: string[];
  isRequired: boolean;
  checks: NamedCheck[];
}

/** Follows domains and arrays down to the base type, collecting each domain's checks and NOT NULL on the way. */
async function resolveType(
  client: PostgresSession,
  oid: number,
  modifier: number,
): Promise<Pick<PostgresColumn, 'base' | 'type' | 'domain'> & { nullable?: false }> {
  const { rows } = await client.query<TypeRow>(
    `SELECT typname AS name, typtype AS kind, typbasetype AS base, typtypmod AS "baseModifier",
       CASE WHEN typcategory = 'A' THEN typelem END AS element,
       ARRAY(SELECT enumlabel::text FROM pg_enum WHERE enumtypid = t.oid ORDER BY enumsortorder) AS labels, typnotnull AS "isRequired",
       ARRAY(SELECT json_build_object('name', conname, 'sql', pg_get_expr(conbin, 0)) FROM pg_constraint
         WHERE contypid = t.oid AND contype = 'c' ORDER BY conname) AS checks
     FROM pg_type t WHERE oid = $1`,
    [oid],
  );
  const [{ name, kind, base, baseModifier, element, labels, isRequired, checks }] = rows as [TypeRow];
  if (kind === 'd') {
    const inner = await resolveType(client, base, baseModifier);
    const domain = { name, checks: [...(inner.domain?.checks ?? []), ...checks] };
    return { ...inner, domain, ...(isRequired && { nullable: false }) };
  }
  if (kind === 'e') return { base: 'enum', type: { kind: 'enum', labels, name } };
  if (element === null) return { base: name, type: fromPostgres(name, modifier) };
  const { type } = await resolveType(client, element, modifier);
  return { base: 'array', type: { kind: 'list', element: type } };
}

interface ColumnRow {
  name: string;
  declared: string;
  nullable: boolean;
  oid: number;
  modifier: number;
  collation: string | null;
  collationSchema: string;
  generated: string | null;
  isVirtual: boolean;
  identity: Column['identity'] | null;
}

/** A column gets a `collation` only if that is nondeterministic, so that different bytes may compare equal. */
export async function listColumns(
  client: PostgresSession,
  relation: Pick<Relation, 'oid'>,
): Promise<PostgresColumn[]> {
  const { rows } = await client.query<ColumnRow>(
    `SELECT attname AS name, format_type(atttypid, atttypmod) AS declared, NOT attnotnull AS nullable,
       atttypid AS oid, atttypmod AS modifier,
       collname AS collation, collnamespace::regnamespace::text AS "collationSchema",
       CASE WHEN attgenerated <> '' THEN pg_get_expr(adbin, adrelid) END AS generated, attgenerated = 'v' AS "isVirtual",
       CASE WHEN attidentity = 'a' THEN 'always' WHEN attidentity = 'd' THEN 'default'
         WHEN pg_get_expr(adbin, adrelid) ~ '^nextval\\(' THEN 'serial' END AS identity
     FROM pg_attribute LEFT JOIN pg_attrdef ON adrelid = attrelid AND adnum = attnum
       LEFT JOIN pg_collation c ON c.oid = attcollation AND NOT collisdeterministic
     WHERE attrelid = $1 AND attnum > 0 AND NOT attisdropped ORDER BY attnum`,
    [relation.oid],
  );
  const columns: PostgresColumn[] = [];
  for (const { oid, modifier, collation, collationSchema, generated, isVirtual, identity, ...own } of rows) {
    const resolved = await resolveType(client, oid, modifier);
    const collated = collation !== null && {
      collation,
      collationSql: `${collationSchema}.${identifier(collation)}`,
    };
    columns.push({
      ...own,
      ...resolved,
      ...collated,
      generated: generated ?? undefined,
      ...(isVirtual && { isVirtual }),
      identity: identity ?? undefined,
    });
  }
  return columns;
}

export async function listComments(client: PostgresSession, { oid }: Relation): Promise<[string, string][]> {
  const text = `SELECT attname, col_description(attrelid, attnum) FROM pg_attribute
    WHERE attrelid = $1 AND attnum > 0 AND col_description(attrelid, attnum) IS NOT NULL`;
  return (await client.query<[string, string]>({ text, rowMode: 'array' }, [oid])).rows;
}
