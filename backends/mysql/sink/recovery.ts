// Puts a MySQL database back as it was after a load that failed or was interrupted: it rolls back, restores the
// triggers and drops the temporary tables.
import { connectMysql, type MysqlSession } from '../client.js';
import { messageOf } from '../../../src/errors/input-error.js';
import { undoJournal, RESTORE_ADVICE } from './journal.js';
import { dropPartials, lockForLoad } from './survey.js';

/** The old session keeps its lock until the server has rolled its rows back, which can take as long as their load. */
const ROLLBACK_SECONDS = 3600;
/** How long another client's open transaction may keep a trigger from being made. */
const TABLE_LOCK_SECONDS = 30;

async function clean(session: MysqlSession): Promise<void> {
  await session.run(`SET lock_wait_timeout = ${TABLE_LOCK_SECONDS}`);
  await undoJournal(session);
  await dropPartials(session);
}

/** Uses the load's own session if that still answers, and else a new one. */
export async function recover(url: string, session: MysqlSession): Promise<void> {
  try {
    const rolledBack = await session.run('ROLLBACK').catch(() => undefined);
    if (rolledBack) {
      await clean(session);
      return;
    }
    const fresh = await connectMysql(url);
    await lockForLoad(fresh, ROLLBACK_SECONDS)
      .then(() => clean(fresh))
      .finally(() => fresh.close());
  } catch (error) {
    throw new Error(
      `the database could not be put back as it was, and may lack its insert triggers. ${RESTORE_ADVICE} The cause: ${messageOf(error)}`,
      { cause: error },
    );
  }
}
