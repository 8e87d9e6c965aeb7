import pg from 'pg';
import { QueryFault, type Runner } from '../table.js';

const CANCELLED = '57014';
/** Volatile, and yet they change nothing. */
const HARMLESS = ['random', 'clock_timestamp', 'gen_random_uuid', 'timeofday', 'system', 'bernoulli'];

/** For a client in a read-only transaction, which a query that fails does not end. */
export function postgresRunner(client: pg.Client): Runner {
  let volatile: Set<string> | undefined;
  return {
    system: 'postgres',
    async count(text, milliseconds) {
      volatile ??= new Set(
        (
          await client.query<{ proname: string }>(
            // A function in C or another untrusted language can reach files and the network.
            `SELECT proname FROM pg_proc JOIN pg_language ON pg_language.oid = prolang WHERE proname <> ALL ($1) GROUP BY 1
             HAVING bool_and(provolatile = 'v' AND (pronamespace = 'pg_catalog'::regnamespace OR NOT lanpltrusted))`,
            [HARMLESS],
          )
        ).rows.map(({ proname }) => proname),
      );
      const calls = [...text.replace(/'[^']*'/g, '').matchAll(/(\w+)"?\s*\(/g)].map(([, name = '']) =>
        name.toLowerCase(),
      );
      const acting = calls.find((name) => volatile?.has(name));
      if (acting)
        throw new QueryFault(`it calls ${acting}, which may act on the server, and so is never run`);

      await client.query(
        `SAVEPOINT counting; SET LOCAL statement_timeout = ${milliseconds}; SET LOCAL standard_conforming_strings = on`,
      );
      try {
        // In the extended protocol, the server refuses a second statement.
        const query = { text, rowMode: 'array', queryMode: 'extended' } as const;
        return Number((await client.query(query)).rows[0]?.[0]);
      } catch (error) {
        if (!(error instanceof pg.DatabaseError) || /^(08|57P)/.test(error.code ?? '')) throw error;
        throw new QueryFault(error.message, error.code === CANCELLED);
      } finally {
        await client.query('ROLLBACK TO counting; RELEASE counting');
      }
    },
  };
}
