// Opens a SQLite file as a source. The connection is read-only, and all tables are read in one transaction.
import xxhash from 'xxhash-wasm';
import type { Store, StoreOptions, Table } from '../../../src/backend/table.js';
import { statIfAny } from '../../../src/disk/paths.js';
import type { DuckDb } from '../../../src/duckdb/duckdb.js';
import { InputError } from '../../../src/errors/input-error.js';
import { databaseTable } from '../../../src/readers/database.js';
import { shareableDefinition } from '../../../src/readers/declared.js';
import { findName } from '../../../src/schema/columns.js';
import { connect, disconnect, identifier, literal, sqliteError, type Database } from '../client.js';
import { listRelations, readDefinition, type Relation } from './catalog.js';
import { sqliteRunner } from './runner.js';
import { settleTypes } from './settle.js';
import { csvOf, groupingOf } from './values.js';

const hasher = await xxhash();

/** Rows are sampled by a multiplicative hash of their position, modulo this prime. */
const SAMPLE_RANGE = 2 ** 31 - 1;

function openTable(
  duckdb: DuckDb,
  database: Database,
  relation: Relation,
  tables: string[],
  { where, isCatalogOnly }: StoreOptions,
): Table {
  const { name: table } = relation;
  const fault = (error: unknown): unknown =>
    sqliteError(error, `read ${table}${where === undefined ? '' : ' with this --where'}`);
  const from =
    where === undefined ? identifier(table) : `(SELECT * FROM ${identifier(table)} WHERE (${where}\n))`;
  try {
    const declared = readDefinition(database, relation, tables);
    const { columns, notices } = settleTypes(
      database,
      isCatalogOnly ? `${from} WHERE FALSE` : from,
      declared.columns,
    );
    return databaseTable(duckdb, {
      table,
      system: 'sqlite',
      declared: shareableDefinition({ table }, 'sqlite', columns, declared.structure),
      notices,
      comments: () => Promise.resolve([]),
      from,
      identifier,
      literal,
      measure: ({ name }) => [
        `length(${identifier(name)})`,
        `keytwin_digest(CAST(${identifier(name)} AS BLOB))`,
      ],
      sampledFrom: (sampled) =>
        `(SELECT ${sampled.map(({ name }) => `${identifier(name)}, `).join('')}row_number() OVER () AS keytwin_position FROM ${from})`,
      sampled: (share) =>
        Promise.resolve(`keytwin_position * 1327217885 % ${SAMPLE_RANGE} < ${share * SAMPLE_RANGE}`),
      grouping: (request) => Promise.resolve(groupingOf(request)),
      csv: (query) => csvOf(database, table, query),
      fault,
    });
  } catch (error) {
    throw fault(error);
  }
}

export async function openSqlite(duckdb: DuckDb, path: string, options: StoreOptions): Promise<Store> {
  if (!(await statIfAny(path))) throw new InputError(`${path} does not exist. Check the path.`);
  let database: Database | undefined;
  try {
    const opened = (database = connect(path, true));
    opened.function(
      'keytwin_digest',
      { deterministic: true },
      (bytes: Uint8Array | null) => bytes && hasher.h32Raw(bytes),
    );
    opened.exec('BEGIN');
    const relations = listRelations(opened);
    const names = relations.map(({ name }) => name);
    const named = (type: Relation['type']): string[] =>
      relations.filter((one) => one.type === type).map(({ name }) => name);
    return {
      async table(wanted) {
        const found = findName(wanted, names);
        const relation = relations.find(({ name }) => name === found);
        return Promise.resolve(relation && openTable(duckdb, opened, relation, names, options));
      },
      tableNames: () => Promise.resolve(names),
      runner: sqliteRunner(path),
      contents: () =>
        Promise.resolve({
          tables: named('table'),
          leftOut: [
            ...named('view').map((name) => ({ kind: 'view', name })),
            ...named('virtual').map((name) => ({ kind: 'virtual table', name })),
          ],
          notices: [],
        }),
      close() {
        disconnect(opened);
        return Promise.resolve();
      },
    };
  } catch (error) {
    disconnect(database);
    throw sqliteError(error, `read ${path}`);
  }
}
