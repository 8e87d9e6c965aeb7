import type pg from 'pg';
import { to as copyTo } from 'pg-copy-streams';
import { connectPostgres, identifier, literal, postgresFault } from '../../clients/postgres.js';
import type { Engine } from '../../engines/duckdb/engine.js';
import { InputError } from '../../errors/input-error.js';
import { bareColumn, findName } from '../../schema/columns.js';
import { fullName } from '../../schema/types.js';
import { databaseTable } from '../database.js';
import type { Store, StoreOptions, Table } from '../table.js';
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

/** The names that a relation answers to, the usual one first. */
function namesOf({ schema, table, visible }: Relation): string[] {
  return [...(visible ? [table] : []), `${schema}.${table}`];
}

async function openRelation(
  engine: Engine,
  client: pg.Client,
  relation: Relation,
  { where, isWhole, isCatalogOnly }: StoreOptions,
): Promise<Table> {
  const name = `${identifier(relation.schema)}.${identifier(relation.table)}`;
  if (!isCatalogOnly && (!relation.isReadable || !relation.isInUsableSchema)) {
    const grant = relation.isInUsableSchema
      ? `SELECT ON ${name}`
      : `USAGE ON SCHEMA ${identifier(relation.schema)}`;
    throw new InputError(
      `cannot read ${relation.table}: permission denied. Ask for GRANT ${grant} TO ${identifier(client.user ?? '')}${isWhole ? ', or leave it out with --exclude' : ''}.`,
    );
  }
  const rows = isWhole && relation.kind === 'r' ? `ONLY ${name}` : name;
  const from =
    where === undefined
      ? rows
      : `(SELECT *${relation.kind === 'p' ? ', tableoid' : ''} FROM ${rows} WHERE (${where}\n)) AS filtered`;
  const fault = (error: unknown): unknown =>
    postgresFault(error, `read ${relation.table}${where === undefined ? '' : ' with this --where'}`);
  // With a parameter this is a prepared statement, so the server refuses a second statement in `where`.
  if (!isCatalogOnly)
    await client.query(`SELECT * FROM ${from} LIMIT $1`, [0]).catch((error: unknown) => {
      throw fault(error);
    });

  const described = await listColumns(client, relation);
  const columns = described.map(bareColumn);
  const { partitionSql, ...declared } = await readStructure(client, relation, columns);
  return databaseTable(engine, {
    ...nameOf(relation),
    system: 'postgres',
    declared,
    partitionSql,
    comments: () => listComments(client, relation),
    notices: relation.hidesRows
      ? ['Row security may hide rows from this user, and those are not counted.']
      : [],
    from,
    identifier,
    literal,
    measure({ name, type }) {
      const text = `${identifier(name)}::text COLLATE "C"`;
      return [`length(${type.kind === 'binary' ? identifier(name) : text})`, `hashtextextended(${text}, 0)`];
    },
    async sampled(share) {
      await client.query('SELECT setseed(0)');
      return `random() < ${share}`;
    },
    grouping: ({ column, equality }) =>
      Promise.resolve(
        groupingOf(described.find(({ name }) => name === column.name) as PostgresColumn, equality),
      ),
    csv: (query) => client.query(copyTo(`COPY (${query}) TO STDOUT (FORMAT csv)`)),
    fault,
  });
}

const OTHER_KINDS: Record<string, string> = { v: 'view', m: 'materialized view', f: 'foreign table' };

async function contentsOf(client: pg.Client, relations: Relation[]): ReturnType<Store['contents']> {
  const closed = new Set(
    relations.filter(({ isInUsableSchema }) => !isInUsableSchema).map(({ schema }) => schema),
  );
  const own = relations.filter(({ isOwn, isInUsableSchema }) => isOwn && isInUsableSchema);
  const others = own.flatMap((one) =>
    OTHER_KINDS[one.kind] ? { kind: OTHER_KINDS[one.kind] ?? '', name: fullName(nameOf(one)) } : [],
  );
  return {
    tables: own.filter(({ kind }) => !OTHER_KINDS[kind]).map((one) => fullName(nameOf(one))),
    leftOut: [...others, ...(await listRoutines(client))],
    notices: [...closed].map(
      (schema) =>
        `The schema ${schema} was passed over. To read it, ask for GRANT USAGE ON SCHEMA ${identifier(schema)}.`,
    ),
  };
}

export async function openPostgres(engine: Engine, url: string, options: StoreOptions): Promise<Store> {
  const client = await connectPostgres(url);
  try {
    await client.query('BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY');
    const relations = await listRelations(client);
    return {
      async table(wanted) {
        const names = relations.flatMap(namesOf);
        const name =
          findName(wanted, names) ??
          findName(wanted.replace(/"((?:[^"]|"")*)"/g, '$1').replaceAll('""', '"'), names);
        const relation = relations.find((candidate) => namesOf(candidate).includes(name ?? ''));
        return relation && openRelation(engine, client, relation, options);
      },
      tableNames: () => Promise.resolve(relations.flatMap((relation) => namesOf(relation).slice(0, 1))),
      runner: postgresRunner(client),
      contents: () => contentsOf(client, relations),
      close: () => client.end(),
    };
  } catch (error) {
    await client.end();
    throw error;
  }
}
