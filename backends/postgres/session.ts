// A connection to PostgreSQL, through which the reader and the sinks run queries and COPY. It changes no setting
// outside a transaction, and remembers why the server closed it so that later errors can give that reason.

import type { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { setTimeout } from 'node:timers/promises';
import pg from 'pg';
import { from as copyFrom, to as copyTo } from 'pg-copy-streams';
import { messageOf } from '../../src/errors/input-error.js';

/**
 * Makes values print and parse the same whatever the server's or the role's defaults are. These are local to
 * the transaction, since a pooler such as pgbouncer hands the same backend to other clients afterwards.
 */
const SETTINGS = `
  SET LOCAL client_encoding = 'UTF8'; SET LOCAL TimeZone = 'UTC'; SET LOCAL DateStyle = 'ISO';
  SET LOCAL extra_float_digits = 3; SET LOCAL bytea_output = 'hex'; SET LOCAL lc_monetary = 'C'`;

const ROLLBACK_MILLISECONDS = 1000;

export class PostgresSession {
  /**
   * The server's last error, cleared when it is ready for another query. If the connection ends first, this is why.
   */
  private lastError?: pg.DatabaseError;
  private lost?: unknown;

  constructor(private readonly client: pg.Client) {
    client.connection
      .on('errorMessage', (error: pg.DatabaseError) => (this.lastError = error))
      .on('readyForQuery', () => (this.lastError = undefined));
    client.on('error', (error) => (this.lost ??= error));
  }

  get user(): string {
    return this.client.user ?? '';
  }

  /** The error to report. Once a connection is gone, the driver says only that it "is not queryable". */
  private causeOf(error: unknown): unknown {
    if (error instanceof pg.DatabaseError || this.lost === undefined) return error;
    return (
      this.lastError ??
      new Error(
        `the connection to PostgreSQL was lost: ${messageOf(this.lost)}. Check the server's log and the network, and run it again.`,
      )
    );
  }

  async query<Row extends pg.QueryResultRow>(
    query: string | pg.QueryConfig | pg.QueryArrayConfig,
    values?: unknown[],
  ): Promise<pg.QueryResult<Row>> {
    try {
      return await this.client.query<Row>(query, values);
    } catch (error) {
      throw this.causeOf(error);
    }
  }

  /** Starts a transaction in UTC, and returns the TimeZone setting that this role's other sessions have. */
  async begin(mode = ''): Promise<string> {
    const results: unknown = await this.query(`BEGIN ${mode}; SHOW TimeZone; ${SETTINGS}`);
    return (results as pg.QueryResult<{ TimeZone: string }>[])[1]?.rows[0]?.TimeZone ?? 'UTC';
  }

  async *copyOut(sql: string): AsyncGenerator<Buffer> {
    try {
      yield* this.client.query(copyTo(sql));
    } catch (error) {
      throw this.causeOf(error);
    }
  }

  async copyIn(sql: string, rows: Readable): Promise<void> {
    try {
      await pipeline(rows, this.client.query(copyFrom(sql)));
    } catch (error) {
      throw this.causeOf(error);
    }
  }

  /**
   * Closes the connection. It rolls back first, because a pooler discards a server process that is left in a
   * transaction. If a statement is still running, it does not wait for it.
   */
  async end(): Promise<void> {
    await Promise.race([
      this.client.query('ROLLBACK').catch(() => undefined),
      setTimeout(ROLLBACK_MILLISECONDS, undefined, { ref: false }),
    ]);
    await this.client.end();
  }
}
