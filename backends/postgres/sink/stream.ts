// The stream sink for PostgreSQL. It supplies the connection and COPY to the shared logic in
// src/sinks/database-stream.ts, and advances the tables' sequences when the stream ends.
import { connectPostgres, literal } from '../client.js';
import { postgresWriteError } from '../errors.js';
import type { Plan } from '../../../src/plan/plan.js';
import type { StreamSink, StreamSinkRequest } from '../../../src/backend/stream-sink.js';
import { openDatabaseStreamSink } from '../../../src/sinks/database-stream.js';
import { tableName } from './ddl.js';
import { copyEncoding } from './encoding.js';
import { advanceSequences } from './existing.js';
import { PostgresLoader } from './loader.js';
import { openPostgresSink } from './sink.js';
import { survey } from './survey.js';

export async function openPostgresStreamSink(request: StreamSinkRequest): Promise<StreamSink> {
  const { duckdb, location: url, tables, stream } = request;
  const client = await connectPostgres(url);
  const loader = new PostgresLoader(client, duckdb, undefined);
  let schema = '';

  async function advance(plans: Plan[]): Promise<void> {
    await client.begin();
    for (const plan of plans) await advanceSequences(loader, tableName(plan, schema));
    await client.query('COMMIT');
  }

  return openDatabaseStreamSink(stream, {
    system: 'postgres',
    tableOptions: '',
    literal,
    begin: () => client.begin(),
    run: async (sql) => (await client.query(sql)).rowCount ?? 0,
    rows: async (text) => (await client.query<unknown[]>({ text, rowMode: 'array' })).rows,
    openSink: () => openPostgresSink(request, 'stream'),
    async survey() {
      await client.begin();
      const found = await survey(client, tables, false, 'append');
      await client.query('COMMIT');
      ({ schema } = found);
      return found.existing;
    },
    encodingOf: (plan) => copyEncoding(plan.columns.length),
    load: (plan, { path }) => loader.copyFile(plan, tableName(plan, schema), path),
    explainError: postgresWriteError,
    async close(plans) {
      // If the connection is gone, the error that ended the stream says so.
      await advance(plans).catch(() => undefined);
      await client.end();
    },
  });
}
