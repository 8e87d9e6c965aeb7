import type { MysqlSession } from '../../clients/mysql.js';
import { messageOf } from '../../errors/input-error.js';
import { QueryFault, type Runner } from '../table.js';

/** MariaDB's and MySQL's numbers for a statement that ran out of time. */
const LATE = [1969, 3024];

/** For a session in a read-only transaction. */
export function mysqlRunner(session: MysqlSession): Runner {
  let isMariadb: boolean | undefined;
  const limit = (milliseconds?: number): Promise<unknown> =>
    session.run(
      isMariadb
        ? `SET max_statement_time = ${milliseconds ? milliseconds / 1000 : 'DEFAULT'}`
        : `SET max_execution_time = ${milliseconds ?? 'DEFAULT'}`,
    );
  return {
    system: 'mysql',
    async count(query, milliseconds) {
      isMariadb ??= String(await session.rows('SELECT version()')).includes('MariaDB');
      await limit(milliseconds);
      try {
        return Number((await session.rows(query))[0]?.[0]);
      } catch (error) {
        const {
          errno = 0,
          sqlState,
          fatal,
        } = error as { errno?: number; sqlState?: string; fatal?: boolean };
        if (sqlState === undefined || fatal) throw error;
        throw new QueryFault(messageOf(error), LATE.includes(errno));
      } finally {
        await limit();
      }
    },
  };
}
