// Runs a workload's count queries on PostgreSQL. Each runs in a savepoint and under a time limit, so that one that
// fails does not end the transaction. A query that calls a function with side effects is refused.

import pg from 'pg';
import type { PostgresSession } from '../session.js';
import { literal } from '../client.js';
import { postgresReadError, reasonOf } from '../errors.js';
import { QueryError, type WorkloadRunner } from '../../../src/backend/table.js';

const CANCELLED = '57014';
/** The SQLSTATEs of a lost connection, a session that timed out, and a standby's recovery conflict. */
const ENDS_THE_RUN = /^(08|57P|25P0[34]|40)/;
/** Functions and sampling methods that are marked volatile but have no side effects. */
const HARMLESS = ['random', 'clock_timestamp', 'gen_random_uuid', 'timeofday', 'system', 'bernoulli'];

/**
 * The volatile functions that a workload may not call: the built-in ones, and those in C or another untrusted
 * language, which can reach files and the network.
 */
async function listVolatile(client: PostgresSession): Promise<Set<string>> {
  const { rows } = await client.query<{ proname: string }>(
    `SELECT proname FROM pg_proc JOIN pg_language ON pg_language.oid = prolang WHERE proname <> ALL ($1) GROUP BY 1
     HAVING bool_and(provolatile = 'v' AND (pronamespace = 'pg_catalog'::regnamespace OR NOT lanpltrusted))`,
    [HARMLESS],
  );
  return new Set(rows.map(({ proname }) => proname));
}

/** The statement_timeout of this role, database or server, in milliseconds. */
async function readStatementTimeout(client: PostgresSession): Promise<number> {
  const { rows } = await client.query<{ setting: string }>(
    "SELECT setting FROM pg_settings WHERE name = 'statement_timeout'",
  );
  return Number(rows[0]?.setting) || Infinity;
}

/** `client` must be in a read-only transaction. `timeZone` is a value for the TimeZone setting. */
export function postgresRunner(client: PostgresSession, timeZone: string): WorkloadRunner {
  let volatile: Set<string> | undefined;
  let serverLimit: number | undefined;

  async function count(text: string, milliseconds: number, isChosen = false): Promise<number> {
    volatile ??= await listVolatile(client);
    serverLimit ??= await readStatementTimeout(client);
    const withoutStrings = text.replace(/'[^']*'/g, '');
    const calls = [...withoutStrings.matchAll(/(\w+)"?\s*\(/g)].map(([, name = '']) => name.toLowerCase());
    const forbidden = calls.find((name) => volatile?.has(name));
    if (forbidden)
      throw new QueryError(`it calls ${forbidden}, which may act on the server, and so is never run`);

    const limit = isChosen ? milliseconds : Math.min(milliseconds, serverLimit);
    await client.query(
      `SAVEPOINT counting; SET LOCAL statement_timeout = ${limit}; SET LOCAL standard_conforming_strings = on;
       SET LOCAL TimeZone = ${literal(timeZone)}`,
    );
    try {
      // In the extended protocol, the server refuses a second statement.
      const query = { text, rowMode: 'array', queryMode: 'extended' } as const;
      return Number((await client.query<unknown[]>(query)).rows[0]?.[0]);
    } catch (error) {
      if (!(error instanceof pg.DatabaseError) || ENDS_THE_RUN.test(error.code ?? '')) throw error;
      const isLate = error.code === CANCELLED;
      if (!isLate || limit === milliseconds) throw new QueryError(reasonOf(error, true), isLate);
      const message = `it took more than ${limit / 1000} s, the statement_timeout of this role or database. To allow more, give --query-timeout`;
      throw new QueryError(message, true, true);
    } finally {
      await client.query('ROLLBACK TO counting; RELEASE counting');
    }
  }

  return {
    system: 'postgres',
    count: (...query) =>
      count(...query).catch((error: unknown) => {
        throw postgresReadError(error, 'run the queries');
      }),
  };
}
