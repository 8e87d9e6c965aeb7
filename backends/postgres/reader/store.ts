// Opens a PostgreSQL database as a source. All its tables are read in one read-only snapshot. The server does the
// grouping and counting, and the results come back through COPY.

import type { PostgresSession } from '../session.js';
import { connectPostgres, identifier, literal } from '../client.js';
import { postgresReadError } from '../errors.js';
import type { DuckDb } from '../../../src/duckdb/duckdb.js';
import { InputError } from '../../../src/errors/input-error.js';
import { bareColumn, findName } from '../../../src/schema/columns.js';
import { unnamedZoneNotices } from '../../../src/schema/time-zone.js';
import { fullName } from '../../../src/schema/types.js';
import { databaseTable } from '../../../src/readers/database.js';
import type { Store, StoreOptions, Table } from '../../../src/backend/table.js';
import {
  listColumns,
  listComments,
  listRelations,
  nameOf,
  type PostgresColumn,
  type Relation,
} from './catalog.js';
import { groupingOf } from './grouping.js';
import { postgresRunner } from './runner.js';
import { listRoutines, readStructure } from './structure.js';
import { readTimeZone, setTimeZone, settingFor, timeZoneNotices } from './time-zone.js';

const ROW_SECURITY = 'Row security may hide rows from this user, and those are not counted.';

/** The names that a relation answers to, the usual one first. */
function namesOf({ schema, table, visible }: Relation): string[] {
  return [...(visible ? [table] : []), `${schema}.${table}`];
}

async function openRelation(
  duckdb: DuckDb,
  client: PostgresSession,
  relation: Relation,
  { where, isWhole, isCatalogOnly }: StoreOptions,
  own: { setting: string; timeZone?: string },
): Promise<Table> {
  const name = `${identifier(relation.schema)}.${identifier(relation.table)}`;
  if (!isCatalogOnly && (!relation.isReadable || !relation.isInUsableSchema)) {
    const grant = relation.isInUsableSchema
      ? `SELECT ON ${name}`
      : `USAGE ON SCHEMA ${identifier(relation.schema)}`;
    throw new InputError(
      `cannot read ${relation.table}: permission denied. Ask for GRANT ${grant} TO ${identifier(client.user)}${isWhole ? ', or leave it out of the profile with --exclude' : ''}.`,
    );
  }
  const rows = isWhole && relation.kind === 'r' ? `ONLY ${name}` : name;
  const from =
    where === undefined
      ? rows
      : `(SELECT *${relation.kind === 'p' ? ', tableoid' : ''} FROM ${rows} WHERE (${where}\n)) AS filtered`;
  const fault = (error: unknown): unknown =>
    postgresReadError(error, `read ${relation.table}${where === undefined ? '' : ' with this --where'}`);
  const fail = (error: unknown): never => {
    throw fault(error);
  };
  // With a parameter this is a prepared statement, so the server refuses a second statement in `where`.
  if (!isCatalogOnly) await client.query(`SELECT * FROM ${from} LIMIT $1`, [0]).catch(fail);

  const described = await listColumns(client, relation);
  const columns = described.map(bareColumn);
  const { partitionSql, ...declared } = await readStructure(client, relation, columns);
  // A --where, a view or a policy may take the date of a timestamptz, so it must run in the clients' time zone.
  const usesClientZone = where !== undefined || relation.kind === 'v' || relation.hidesRows;
  return databaseTable(duckdb, {
    ...nameOf(relation),
    system: 'postgres',
    declared,
    timeZone: own.timeZone,
    partitionSql,
    comments: () => listComments(client, relation).catch(fail),
    notices: [...(relation.hidesRows ? [ROW_SECURITY] : []), ...unnamedZoneNotices(own, columns)],
    from,
    identifier,
    literal,
    measure({ name, type }) {
      const text = `${identifier(name)}::text COLLATE "C"`;
      return [`length(${type.kind === 'binary' ? identifier(name) : text})`, `hashtextextended(${text}, 0)`];
    },
    // Rows are sampled by a hash of their number, because setseed() would outlast the transaction and so reach a
    // pooler's other clients.
    sampledFrom: (sampled) =>
      `(SELECT ${[...sampled.map((column) => identifier(column.name)), 'row_number() OVER () AS keytwin_row'].join(', ')} FROM ${from}) AS numbered`,
    sampled: (share) =>
      Promise.resolve(`hashint8extended(keytwin_row, 0) & ${2 ** 40 - 1} < ${Math.ceil(share * 2 ** 40)}`),
    grouping({ column, equality }) {
      const own = described.find(({ name }) => name === column.name) as PostgresColumn;
      return Promise.resolve(groupingOf(own, equality, usesClientZone));
    },
    async *csv(query) {
      if (usesClientZone) await setTimeZone(client, own.setting);
      yield* client.copyOut(`COPY (${query}) TO STDOUT (FORMAT csv)`);
      if (usesClientZone) await setTimeZone(client, 'UTC');
    },
    fault,
  });
}

const OTHER_KINDS: Record<string, string> = { v: 'view', m: 'materialized view', f: 'foreign table' };

async function contentsOf(client: PostgresSession, relations: Relation[]): ReturnType<Store['contents']> {
  const unusableSchemas = new Set(relations.flatMap((one) => (one.isInUsableSchema ? [] : one.schema)));
  const own = relations.filter(({ isOwn, isInUsableSchema }) => isOwn && isInUsableSchema);
  const named = own.map((one) => ({ kind: OTHER_KINDS[one.kind] ?? 'table', name: fullName(nameOf(one)) }));
  return {
    tables: named.filter(({ kind }) => kind === 'table').map(({ name }) => name),
    leftOut: [...named.filter(({ kind }) => kind !== 'table'), ...(await listRoutines(client))],
    notices: [...unusableSchemas].map(
      (schema) =>
        `The schema ${schema} was passed over. To read it, ask for GRANT USAGE ON SCHEMA ${identifier(schema)}.`,
    ),
  };
}

export async function openPostgres(duckdb: DuckDb, url: string, options: StoreOptions): Promise<Store> {
  const client = await connectPostgres(url);
  const fail = (error: unknown): never => {
    throw postgresReadError(error, 'read the catalog');
  };
  try {
    const setting = await client.begin('ISOLATION LEVEL REPEATABLE READ READ ONLY');
    const timeZone = await readTimeZone(client, setting);
    const queryZone = options.timeZone ?? timeZone ?? 'UTC';
    const relations = await listRelations(client);
    return {
      async table(wanted) {
        const names = relations.flatMap(namesOf);
        const name =
          findName(wanted, names) ??
          findName(wanted.replace(/"((?:[^"]|"")*)"/g, '$1').replaceAll('""', '"'), names);
        const relation = relations.find((candidate) => namesOf(candidate).includes(name ?? ''));
        return relation && openRelation(duckdb, client, relation, options, { setting, timeZone }).catch(fail);
      },
      tableNames: () => Promise.resolve(relations.flatMap((relation) => namesOf(relation).slice(0, 1))),
      runner: postgresRunner(client, queryZone === timeZone ? setting : settingFor(queryZone)),
      timeZoneNotices: (zone) => timeZoneNotices(client, timeZone ?? setting, zone).catch(fail),
      contents: () => contentsOf(client, relations).catch(fail),
      close: () => client.end(),
    };
  } catch (error) {
    await client.end();
    return fail(error);
  }
}
