// Loads a twin into PostgreSQL tables that the user has already created. Their triggers and NOT VALID constraints are
// suspended for the load, parents are loaded first, and sequences are advanced past the new rows.
import { identifier, literal } from '../client.js';
import { postgresWriteError } from '../errors.js';
import type { Plan } from '../../../src/plan/plan.js';
import { IS_ENFORCED } from '../reader/catalog.js';
import { fullName } from '../../../src/schema/types.js';
import { fitToExisting, loadOrder } from '../../../src/sinks/schema/existing.js';
import { advanceSequenceSql, tableName } from './ddl.js';
import { columnList, type PostgresLoader } from './loader.js';
import type { PostgresSurvey } from './survey.js';

/**
 * Disables the user's INSERT triggers, which could change keys or add rows. Returns the statements that restore them.
 */
async function disableTriggers(loader: PostgresLoader, oids: number[], notices: string[]): Promise<string[]> {
  const { rows } = await loader.client.query<{ table: string; name: string; mode: string }>(
    `SELECT tgrelid::regclass::text AS table, tgname AS name, tgenabled AS mode FROM pg_trigger
     WHERE NOT tgisinternal AND tgenabled IN ('O', 'A') AND tgtype & 4 > 0 AND coalesce(pg_partition_root(tgrelid), tgrelid) = ANY ($1::oid[])`,
    [oids],
  );
  const restore: string[] = [];
  for (const { table, name, mode } of rows) {
    const reason = await loader.attempt(`ALTER TABLE ONLY ${table} DISABLE TRIGGER ${identifier(name)}`);
    if (reason === undefined)
      restore.push(
        `ALTER TABLE ONLY ${table} ENABLE ${mode === 'A' ? 'ALWAYS ' : ''}TRIGGER ${identifier(name)}`,
      );
    else notices.push(`The trigger ${name} ran on the twin's rows, and may have changed them: ${reason}.`);
  }
  return restore;
}

/**
 * Drops the NOT VALID constraints, which the source's older rows may break but which would refuse the same rows
 * as new ones. Gives the statements that add them again.
 */
async function dropNotValidConstraints(
  loader: PostgresLoader,
  oids: number[],
  notices: string[],
): Promise<string[]> {
  type Row = { table: string; name: string; definition: string; comment: string | null };
  const { rows } = await loader.client.query<Row>(
    `SELECT conrelid::regclass::text AS table, conname AS name, pg_get_constraintdef(oid) AS definition,
       obj_description(oid, 'pg_constraint') AS comment
     FROM pg_constraint k WHERE NOT convalidated AND ${IS_ENFORCED} AND coninhcount = 0
       AND coalesce(pg_partition_root(conrelid), conrelid) = ANY ($1::oid[]) ORDER BY oid`,
    [oids],
  );
  const restore: string[] = [];
  for (const { table, name, definition, comment } of rows) {
    // A user who does not own the table can still load rows that keep to it.
    if ((await loader.attempt(`ALTER TABLE ${table} DROP CONSTRAINT ${identifier(name)}`)) !== undefined)
      continue;
    restore.push(`ALTER TABLE ${table} ADD CONSTRAINT ${identifier(name)} ${definition}`);
    if (comment !== null)
      restore.push(`COMMENT ON CONSTRAINT ${identifier(name)} ON ${table} IS ${literal(comment)}`);
    notices.push(
      `The constraint ${name} on ${table} is NOT VALID, so the new rows were not checked against it.`,
    );
  }
  return restore;
}

/**
 * Loads tables that reference each other. A foreign key is checked when its statement ends, so their rows go into
 * temporary tables, and from there into all the tables with one statement.
 */
async function loadCycle(loader: PostgresLoader, plans: Plan[], schema: string): Promise<void> {
  const inserts: string[] = [];
  for (const [index, plan] of plans.entries()) {
    const [name, columns] = [tableName(plan, schema), columnList(plan)];
    const rows = `pg_temp.keytwin_rows_${index}`;
    await loader.run([`CREATE TABLE ${rows} AS SELECT ${columns} FROM ${name} LIMIT 0`]);
    await loader.copy(plan, rows);
    inserts.push(
      `into_${index} AS (INSERT INTO ${name} (${columns}) OVERRIDING SYSTEM VALUE SELECT * FROM ${rows})`,
    );
  }
  await loader.run([
    `WITH ${inserts.join(', ')} SELECT`,
    ...plans.map((_, index) => `DROP TABLE pg_temp.keytwin_rows_${index}`),
  ]);
}

/** Loads the tables that the user made, parents first. Returns notices. */
export async function loadExisting(
  loader: PostgresLoader,
  given: Plan[],
  { existing, schema }: PostgresSurvey,
): Promise<string[]> {
  const notices: string[] = [];
  const plans = new Map<string, Plan>();
  for (const plan of given) {
    const table = existing.get(fullName(plan));
    const fitted = table && fitToExisting(plan, table);
    notices.push(...(fitted?.notices ?? []));
    if (fitted && plan.rows > 0) plans.set(fullName(plan), fitted.plan);
  }
  const tables = [...existing].filter(([name]) => plans.has(name));
  const oids = tables.map(([, { oid }]) => oid);
  const restore = [
    ...(await disableTriggers(loader, oids, notices)),
    ...(await dropNotValidConstraints(loader, oids, notices)),
  ];
  const order = loadOrder(new Map(tables.map(([name, { parents }]) => [name, parents])));
  for (const { tables: names, isCycle } of order) {
    const group = names.map((name) => plans.get(name) as Plan);
    const first = group[0] as Plan;
    const loading = isCycle ? loadCycle(loader, group, schema) : loader.copy(first, tableName(first, schema));
    await loading.catch((error: unknown) => {
      throw postgresWriteError(error, `load ${names.join(', ')}`);
    });
  }
  await loader.run(['SET CONSTRAINTS ALL IMMEDIATE', ...restore]);
  return notices;
}

/** Makes each sequence that numbers a column of the table continue after its rows. A rollback does not undo this. */
export async function advanceSequences(loader: PostgresLoader, table: string): Promise<string[]> {
  const { rows } = await loader.client.query<{ column: string; sequence: string }>(
    `SELECT * FROM (
       SELECT attname AS column, coalesce(pg_get_serial_sequence($1::text, attname),
         (SELECT min(refobjid::regclass::text) FROM pg_attrdef d JOIN pg_depend ON objid = d.oid AND classid = d.tableoid
            JOIN pg_sequence ON seqrelid = refobjid WHERE adrelid = attrelid AND adnum = attnum)) AS sequence
       FROM pg_attribute WHERE attrelid = $1::text::regclass AND attnum > 0 AND NOT attisdropped
         AND atttypid = ANY ('{int2,int4,int8,numeric}'::regtype[])) AS columns
     WHERE sequence IS NOT NULL`,
    [table],
  );
  const notices: string[] = [];
  for (const { column, sequence } of rows) {
    // Tables may share a sequence, so it never goes back.
    const reason = await loader.attempt(
      `${advanceSequenceSql(literal(sequence), table, column)} AND max(${identifier(column)}) >= (SELECT last_value FROM ${sequence})`,
    );
    if (reason !== undefined)
      notices.push(`The sequence ${sequence} may give numbers that are taken: ${reason}.`);
  }
  return notices;
}
