// Runs a workload's count queries on MySQL or MariaDB, each under a time limit and in the workload's time zone.

import type { MysqlSession } from '../client.js';
import { INTERRUPTED, mysqlError, TIMED_OUT, type ServerError } from '../errors.js';
import { messageOf } from '../../../src/errors/input-error.js';
import { QueryError, type WorkloadRunner } from '../../../src/backend/table.js';
import { setTimeZone, UTC } from './time-zone.js';

const UNKNOWN_TIME_ZONE = 1298;

/** The session's limit on a statement's time, as the server or the user's account set it. 0 means none. */
interface TimeLimit {
  name: string;
  value: number;
  /** MariaDB counts in seconds, and MySQL in milliseconds. */
  millisecondsPerUnit: number;
}

async function readTimeLimit(session: MysqlSession): Promise<TimeLimit> {
  const [[name = '', value] = []] = await session.rows<string[]>(
    "SHOW VARIABLES WHERE variable_name IN ('max_statement_time', 'max_execution_time')",
  );
  return { name, value: Number(value), millisecondsPerUnit: name === 'max_statement_time' ? 1000 : 1 };
}

/** `session` must be in a read-only transaction. `timeZone` is a value for the time_zone variable. */
export function mysqlRunner(session: MysqlSession, timeZone: string): WorkloadRunner {
  let own: TimeLimit | undefined;
  return {
    system: 'mysql',
    async count(query, milliseconds, isChosen = false) {
      const { name, value, millisecondsPerUnit } = (own ??= await readTimeLimit(session));
      const allowed = milliseconds / millisecondsPerUnit;
      const isOwnLimit = !isChosen && value > 0 && value < allowed;
      await session.run(`SET ${name} = ${isOwnLimit ? value : allowed}`);
      try {
        await setTimeZone(session, timeZone);
        return Number((await session.rows(query))[0]?.[0]);
      } catch (error) {
        const { errno = 0, sqlState } = error as ServerError;
        if (!sqlState || errno === INTERRUPTED) throw mysqlError(error, 'run the queries');
        const noZone = `the server does not know the time zone ${timeZone}. Load its zones with mysql_tzinfo_to_sql`;
        if (errno === UNKNOWN_TIME_ZONE) throw new QueryError(noZone, true, true);
        const isLate = TIMED_OUT.includes(errno);
        if (!isLate || !isOwnLimit) throw new QueryError(messageOf(error), isLate);
        const message = `it took more than ${(value * millisecondsPerUnit) / 1000} s, the ${name} of this user or server. To allow more, give --query-timeout`;
        throw new QueryError(message, true, true);
      } finally {
        // The old limit is restored by value, because DEFAULT would give the server's limit and not this user's.
        await session.run(`SET ${name} = ${value}, time_zone = '${UTC}'`);
      }
    },
  };
}
