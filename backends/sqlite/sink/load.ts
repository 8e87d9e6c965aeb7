// Loads a twin's tables into an open SQLite transaction: it creates and fills new tables, fills the empty ones that the
// user made, and then adds indexes and statistics.
import type { DuckDb } from '../../../src/duckdb/duckdb.js';
import { InputError, messageOf } from '../../../src/errors/input-error.js';
import type { Plan } from '../../../src/plan/plan.js';
import { findName } from '../../../src/schema/columns.js';
import { leftOutNotices } from '../../../src/schema/structure.js';
import { fullName } from '../../../src/schema/types.js';
import { fitToExisting, type ExistingTable } from '../../../src/sinks/schema/existing.js';
import { markOf } from '../../../src/sinks/schema/mark.js';
import {
  dropUnsupportedDdl,
  fallbackPlan,
  leftOutItem,
  runDdlSteps,
  withoutGeneratedColumns,
} from '../../../src/sinks/schema/supported-ddl.js';
import { identifier, isRefusal, literal, rowsOf, sqliteError, valueOf, type Database } from '../client.js';
import { listTriggers } from '../reader/catalog.js';
import { createTable, indexSteps, isWideKey } from './ddl.js';
import { insertRows } from './insert.js';

export interface Load {
  duckdb: DuckDb;
  database: Database;
  /** The real path of the finished file, which a twin's mark names. */
  file: string;
  /** The user's empty tables, by the name of the twin's table that fills each. */
  existing: Map<string, ExistingTable>;
}

/** Returns the plan that worked. It lacks any check that the rows break, and any generated column that SQLite refuses. */
async function createAndFill(load: Load, plan: Plan): Promise<Plan> {
  const { duckdb, database, file } = load;
  const [name, table] = [fullName(plan), identifier(fullName(plan))];
  const again = (simpler: Plan): Promise<Plan> => {
    database.exec(`PRAGMA ignore_check_constraints = OFF; DROP TABLE IF EXISTS ${table}`);
    return createAndFill(load, simpler);
  };
  try {
    database.exec(
      `${createTable(plan, markOf([file, name], { rows: plan.rows }))}; PRAGMA ignore_check_constraints = ON`,
    );
    await insertRows(duckdb, database, withoutGeneratedColumns(plan));
    database.exec('PRAGMA ignore_check_constraints = OFF');
  } catch (error) {
    const simpler = isRefusal(error) ? fallbackPlan(plan) : undefined;
    if (simpler) return again(simpler);
    throw sqliteError(error, `load ${name}`);
  }
  const { structure } = plan;
  const broken = structure.checks.filter(({ sql }) =>
    valueOf(database, `SELECT 1 FROM ${table} WHERE NOT (${sql})`),
  );
  if (broken.length === 0) return plan;
  const checks = structure.checks.filter((check) => !broken.includes(check));
  const leftOut = [...structure.leftOut, ...broken.map((check) => leftOutItem(plan, 'check', check.name))];
  return again({ ...plan, structure: { ...structure, checks, leftOut } });
}

/** The table's triggers are dropped for the load and then created again, so that they change no row. */
async function fillExisting(
  { duckdb, database }: Load,
  given: Plan,
  table: ExistingTable,
): Promise<string[]> {
  const { plan, notices } = fitToExisting(given, table);
  const triggers = listTriggers(database).filter((trigger) => findName(trigger.table, [fullName(plan)]));
  for (const { name } of triggers) database.exec(`DROP TRIGGER ${identifier(name)}`);
  await insertRows(duckdb, database, plan).catch((error: unknown) => {
    throw sqliteError(error, `load ${fullName(plan)}`);
  });
  for (const { sql } of triggers) database.exec(sql);
  // A constraint with ON CONFLICT IGNORE or REPLACE drops rows without an error.
  if (valueOf(database, `SELECT count(*) FROM ${identifier(fullName(plan))}`) !== plan.rows)
    throw new InputError(
      `an ON CONFLICT clause of ${fullName(plan)} would drop some of the twin's rows. Load into a new file.`,
    );
  return notices;
}

/** SQLite checks foreign keys only for connections that ask, so its tables may hold orphans, and so may their twins. */
function orphanNotices(database: Database, table: string): string[] {
  try {
    const parents = rowsOf<{ parent: string }>(
      database,
      `SELECT DISTINCT parent FROM pragma_foreign_key_check(${literal(table)})`,
    );
    return parents.map(({ parent }) => `Some rows of ${table} break its foreign key to ${parent}.`);
  } catch (error) {
    if (isRefusal(error)) return [`The foreign keys of ${table} are not validated: ${messageOf(error)}.`];
    throw error;
  }
}

/** Returns the notices. */
export async function loadTables(load: Load, given: Plan[]): Promise<string[]> {
  const { database, existing } = load;
  const [created, notices]: [Plan[], string[]] = [[], []];
  for (const plan of dropUnsupportedDdl(given, { system: 'sqlite', canTry: true, canPartition: () => false }))
    if (!existing.has(fullName(plan))) created.push(await createAndFill(load, plan));
  for (const plan of given) {
    const table = existing.get(fullName(plan));
    if (table) notices.push(...(await fillExisting(load, plan, table)));
  }

  const taken = new Set(
    rowsOf<{ name: string }>(database, 'SELECT name FROM sqlite_schema').map(({ name }) =>
      name.toLowerCase(),
    ),
  );
  const attempt = (sql: string): Promise<string | undefined> => {
    try {
      database.exec(sql);
      return Promise.resolve(undefined);
    } catch (error) {
      if (!isRefusal(error)) throw error;
      return Promise.resolve(messageOf(error));
    }
  };
  notices.push(
    ...(await runDdlSteps(
      created.flatMap((plan) => indexSteps(plan, taken)),
      attempt,
    )),
  );
  for (const table of given.map(fullName)) {
    notices.push(...orphanNotices(database, table));
    database.exec(`ANALYZE ${identifier(table)}`);
  }
  const wide = created.flatMap((plan) =>
    plan.columns
      .filter((column) => isWideKey(column) && plan.system !== 'sqlite')
      .map(({ name }) => `${fullName(plan)}.${name}`),
  );
  return [
    ...leftOutNotices(created.flatMap(({ structure }) => structure.leftOut)),
    ...wide.map(
      (name) => `${name} is created as text, since SQLite would round numbers as long as its type allows.`,
    ),
    ...notices,
  ];
}
