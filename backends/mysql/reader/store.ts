// Opens a MySQL or MariaDB database as a source. All its tables are read in one read-only snapshot. The server does
// the grouping and counting, and the results are streamed back as CSV.

import { connectMysql, identifier, literal, type MysqlSession } from '../client.js';
import { mysqlError } from '../errors.js';
import { undoOnSignal } from '../../../src/disk/interrupts.js';
import type { DuckDb } from '../../../src/duckdb/duckdb.js';
import { plainCsvLine } from '../../../src/duckdb/plain-csv.js';
import { codeOf, InputError } from '../../../src/errors/input-error.js';
import { findName } from '../../../src/schema/columns.js';
import type { LeftOut } from '../../../src/schema/structure.js';
import { unnamedZoneNotices } from '../../../src/schema/time-zone.js';
import { databaseTable, type Grouping } from '../../../src/readers/database.js';
import type { Store, StoreOptions, Table } from '../../../src/backend/table.js';
import { listComments, listRoutines, readDeclared } from './catalog.js';
import { learnCollation } from './collation.js';
import { groupingOf } from './grouping.js';
import { partitionSql } from './partitions.js';
import { mysqlRunner } from './runner.js';
import { inUtc, readTimeZone, setTimeZone, settingFor, timeZoneNotices, UTC } from './time-zone.js';

const CHUNK_CHARACTERS = 1 << 16;

async function* asCsv(
  batches: AsyncIterable<(string | Buffer | null)[][]>,
  finishers: Grouping['finish'][],
): AsyncGenerator<string> {
  const cell = (value: string | Buffer | null, index: number): string | null =>
    value === null ? null : (finishers[index]?.(value.toString()) ?? value.toString());
  let chunk = '';
  for await (const rows of batches) {
    for (const row of rows) chunk += plainCsvLine(row.map(cell));
    if (chunk.length < CHUNK_CHARACTERS) continue;
    yield chunk;
    chunk = '';
  }
  yield chunk;
}

async function openTable(
  duckdb: DuckDb,
  session: MysqlSession,
  table: string,
  { where, isView }: { where?: string; isView: boolean },
  own: { setting: string; timeZone?: string },
): Promise<Table> {
  const fault = (error: unknown): unknown =>
    codeOf(error)?.includes('ACCESS_DENIED') && where === undefined
      ? new InputError(
          `cannot read ${table}: permission is denied. Ask for GRANT SELECT ON ${identifier(table)}, or leave it out of the profile with --exclude.`,
        )
      : mysqlError(error, `read ${table}${where === undefined ? '' : ' with this --where'}`);
  const fail = (error: unknown): never => {
    throw fault(error);
  };
  const declared = await readDeclared(session, table).catch(fail);
  // This fails for a user with grants on only some columns, who would otherwise get a twin without the others.
  await session.rows(`SELECT * FROM ${identifier(table)} LIMIT 0`).catch(fail);
  const { partitioning } = declared.structure;
  // The columns are listed, because `*` would leave out invisible ones.
  const columns = declared.columns.map(inUtc).join(', ');
  // A --where or a view may take the date of a TIMESTAMP, so it must run in the clients' time zone.
  const usesClientZone = where !== undefined || isView;
  return databaseTable(duckdb, {
    table,
    system: 'mysql',
    declared,
    timeZone: own.timeZone,
    notices: unnamedZoneNotices(own, declared.columns),
    comments: () => listComments(session, table),
    partitionSql: partitioning && partitionSql(partitioning),
    from: usesClientZone
      ? `(SELECT ${columns} FROM ${identifier(table)} WHERE (${where ?? 'TRUE'}\n)) AS filtered`
      : identifier(table),
    identifier,
    literal,
    measure: ({ name }) => [`CHAR_LENGTH(${identifier(name)})`, `CRC32(${identifier(name)})`],
    sampled: (share) => Promise.resolve(`RAND(1) < ${share}`),
    grouping: (request) => groupingOf(request, (name) => learnCollation(session, name)),
    async *csv(query, finishers) {
      if (usesClientZone) await setTimeZone(session, own.setting);
      // Without ORDER BY NULL, MariaDB and MySQL 5.7 sort the groups.
      yield* asCsv(session.stream(`${query} ORDER BY NULL`), finishers);
      if (usesClientZone) await setTimeZone(session, UTC);
    },
    fault,
  });
}

export async function openMysql(
  duckdb: DuckDb,
  url: string,
  { where, timeZone }: StoreOptions,
): Promise<Store> {
  const session = await connectMysql(url, 'source');
  const release = undoOnSignal({ run: () => session.kill() });
  const close = (): Promise<void> => session.close().finally(release);
  try {
    await session.run('SET SESSION TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY');
    await session.run('START TRANSACTION WITH CONSISTENT SNAPSHOT');
    const all = (await session.rows<(string | Buffer)[]>('SHOW FULL TABLES')).map(
      ([name = '', kind = '']) => ({ name: name.toString(), kind: kind.toString().toLowerCase() }),
    );
    const own = await readTimeZone(session);
    const queryZone = timeZone ?? own.timeZone ?? 'UTC';
    const names = all.map(({ name }) => name);
    const isTable = ({ kind }: LeftOut): boolean => kind !== 'view' && kind !== 'sequence';
    return {
      async table(wanted) {
        const name = findName(wanted, names);
        const isView = all.some((one) => one.name === name && one.kind === 'view');
        return name === undefined ? undefined : openTable(duckdb, session, name, { where, isView }, own);
      },
      tableNames: () => Promise.resolve(names),
      runner: mysqlRunner(session, queryZone === own.timeZone ? own.setting : settingFor(queryZone)),
      timeZoneNotices: (zone) => timeZoneNotices(session, zone),
      contents: async () => ({
        tables: all.filter(isTable).map(({ name }) => name),
        leftOut: [...all.filter((one) => !isTable(one)), ...(await listRoutines(session))],
        notices: [],
      }),
      close,
    };
  } catch (error) {
    await close();
    throw mysqlError(error, 'read the database');
  }
}
