// The queries with which the MySQL sink looks at a database before and during a load: which tables exist and whose
// they are, what the server offers, and which names are in use. It also takes the lock that keeps two loads apart.
import { identifier, literal, type MysqlSession } from '../client.js';
import { InputError } from '../../../src/errors/input-error.js';
import { quoted } from '../../../src/errors/wording.js';
import { checksIn, definitionOf, foreignKeysIn, listColumns } from '../reader/catalog.js';
import { boundsFrom } from '../../../src/readers/catalog-sql.js';
import type { ForeignKey } from '../../../src/schema/structure.js';
import { fullName, type TableName } from '../../../src/schema/types.js';
import type { SurveyPurpose } from '../../../src/sinks/database.js';
import type { ExistingTable } from '../../../src/sinks/schema/existing.js';
import {
  approveReplacement,
  isMark,
  isTwinAt,
  type TableContents,
  type TableIdentity,
} from '../../../src/sinks/schema/mark.js';
import type { ServerFeatures } from './columns.js';
import { undoJournal } from './journal.js';
import { primaryKeySetting } from './primary-key.js';

/** MySQL cannot roll back a CREATE TABLE, so tables are loaded under these names and renamed at once. */
export const PARTIAL = '_keytwin_partial_';

export interface MysqlSurvey {
  /** The server and the database. With a table's name, they make its identity. */
  identity: TableIdentity;
  notices: string[];
  /** Earlier twins. */
  replaced: string[];
  /** The user's own empty tables. */
  existing: Map<string, ExistingTable & { foreignKeys: ForeignKey[] }>;
}

async function tableComments(session: MysqlSession): Promise<Map<string, string>> {
  return new Map(
    await session.rows<[string, string]>(
      'SELECT table_name, table_comment FROM information_schema.tables WHERE table_schema = DATABASE()',
    ),
  );
}

/**
 * Drops the tables with temporary names, including those of a killed run. The lock ensures that no other run is using
 * them.
 */
export async function dropPartials(session: MysqlSession): Promise<void> {
  for (const [name, comment] of await tableComments(session)) {
    if (name.startsWith(PARTIAL) && isMark(comment)) await session.run(`DROP TABLE ${identifier(name)}`);
  }
}

export async function featuresOf(session: MysqlSession): Promise<ServerFeatures> {
  const types = new Set<string>();
  for (const type of ['uuid', 'inet4', 'inet6']) {
    await session.rows(`SELECT CAST(NULL AS ${type})`).then(
      () => types.add(type),
      () => undefined,
    );
  }
  return {
    types,
    keySetting: await primaryKeySetting(session),
    collations: new Set((await session.rows<[string]>('SHOW COLLATION')).map(([name]) => name)),
  };
}

async function lowerCaseNames(session: MysqlSession, sql: string): Promise<Set<string>> {
  return new Set((await session.rows<[string]>(sql)).map(([name]) => name.toLowerCase()));
}

export function foreignKeyNames(session: MysqlSession): Promise<Set<string>> {
  const sql =
    'SELECT constraint_name FROM information_schema.referential_constraints WHERE constraint_schema = DATABASE()';
  return lowerCaseNames(session, sql);
}

/** The names of the database's checks. Undefined on MariaDB, where each table has names of its own. */
export async function checkNames(session: MysqlSession): Promise<Set<string> | undefined> {
  if (String(await session.rows('SELECT version()')).includes('MariaDB')) return undefined;
  const sql =
    "SELECT constraint_name FROM information_schema.table_constraints WHERE constraint_schema = DATABASE() AND constraint_type = 'CHECK'";
  return lowerCaseNames(session, sql);
}

/** MySQL keeps a server id with its data. MariaDB has none, so there only the names identify a table. */
async function identityOf(session: MysqlSession): Promise<TableIdentity> {
  const [[, server = ''] = []] = await session.rows<string[]>("SHOW VARIABLES LIKE 'server_uuid'");
  return [server, String(await session.rows('SELECT DATABASE()'))];
}

export async function contentsOf(session: MysqlSession, table: string): Promise<TableContents> {
  const columns = await session.rows<[string]>(`SHOW COLUMNS FROM ${identifier(table)}`);
  const digests = columns.map(([name]) => `IFNULL(CRC32(CAST(${identifier(name)} AS BINARY)), '')`);
  const [[rows, checksum] = []] = await session.rows<string[]>(
    `SELECT COUNT(*), IFNULL(SUM(CRC32(CONCAT_WS(',', ${digests.join(', ')}))), 0) FROM ${identifier(table)}`,
  );
  return { rows: Number(rows), checksum };
}

/**
 * Fails if another table references one that is to be replaced, since its foreign key would follow the old table
 * through the rename.
 */
async function checkUnreferenced(session: MysqlSession, replaced: string[]): Promise<void> {
  const references = await session.rows<[string, string, string | number]>(
    `SELECT table_name, referenced_table_name, constraint_schema = DATABASE()
     FROM information_schema.referential_constraints WHERE unique_constraint_schema = DATABASE()`,
  );
  for (const [child, parent, isHere] of references) {
    const goesToo = Number(isHere) === 1 && (replaced.includes(child) || child.startsWith(PARTIAL));
    if (!replaced.includes(parent) || goesToo) continue;
    throw new InputError(
      `${quoted(child)} has a foreign key to ${quoted(parent)}, which this run would replace. Drop that key, or replace both tables.`,
    );
  }
}

/** Takes the database's lock. It waits, since the server may still be rolling back a run that was killed. */
export async function lockForLoad(session: MysqlSession, seconds = 10): Promise<void> {
  const [[locked] = []] = await session.rows<[string | number]>(
    `SELECT GET_LOCK(CONCAT(${literal(PARTIAL)}, LEFT(DATABASE(), 40)), ${seconds})`,
  );
  if (Number(locked) !== 1)
    throw new InputError('another keytwin run is loading this database. Wait for it to end.');
  await session.run('SET foreign_key_checks = 0');
}

/**
 * Locks the database against other runs, and finds the tables that have the twin's names. Fails unless each may be
 * loaded or replaced.
 */
export async function survey(
  session: MysqlSession,
  tables: TableName[],
  overwrite: boolean | undefined,
  purpose: SurveyPurpose = 'load',
): Promise<MysqlSurvey> {
  await session.run("SET sql_mode = CONCAT(@@sql_mode, ',NO_AUTO_VALUE_ON_ZERO')");
  if (purpose !== 'append') {
    await lockForLoad(session);
    await undoJournal(session);
  }

  const comments = await tableComments(session);
  const database = await identityOf(session);
  const result: MysqlSurvey = { identity: database, notices: [], replaced: [], existing: new Map() };
  for (const name of tables.map(fullName).filter((one) => comments.has(one))) {
    const comment = comments.get(name) ?? null;
    const identity = [...database, name];
    const isEmpty =
      comment !== 'VIEW' && (await session.rows(`SELECT 1 FROM ${identifier(name)} LIMIT 1`)).length === 0;
    const occupant = { name, identity, comment, isEmpty, contents: () => contentsOf(session, name) };
    const notices = await approveReplacement(occupant, overwrite, purpose);
    if (notices) {
      result.notices.push(...notices);
      result.replaced.push(name);
      continue;
    }
    const definition = await definitionOf(session, name);
    const columns = await listColumns(session, name, definition);
    const checks = checksIn(definition).map(({ sql }) => sql);
    const [bounds, isTwin] = [boundsFrom('mysql', columns, checks), isTwinAt(identity, comment)];
    const foreignKeys = foreignKeysIn(definition);
    result.existing.set(name, { columns, bounds, isTwin, parents: [], foreignKeys });
  }
  await checkUnreferenced(session, result.replaced);
  return result;
}

/** Foreign keys are not checked as rows go in, which lets them go in any order, so a join checks each. */
export async function hasOrphans(
  session: MysqlSession,
  table: string,
  parent: string,
  { columns, references }: ForeignKey,
): Promise<boolean> {
  const present = columns.map((name) => `child.${identifier(name)} IS NOT NULL`).join(' AND ');
  const joined = columns
    .map((name, i) => `parent.${identifier(references[i] ?? '')} = child.${identifier(name)}`)
    .join(' AND ');
  const sql = `SELECT 1 FROM ${identifier(table)} child WHERE ${present} AND NOT EXISTS (SELECT 1 FROM ${parent} parent WHERE ${joined}) LIMIT 1`;
  return (await session.rows(sql)).length > 0;
}
