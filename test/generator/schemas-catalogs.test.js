import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { readSchema } from '../../generator/schemas/read.ts';
import { withDuckDb } from '../../src/duckdb/duckdb.ts';
import { fullName } from '../../src/schema/types.ts';
import { cloud, standInTest } from '../support/cloud.js';
import { MYSQL_SERVERS, POSTGRES_SERVERS, services } from '../support/databases.js';

const read = (options) => withDuckDb({}, (engine) => readSchema(engine, options));
const sorted = (items) => items.toSorted((a, b) => JSON.stringify(a).localeCompare(JSON.stringify(b)));

/** What a script and its server must agree on. MySQL prints its own type names, and adds an index to each foreign key. */
function essence({ tables }) {
  return Object.fromEntries(
    tables.map(({ system, columns, structure, bounds, ...name }) => [
      fullName(name),
      {
        system,
        bounds,
        columns: columns.map(
          ({ name, type, declared, nullable, identity, generated, description, domain }) => ({
            ...{ name, type, nullable, identity, description },
            declared: system === 'postgres' ? declared : undefined,
            isGenerated: generated !== undefined,
            domain: domain?.name,
          }),
        ),
        indexes: sorted(
          structure.indexes
            .filter(({ kind }) => system === 'postgres' || kind !== 'plain')
            .map(({ name, kind, parts, method, where }) => [
              kind === 'primary' ? '' : name,
              kind,
              parts.map(({ column }) => column),
              method,
              where !== undefined,
            ]),
        ),
        foreignKeys: sorted(
          structure.foreignKeys.map((key) => [
            key.name,
            key.columns,
            fullName(key.parent),
            key.references,
            key.onDelete === 'CASCADE',
            key.deferrable,
          ]),
        ),
        partitioning: structure.partitioning,
      },
    ]),
  );
}

const POSTGRES = `
  CREATE SCHEMA app;
  CREATE TYPE mood AS ENUM ('sad', 'it''s ok');
  CREATE DOMAIN percent AS numeric(5,2) NOT NULL CHECK (VALUE >= 0 AND VALUE <= 100);
  CREATE TABLE Users (
    ID bigserial PRIMARY KEY, "Full Name" varchar(40) COLLATE "C" NOT NULL DEFAULT ''::character varying, email text UNIQUE,
    age smallint CHECK (Age >= 18 AND age < 99), tier char(2) CHECK (tier IN ('aa', 'bb')), mood mood, share percent,
    grid int[][], doc jsonb DEFAULT '{}', price money, ratio float, exact numeric, seen timestamp(3) with time zone DEFAULT now(),
    at time, span interval day to second, ip inet, flags bit(3), raw bytea, spot point,
    twice int GENERATED ALWAYS AS (age * 2) STORED);
  COMMENT ON COLUMN users.email IS 'VARCHAR(36)';
  CREATE UNIQUE INDEX one_name ON users (lower("Full Name")) WHERE age > 20;
  CREATE INDEX ON users USING gin (doc);
  CREATE TABLE app.events (id int GENERATED ALWAYS AS IDENTITY, day date, who bigint, PRIMARY KEY (id, day)) PARTITION BY RANGE (day);
  CREATE TABLE app.e1 PARTITION OF app.events FOR VALUES FROM ('2024-01-01') TO ('2025-01-01');
  CREATE TABLE app.e2 PARTITION OF app.events FOR VALUES FROM ('2025-01-01') TO ('2026-01-01');
  ALTER TABLE app.events ADD FOREIGN KEY (who) REFERENCES users ON DELETE CASCADE DEFERRABLE INITIALLY DEFERRED;`;

const MYSQL = `
  CREATE TABLE users (
    id int unsigned AUTO_INCREMENT, name varchar(40) CHARACTER SET latin1 NOT NULL COMMENT 'it\\'s theirs', code char(3) UNIQUE,
    age tinyint CHECK (age >= 18), tier varchar(2), kind enum('a','b''c') DEFAULT 'a', tags set('x','y'), m mediumint, flags bit(5),
    price decimal, ratio float(7,2), wide real, seen timestamp NULL, at datetime(3), born year, doc json, note tinytext,
    raw binary(4), spot point, twice int AS (age * 2) VIRTUAL,
    PRIMARY KEY (id), CONSTRAINT tiers CHECK (tier IN ('aa', 'bb'))) ENGINE=InnoDB;
  CREATE TABLE posts (id serial, who int unsigned, FOREIGN KEY (who) REFERENCES users (id) ON DELETE CASCADE);
  ALTER TABLE posts ADD title text FIRST, CHANGE id number bigint unsigned NOT NULL;
  CREATE TABLE logs (n int) PARTITION BY RANGE (n) (PARTITION a VALUES LESS THAN (10), PARTITION b VALUES LESS THAN (20));`;

describe.each([
  ...POSTGRES_SERVERS.map((server) => ({
    ...server,
    ddl: POSTGRES,
    child: 'app.events',
    chinook: 'PostgreSql',
  })),
  ...MYSQL_SERVERS.map((server) => ({ ...server, ddl: MYSQL, child: 'posts', chinook: 'MySql' })),
])('$name', ({ create, ddl, child, chinook, missing }) => {
  test.skipIf(missing)('a script reads as the catalog of a server that ran it', async () => {
    const { url } = await create(ddl);
    const catalog = essence(await read({ schemaFrom: url }));
    expect(essence(await read({ ddl }))).toEqual(catalog);
    expect(catalog.users.bounds.get('tier')).toEqual([{ kind: 'in', values: ['aa', 'bb', null] }]);

    const { tables, notices } = await read({ schemaFrom: url, table: child });
    expect(tables.map(({ structure }) => structure.foreignKeys)).toEqual([[]]);
    expect(notices).toEqual([expect.stringMatching(/\(who\) is dropped, since users is not among/)]);
  });

  test.skipIf(missing || !services.data)('so does Chinook', async () => {
    const schemaFile = join(services.data, 'chinook', `Chinook_${chinook}.sql`);
    const sql = readFileSync(schemaFile, 'utf8');
    const { url } = await create(sql.slice(sql.indexOf('CREATE TABLE'), sql.indexOf('INSERT INTO')));
    const found = essence(await read({ schemaFile }));
    expect(Object.keys(found)).toHaveLength(11);
    expect(found).toEqual(essence(await read({ schemaFrom: url })));
  });
});

test.skipIf(!services.data)('Sakila has its 16 tables and 22 foreign keys', async () => {
  const { tables, notices } = await read({
    schemaFile: join(services.data, 'sakila', 'sakila-mv-schema.sql'),
  });
  expect([tables.length, tables.flatMap(({ structure }) => structure.foreignKeys).length]).toEqual([16, 22]);
  expect(notices).toEqual([expect.stringMatching(/^Not carried over \(view\)/)]);
});

standInTest('a BigQuery table or dataset gives its columns and declared keys', async () => {
  const { table, path, url, options, project, dataset } = await cloud();
  await table('users', [{ name: 'id', type: 'INTEGER', description: 'theirs' }], [], {
    tableConstraints: { primaryKey: { columns: ['id'] } },
  });
  const foreignKey = {
    referencedTable: { projectId: project, datasetId: dataset, tableId: 'users' },
    columnReferences: [{ referencingColumn: 'who', referencedColumn: 'id' }],
  };
  await table('posts', 'who INT64', [], { tableConstraints: { foreignKeys: [foreignKey] } });

  expect(
    await read({ ...options, inputTable: `${project}:${dataset}.users`, table: 'people' }),
  ).toMatchObject({
    tablesRead: [path('users')],
    tables: [
      {
        table: 'people',
        columns: [{ nullable: false, description: 'theirs' }],
        structure: { indexes: [{ kind: 'primary' }] },
      },
    ],
  });
  expect((await read({ ...options, schemaFrom: url() })).tables).toMatchObject([
    {
      table: 'posts',
      structure: { foreignKeys: [{ columns: ['who'], parent: { table: 'users' }, references: ['id'] }] },
    },
    { table: 'users' },
  ]);
});
