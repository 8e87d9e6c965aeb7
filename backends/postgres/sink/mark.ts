// Reads the two facts that a twin's comment records about a PostgreSQL table: its identity, and a checksum of its
// rows. src/sinks/schema/mark.ts explains the comment.
import type { PostgresSession } from '../session.js';
import type { TableContents, TableIdentity } from '../../../src/sinks/schema/mark.js';

/** Includes oids and the server's id, since a restored dump has the same names. `table` is a quoted name. */
export async function identityOf(client: PostgresSession, table: string): Promise<TableIdentity> {
  const first = async (text: string, values?: string[]): Promise<string[]> =>
    (await client.query<string[]>({ text, values, rowMode: 'array' })).rows[0] ?? [];
  // Some hosted services do not let their users ask for the server's id.
  const [canAsk, ...names] = await first(
    `SELECT has_function_privilege(to_regprocedure('pg_control_system()'), 'EXECUTE')::text,
       oid::text, datname::text, $1::text::regclass::oid::text FROM pg_database WHERE datname = current_database()`,
    [table],
  );
  const server =
    canAsk === 'true' ? await first('SELECT system_identifier::text FROM pg_control_system()') : [];
  return [...server, ...names, table];
}

/**
 * The checksum adds up the ids of the transactions that wrote the rows, which any INSERT or UPDATE changes and
 * VACUUM keeps. That is much cheaper than hashing their values. The number of columns shows an added one.
 */
export async function contentsOf(client: PostgresSession, table: string): Promise<TableContents> {
  const { rows } = await client.query<{ rows: string; checksum: string }>(
    `SELECT count(*) AS rows, coalesce(sum(xmin::text::bigint), 0) || '/' ||
       (SELECT count(*) FROM pg_attribute WHERE attrelid = $1::regclass AND attnum > 0 AND NOT attisdropped) AS checksum
     FROM ${table}`,
    [table],
  );
  return { rows: Number(rows[0]?.rows), checksum: rows[0]?.checksum };
}
