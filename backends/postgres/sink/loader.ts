// Runs statements and COPY inside the one transaction of a PostgreSQL load. A savepoint lets the load go on after a
// statement that the server refuses.
import { createReadStream } from 'node:fs';
import type { PostgresSession } from '../session.js';
import { identifier } from '../client.js';
import { isRefusal, reasonOf } from '../errors.js';
import type { DuckDb } from '../../../src/duckdb/duckdb.js';
import type { Plan } from '../../../src/plan/plan.js';
import { ROWS_PER_LOAD } from '../../../src/sinks/database.js';
import { shardCount, streamShards } from '../../../src/sinks/shards.js';
import { copyEncoding } from './encoding.js';

export function columnList({ columns }: Plan): string {
  return columns.map(({ name }) => identifier(name)).join(', ');
}

export class PostgresLoader {
  constructor(
    readonly client: PostgresSession,
    private readonly duckdb: DuckDb,
    private readonly shards: number | undefined,
  ) {}

  async run(statements: string[]): Promise<void> {
    if (statements.length > 0) await this.client.query(statements.join(';\n'));
  }

  /** If the server refuses the action, rolls it back and returns the reason. Other failures are thrown. */
  async inSavepoint(action: () => Promise<unknown>): Promise<string | undefined> {
    await this.client.query('SAVEPOINT attempt');
    try {
      await action();
      await this.client.query('RELEASE attempt');
      return undefined;
    } catch (error) {
      if (!isRefusal(error)) throw error;
      await this.client.query('ROLLBACK TO attempt; RELEASE attempt');
      return error.code === '23505' ? 'rows of the twin repeat its values' : reasonOf(error, false);
    }
  }

  attempt = (sql: string): Promise<string | undefined> => this.inSavepoint(() => this.client.query(sql));

  async copyFile(plan: Plan, table: string, path: string, freeze = false): Promise<void> {
    const sql = `COPY ${table} (${columnList(plan)}) FROM STDIN (FORMAT csv${freeze ? ', FREEZE' : ''})`;
    await this.client.copyIn(sql, createReadStream(path, { highWaterMark: 1 << 20 }));
  }

  /**
   * Loads all of a plan's rows. `ready` runs just before the first are sent, so the server can finish other work
   * while they are made.
   */
  async copy(
    plan: Plan,
    table: string,
    { freeze = false, ready }: { freeze?: boolean; ready?: () => Promise<void> } = {},
  ): Promise<void> {
    if (plan.columns.length === 0) {
      await ready?.();
      return this.run([`INSERT INTO ${table} SELECT FROM generate_series(1, ${plan.rows})`]);
    }
    let started: Promise<void> | undefined;
    const [encoding, count] = [
      copyEncoding(plan.columns.length),
      shardCount(plan, ROWS_PER_LOAD, this.shards),
    ];
    await streamShards(this.duckdb, plan, encoding, count, async (path) => {
      await (started ??= ready?.());
      await this.copyFile(plan, table, path, freeze);
    });
  }
}
