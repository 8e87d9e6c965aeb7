// Reads a PostgreSQL table's indexes, foreign keys, checks, partitioning and physical order from the catalogs, in
// the form that a manifest stores. It also lists what a twin will not have, such as triggers and policies.

import type pg from 'pg';
import type { PostgresSession } from '../session.js';
import type { ForeignKey, Index, LeftOut, NamedCheck } from '../../../src/schema/structure.js';
import { fullName, type Column } from '../../../src/schema/types.js';
import { shareableDefinition, type TableDefinition } from '../../../src/readers/declared.js';
import { IS_ENFORCED, NOT_IN_EXTENSION, nameOf, type Relation } from './catalog.js';
import { readPartitions } from './partitions.js';

// In the queries below, $1 is an array of oids: the table's first, and then those of its leaf partitions.

const DEFERRAL = "CASE WHEN condeferred THEN 'deferred' WHEN condeferrable THEN 'immediate' END";
const VALIDITY = `'isUnchecked', nullif(NOT convalidated, false), 'isUnenforced', nullif(NOT ${IS_ENFORCED}, false)`;
const columnNames = (numbers: string, table: string): string =>
  `ARRAY(SELECT attname FROM unnest(${numbers}) WITH ORDINALITY k(number, place)
    JOIN pg_attribute ON attrelid = ${table} AND attnum = number ORDER BY place)`;
const action = (code: string): string =>
  `CASE ${code} WHEN 'r' THEN 'RESTRICT' WHEN 'c' THEN 'CASCADE' WHEN 'n' THEN 'SET NULL' WHEN 'd' THEN 'SET DEFAULT' END`;

const INDEXES = `
  SELECT indrelid AS owner, json_strip_nulls(json_build_object(
    'name', c.relname,
    'kind', CASE WHEN indisprimary THEN 'primary' WHEN indisunique THEN 'unique' ELSE 'plain' END,
    'isConstraint', nullif(contype = 'u', false),
    'deferrable', ${DEFERRAL},
    'nullsNotDistinct', nullif((to_jsonb(i) ->> 'indnullsnotdistinct')::boolean, false),
    'method', nullif(amname, 'btree'),
    'where', pg_get_expr(indpred, indrelid),
    'include', nullif(${columnNames('(indkey::int2[])[indnkeyatts:]', 'indrelid')}, '{}'),
    'parts', (SELECT json_agg(json_build_object(
        'column', (SELECT attname FROM pg_attribute WHERE attrelid = indrelid AND attnum = indkey[n]),
        'expression', CASE WHEN indkey[n] = 0 THEN pg_get_indexdef(indexrelid, n + 1, false) END,
        'descending', nullif(indoption[n] & 1 = 1, false),
        'nullsSwapped', nullif(indoption[n] IN (1, 2), false),
        'operatorClass', (SELECT opcname FROM pg_opclass WHERE oid = indclass[n] AND NOT opcdefault)) ORDER BY n)
      FROM generate_series(0, indnkeyatts - 1) AS n))) AS item
  FROM pg_index i JOIN pg_class c ON c.oid = indexrelid JOIN pg_am a ON a.oid = relam
    LEFT JOIN pg_constraint ON conindid = indexrelid AND contype IN ('p', 'u')
  WHERE indrelid = ANY ($1) AND indisvalid AND NOT indisexclusion AND (indrelid = $1[1] OR NOT c.relispartition)
  ORDER BY NOT indisprimary, c.relname`;

const FOREIGN_KEYS = `
  SELECT conrelid AS owner, json_strip_nulls(json_build_object(
    'name', conname,
    'columns', ${columnNames('conkey', 'conrelid')},
    'parent', json_build_object('table', relname, 'schema', CASE WHEN NOT pg_table_is_visible(p.oid) THEN nspname END),
    'references', ${columnNames('confkey', 'confrelid')},
    'onDelete', ${action('confdeltype')},
    'onUpdate', ${action('confupdtype')},
    'deferrable', ${DEFERRAL},
    'matchFull', nullif(confmatchtype = 'f', false),
    ${VALIDITY})) AS item
  FROM pg_constraint k JOIN pg_class p ON p.oid = confrelid JOIN pg_namespace n ON n.oid = relnamespace
  WHERE conrelid = ANY ($1) AND contype = 'f' AND conparentid = 0 ORDER BY conname`;

const CHECKS = `
  SELECT conrelid AS owner, json_strip_nulls(json_build_object('name', conname, 'sql', pg_get_expr(conbin, conrelid), ${VALIDITY})) AS item
  FROM pg_constraint k WHERE conrelid = ANY ($1) AND contype = 'c' AND (conrelid = $1[1] OR conislocal) ORDER BY conname`;

/** From PostgreSQL 18 on, a column may be marked NOT NULL and still hold nulls. */
const UNCHECKED_NOT_NULLS = `
  SELECT conname AS name, quote_ident(attname) || ' IS NOT NULL' AS sql, true AS "isUnchecked", attname AS "notNull"
  FROM pg_constraint JOIN pg_attribute ON attrelid = conrelid AND attnum = conkey[1]
  WHERE conrelid = $1[1] AND contype = 'n' AND NOT convalidated ORDER BY conname`;

const LEFT_OUT = `
  SELECT 'trigger' AS kind, tgname::text AS name FROM pg_trigger WHERE tgrelid = ANY ($1) AND NOT tgisinternal
  UNION SELECT 'exclusion constraint', conname FROM pg_constraint WHERE conrelid = ANY ($1) AND contype = 'x'
  UNION SELECT 'policy', polname FROM pg_policy WHERE polrelid = ANY ($1)
  UNION SELECT 'rule', rulename FROM pg_rewrite WHERE ev_class = ANY ($1) AND rulename <> '_RETURN'
  UNION SELECT 'extended statistics', stxname FROM pg_statistic_ext WHERE stxrelid = ANY ($1)
  UNION SELECT 'inheritance', relname FROM pg_inherits JOIN pg_class ON oid = inhparent WHERE inhrelid = $1[1] AND relkind = 'r'
  UNION SELECT 'default', attname FROM pg_attrdef JOIN pg_attribute ON attrelid = adrelid AND attnum = adnum
    WHERE adrelid = $1[1] AND attgenerated = '' AND pg_get_expr(adbin, adrelid) !~ '^nextval\\('
  ORDER BY 1, 2`;

/**
 * Finds the key column that the rows are stored in order of. A correlation this near to 1 comes from the order of
 * insertion or from CLUSTER, and not from chance.
 */
const SORTED_BY = `
  SELECT attname AS name FROM pg_stats WHERE schemaname = $1 AND tablename = $2 AND correlation > 0.9 AND n_distinct NOT BETWEEN 0 AND 10
    AND attname = ANY ($3) ORDER BY correlation DESC, array_position($3, attname) LIMIT 1`;

/** In the result, `partitionSql` is SQL for the index of a row's leaf partition. */
export async function readStructure(
  client: PostgresSession,
  relation: Relation,
  columns: Column[],
): Promise<TableDefinition & { partitionSql?: string }> {
  const table = nameOf(relation);
  const { partitioning, leaves } =
    relation.kind === 'p' ? await readPartitions(client, relation.oid, columns) : { leaves: [] };
  const read = async <Row extends pg.QueryResultRow>(sql: string): Promise<Row[]> =>
    (await client.query<Row>(sql.replaceAll('$1', '($1::oid[])'), [[relation.oid, ...leaves]])).rows;
  const leftOut = (await read<LeftOut>(LEFT_OUT)).map(({ kind, name }) => ({
    kind,
    name: `${fullName(table)}.${name}`,
  }));
  if (relation.kind === 'p' && !partitioning) leftOut.push({ kind: 'partitioning', name: fullName(table) });

  /**
   * Reads one kind of index or constraint. One that every partition declares for itself counts as the table's own,
   * and one that only some declare is listed as left out. `all` holds both.
   */
  async function readForTable<Item extends { name: string }>(
    kind: string,
    sql: string,
  ): Promise<{ items: Item[]; all: Item[] }> {
    const rows = await read<{ owner: number; item: Item }>(sql);
    const alike = new Map<string, typeof rows>();
    for (const row of rows) {
      const key = JSON.stringify({ ...row.item, name: row.owner === relation.oid && row.item.name });
      alike.set(key, [...(alike.get(key) ?? []), row]);
    }
    const items = [...alike.values()].flatMap((same) => {
      const owners = new Set(same.map(({ owner }) => owner));
      if (owners.has(relation.oid) || owners.size === leaves.length) return same[0]?.item ?? [];
      for (const { item } of same)
        leftOut.push({ kind: `${kind} of some partitions`, name: `${fullName(table)}.${item.name}` });
      return [];
    });
    return { items, all: rows.map(({ item }) => item) };
  }

  const indexes = (await readForTable<Index>('index', INDEXES)).items;
  const foreignKeys = await readForTable<ForeignKey>('foreign key', FOREIGN_KEYS);
  const checks = (await readForTable<NamedCheck>('check', CHECKS)).items;
  const structure = { indexes, foreignKeys: foreignKeys.items, checks, partitioning, leftOut };
  const referencing = foreignKeys.all.flatMap((key) => key.columns);
  const declared = shareableDefinition(table, 'postgres', columns, structure, referencing);
  const parameters = [relation.schema, relation.table, declared.keys];
  const sorted = await client.query<{ name: string }>(SORTED_BY, parameters);
  const notNulls = await read<NamedCheck>(UNCHECKED_NOT_NULLS);
  return {
    ...declared,
    columns: declared.columns.map((column) =>
      notNulls.some(({ notNull }) => notNull === column.name) ? { ...column, nullable: true } : column,
    ),
    structure: {
      ...declared.structure,
      checks: [...declared.structure.checks, ...notNulls],
      sortedBy: sorted.rows[0]?.name,
    },
    partitionSql: `array_position('{${leaves.join()}}'::oid[], tableoid) - 1`,
  };
}

/** The functions and procedures that the database's users wrote. */
export async function listRoutines(client: PostgresSession): Promise<LeftOut[]> {
  const { rows } = await client.query<LeftOut>(`
    SELECT DISTINCT 'routine' AS kind, CASE WHEN pg_function_is_visible(c.oid) THEN '' ELSE nspname || '.' END || proname AS name
    FROM pg_proc c JOIN pg_namespace n ON n.oid = pronamespace
    WHERE nspname !~ '^(pg_|information_schema$)' AND ${NOT_IN_EXTENSION} ORDER BY 2`);
  return rows;
}
