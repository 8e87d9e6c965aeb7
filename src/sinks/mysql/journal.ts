import { identifier, literal, type MysqlSession } from '../../clients/mysql.js';
import { InputError, messageOf } from '../../errors/input-error.js';

// A trigger could change keys or add rows, and MySQL cannot switch one off. So it is dropped for the load, and a
// table holds its definition meanwhile. That also names the tables whose engine cannot roll a load back.

const JOURNAL = '_keytwin_journal';

/** Undoes what the journal records, if there is one: after a load, or before the rerun of one that was killed. */
export async function settleJournal(session: MysqlSession): Promise<void> {
  if ((await session.rows(`SHOW TABLES LIKE ${literal(JOURNAL.replaceAll('_', '\\_'))}`)).length === 0)
    return;
  const [[mode = ''] = []] = await session.rows<string[]>('SELECT @@sql_mode');
  const present = (await session.rows<[string]>('SHOW TRIGGERS')).map(([name]) => name);
  for (const [name, triggerMode, definition] of await session.rows<[string, string, string | null]>(
    `SELECT name, mode, definition FROM ${JOURNAL} ORDER BY place`,
  )) {
    if (definition === null) await session.run(`TRUNCATE TABLE ${identifier(name)}`);
    if (definition === null || present.includes(name)) continue;
    await session.run(`SET sql_mode = ${literal(triggerMode)}`);
    await session.run(definition).finally(() => session.run(`SET sql_mode = ${literal(mode)}`));
  }
  await session.run(`DROP TABLE ${JOURNAL}`);
}

const among = (tables: string[]): string => `IN (${["''", ...tables.map(literal)].join(', ')})`;

/** Those of the tables whose engine cannot roll a load back. */
export async function withoutTransactions(session: MysqlSession, tables: string[]): Promise<string[]> {
  const found = await session.rows<[string]>(`
    SELECT table_name FROM information_schema.tables JOIN information_schema.engines USING (engine)
    WHERE table_schema = DATABASE() AND transactions <> 'YES' AND table_name ${among(tables)}`);
  return found.flat();
}

/** Drops the tables' INSERT triggers, once it is sure that they can be made again. */
export async function openJournal(
  session: MysqlSession,
  tables: string[],
): Promise<{ keepRows: () => Promise<unknown> }> {
  const triggers = await session.rows<[string, string]>(`
    SELECT trigger_name, definer FROM information_schema.triggers
    WHERE event_object_schema = DATABASE() AND event_manipulation = 'INSERT' AND event_object_table ${among(tables)} ORDER BY action_order`);
  const fragile = await withoutTransactions(session, tables);
  if (triggers.length + fragile.length === 0) return { keepRows: () => Promise.resolve() };

  await session.run(
    `CREATE TABLE ${JOURNAL} (place int AUTO_INCREMENT PRIMARY KEY, name text, mode text, definition longtext) ENGINE InnoDB CHARSET utf8mb4`,
  );
  for (const [name, definer] of triggers) {
    const [user = '', host = '%'] = definer.split(/@(?=[^@]*$)/);
    await session
      .run(
        `CREATE DEFINER = ${literal(user)}@${literal(host)} TRIGGER ${JOURNAL} AFTER UPDATE ON ${JOURNAL} FOR EACH ROW DO 1`,
      )
      .catch((error: unknown) => {
        throw new InputError(
          `the trigger ${name} must be dropped for the load, and this user could not make it again (${messageOf(error)}). Load as ${definer}.`,
        );
      });
    await session.run(`DROP TRIGGER ${JOURNAL}`);
    const [[, mode = '', definition = ''] = []] = await session.rows<string[]>(
      `SHOW CREATE TRIGGER ${identifier(name)}`,
    );
    await session.run(
      `INSERT INTO ${JOURNAL} (name, mode, definition) VALUES (${[name, mode, definition].map(literal).join(', ')})`,
    );
  }
  for (const name of fragile) await session.run(`INSERT INTO ${JOURNAL} (name) VALUES (${literal(name)})`);
  for (const [name] of triggers) await session.run(`DROP TRIGGER ${identifier(name)}`);
  return { keepRows: () => session.run(`DELETE FROM ${JOURNAL} WHERE definition IS NULL`) };
}
