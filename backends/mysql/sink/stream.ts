// The stream sink for MySQL and MariaDB. It supplies the connection and the bulk load to the shared logic in
// src/sinks/database-stream.ts.
import { connectMysql, literal } from '../client.js';
import { mysqlError } from '../errors.js';
import { InputError } from '../../../src/errors/input-error.js';
import { listed } from '../../../src/errors/wording.js';
import { fullName } from '../../../src/schema/types.js';
import type { StreamSink, StreamSinkRequest } from '../../../src/backend/stream-sink.js';
import { openDatabaseStreamSink } from '../../../src/sinks/database-stream.js';
import { withoutTransactions } from './journal.js';
import { loaderFor } from './load.js';
import { openMysqlSink } from './sink.js';
import { survey } from './survey.js';

export async function openMysqlStreamSink(request: StreamSinkRequest): Promise<StreamSink> {
  const { location: url, tables, stream } = request;
  const session = await connectMysql(url);
  const loader = await loaderFor(session);
  return openDatabaseStreamSink(stream, {
    system: 'mysql',
    tableOptions: ' ENGINE InnoDB CHARSET utf8mb4 COLLATE utf8mb4_bin',
    literal,
    run: async (sql) => (await session.run(sql)).affectedRows,
    rows: (sql) => session.rows(sql),
    openSink: () => openMysqlSink(request, 'stream'),
    async survey() {
      const fragile = await withoutTransactions(session, tables.map(fullName));
      if (fragile.length > 0)
        throw new InputError(
          `the storage engine of ${listed(fragile)} has no transactions, so a batch could be half written. Use InnoDB.`,
        );
      return (await survey(session, tables, false, 'append')).existing;
    },
    encodingOf: () => loader.encoding,
    load: (plan, { path, rows }) => loader.load(plan, fullName(plan), path, rows),
    explainError: mysqlError,
    close: () => session.close(),
  });
}
