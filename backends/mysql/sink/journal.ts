// Keeps a journal table from which a load into the user's MySQL tables can be undone, even after a crash. A trigger
// could change keys or add rows, and MySQL cannot disable one, so it is dropped for the load while the journal holds
// its definition. The journal also names the tables whose storage engine cannot roll a load back.
import { identifier, literal, type MysqlSession } from '../client.js';
import { InputError, messageOf } from '../../../src/errors/input-error.js';

const JOURNAL = '_keytwin_journal';

/** The advice for a run that ends while the journal still exists. */
export const RESTORE_ADVICE =
  `Dropped triggers are kept in the table ${JOURNAL}. The next keytwin load into this database restores them first. ` +
  `Or run each statement of SELECT definition, mode FROM ${JOURNAL} ORDER BY place under its sql_mode, and drop that table.`;

/** A row with no definition names a table to empty. An earlier release's journal lacks the last two columns. */
type Entry = [
  place: number,
  name: string,
  mode: string,
  definition: string | null,
  charset?: string | null,
  collation?: string | null,
];

/** A trigger keeps the sql_mode, character set and collation of the session that creates it. */
async function createTrigger(session: MysqlSession, entry: Entry): Promise<void> {
  const [, , mode, definition, charset, collation] = entry;
  const [usual = []] = await session.rows<string[]>(
    'SELECT @@sql_mode, @@character_set_client, @@collation_connection',
  );
  const apply = (values: (string | null | undefined)[]): Promise<unknown> =>
    session.run(
      `SET ${['sql_mode', 'character_set_client', 'collation_connection'].map((name, i) => `${name} = ${literal(values[i] ?? usual[i] ?? '')}`).join(', ')}`,
    );
  // The statement is sent as UTF-8, which a server reads rightly under another character set only if it is ASCII.
  const isReadable = charset?.startsWith('utf8') || /^\p{ASCII}*$/u.test(definition ?? '');
  await apply([mode, isReadable ? charset : undefined, collation]);
  await session.run(definition ?? '').finally(() => apply([]));
}

/** Undoes what the journal records, if there is one: after a load, or before the rerun of one that was killed. */
export async function undoJournal(session: MysqlSession): Promise<void> {
  if ((await session.rows(`SHOW TABLES LIKE ${literal(JOURNAL.replaceAll('_', '\\_'))}`)).length === 0)
    return;
  const present = (await session.rows<[string]>('SHOW TRIGGERS')).map(([name]) => name);
  for (const entry of await session.rows<Entry>(`SELECT * FROM ${JOURNAL} ORDER BY place`)) {
    const [place, name, , definition] = entry;
    if (definition === null) await session.run(`TRUNCATE TABLE ${identifier(name)}`);
    else if (!present.includes(name)) await createTrigger(session, entry);
    await session.run(`DELETE FROM ${JOURNAL} WHERE place = ${place}`);
  }
  await session.run(`DROP TABLE ${JOURNAL}`);
}

const among = (tables: string[]): string => `IN (${["''", ...tables.map(literal)].join(', ')})`;

/** Returns the tables whose storage engine has no transactions, such as MyISAM. */
export async function withoutTransactions(session: MysqlSession, tables: string[]): Promise<string[]> {
  const found = await session.rows<[string]>(`
    SELECT table_name FROM information_schema.tables JOIN information_schema.engines USING (engine)
    WHERE table_schema = DATABASE() AND transactions <> 'YES' AND table_name ${among(tables)}`);
  return found.flat();
}

/** Returns the tables' INSERT triggers, in the order in which they run. */
export function insertTriggers(
  session: MysqlSession,
  tables: string[],
): Promise<[name: string, definer: string][]> {
  return session.rows(`
    SELECT trigger_name, definer FROM information_schema.triggers
    WHERE event_object_schema = DATABASE() AND event_manipulation = 'INSERT' AND event_object_table ${among(tables)} ORDER BY action_order`);
}

/**
 * Drops the tables' INSERT triggers, once a trial has shown that this user can create them again. After `keepRows`,
 * undoing the journal restores the triggers but empties no table.
 */
export async function openJournal(
  session: MysqlSession,
  tables: string[],
): Promise<{ keepRows: () => Promise<unknown> }> {
  const triggers = await insertTriggers(session, tables);
  const fragile = await withoutTransactions(session, tables);
  if (triggers.length + fragile.length === 0) return { keepRows: () => Promise.resolve() };

  await session.run(
    `CREATE TABLE ${JOURNAL} (place int AUTO_INCREMENT PRIMARY KEY, name text, mode text, definition longtext, charset_name text, collation_name text) ENGINE InnoDB CHARSET utf8mb4`,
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
    const [[, mode = '', definition = '', charset = '', collation = ''] = []] = await session.rows<string[]>(
      `SHOW CREATE TRIGGER ${identifier(name)}`,
    );
    await session.run(
      `INSERT INTO ${JOURNAL} (name, mode, definition, charset_name, collation_name) VALUES (${[name, mode, definition, charset, collation].map(literal).join(', ')})`,
    );
  }
  for (const name of fragile) await session.run(`INSERT INTO ${JOURNAL} (name) VALUES (${literal(name)})`);
  // They are dropped last first, so that those which an interrupted run has dropped come back in their order.
  for (const [name] of triggers.toReversed()) await session.run(`DROP TRIGGER ${identifier(name)}`);
  return { keepRows: () => session.run(`DELETE FROM ${JOURNAL} WHERE definition IS NULL`) };
}
