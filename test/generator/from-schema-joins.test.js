import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { generate } from '../../index.ts';
import { cloud, cloudTest } from '../support/cloud.js';
import { MYSQL_SERVERS, postgres, SERVERS, services } from '../support/databases.js';
import { expectBadInput, text } from '../support/files.js';
import { generating } from '../support/generated.js';
import { foreignKeysOf } from '../support/schemas.js';

const JOINING = { sourceJoiningKeyCol: 'k', destJoiningKeyCol: 'id' };

test('each fact key gets one row, or an even share of more, and other keys count the rows', async () => {
  const keys = Array.from({ length: 3000 }, (_, n) => `${(n % 1500) * 3 - 7},x\n`);
  const { make, one, count, at } = await generating({ 'fact.csv': `k,v\n,x\n${keys.join('')}` });
  const options = { ddl: 'id string, other_id int unique', factTable: at('fact.csv'), ...JOINING, pNull: 0 };
  const table = await make(options);
  expect(await one(`SELECT count(*), count(DISTINCT id), count(DISTINCT other_id) FROM ${table}`)).toEqual([
    1500, 1500, 1500,
  ]);
  expect(await count(`${text(at('fact.csv'))} JOIN ${table} ON id = k::TEXT`)).toBe(3000);
  expect(await count(await make({ ...options, numRecords: 10 }))).toBe(1500);
  const more = await make({ ...options, numRecords: 4000 });
  expect(
    await one(`SELECT sum(n), count(*), min(n), max(n) FROM (SELECT count(*) AS n FROM ${more} GROUP BY id)`),
  ).toEqual([4000, 1500, 2, 3]);
});

test('a fact table that keytwin wrote is not overwritten', async () => {
  const { at, count } = await generating();
  await generate({ ddl: 'k int', numRecords: 5, output: at('out/') });
  const options = {
    ddl: 'id int',
    factTable: at('out/generated'),
    ...JOINING,
    output: at('out/'),
    overwrite: true,
  };
  await expectBadInput(generate(options), /the output is the fact table/);
  await generate({ ...options, table: 'generated_too' });
  expect(
    await count(
      `${text(at('out/generated/*.parquet'))} JOIN ${text(at('out/generated_too/*.parquet'))} ON k = id`,
    ),
  ).toBe(5);
});

test.each([
  ['missing.dat', /missing.dat does not exist/],
  ['missing-*.par*', /no file matches/],
])('%s is taken for a file, and not for a BigQuery table', (factTable, pattern) =>
  expectBadInput(generate({ ddl: 'id int', factTable, ...JOINING, preview: 1 }), pattern),
);

cloudTest('a fact table may lie in a bucket', async () => {
  const bq = await cloud();
  const factTable = (await bq.bucket({ 'fact.csv': 'k\n4\n9\n4\n' }))('fact.csv');
  const { preview } = await generate({ ddl: 'id int', factTable, ...JOINING, preview: 5, ...bq.options });
  expect(preview[0].rows.flat().sort()).toEqual(['4', '9']);
});

test.skipIf(!services.data)("OpenFlights' routes, with no header, each find their airport", async () => {
  const { make, count } = await generating();
  const factTable = join(services.data, 'openflights/routes.dat');
  const columns = 'airline,airline_id,src,k,dst,dst_id,codeshare,stops,equipment'.split(',');
  const table = await make({ ddl: 'id int', factTable, columns, nullString: '\\N', ...JOINING });
  const routes = `read_csv(${text(factTable)}, header = false, nullstr = '\\N')`;
  expect([await count(table), await count(`${routes} JOIN ${table} ON column3 = id`)]).toEqual([
    3320,
    67_663 - 220,
  ]);
});

const SHOP = `
CREATE TABLE countries (code char(2) PRIMARY KEY, name varchar(60) NOT NULL);
CREATE TABLE tenants (id int PRIMARY KEY, slug varchar(30) NOT NULL UNIQUE);
CREATE TABLE users (id int PRIMARY KEY, tenant_id int NOT NULL REFERENCES tenants (id), boss_id int REFERENCES users (id),
  country_code char(2) REFERENCES countries (code), home point, UNIQUE (tenant_id, id), CHECK (boss_id <> id));
CREATE TABLE projects (tenant_id int NOT NULL REFERENCES tenants (id), id int NOT NULL, opens date, closes date, a int, b smallint,
  c numeric(3,1), d int, PRIMARY KEY (tenant_id, id), CHECK (closes IS NULL OR closes > opens), CHECK (a < b AND c > b),
  CHECK (d IS NULL OR d BETWEEN -9 AND -5));
CREATE TABLE tasks (id int PRIMARY KEY, tenant_id int NOT NULL, project_id int NOT NULL, user_id int,
  FOREIGN KEY (tenant_id, project_id) REFERENCES projects (tenant_id, id), FOREIGN KEY (tenant_id, user_id) REFERENCES users (tenant_id, id));
CREATE TABLE follows (follower_id int REFERENCES users (id), followee_id int REFERENCES users (id),
  PRIMARY KEY (follower_id, followee_id), CHECK (follower_id <> followee_id));`;

/** A loader may turn the server's own checks off, so this asks again. */
async function expectNoOrphans(db, count) {
  const keys = await foreignKeysOf(db);
  expect(keys).toHaveLength(count);
  for (const { child, parent, columns, on } of keys) {
    const complete = columns
      .split(',')
      .map((column) => `${column} IS NOT NULL`)
      .join(' AND ');
    const children = await db.count(`${child} c WHERE ${complete}`);
    expect([child, on, await db.count(`${child} c JOIN ${parent} p ON ${on}`)]).toEqual([
      child,
      on,
      children,
    ]);
    expect(children).toBeGreaterThan(0);
  }
}

describe.each(SERVERS)('$name', ({ system, create, missing }) => {
  test.skipIf(missing)("a database's own tables are filled, and their keys and checks hold", async () => {
    // MySQL 8 ignores REFERENCES in a column's definition.
    const db = await create(
      SHOP.replace(
        /(\w+) ((?:int|bigint|char\(2\))[\w ]*) REFERENCES/g,
        '$1 $2, FOREIGN KEY ($1) REFERENCES',
      ),
    );
    const { notices } = await generate({
      schemaFrom: db.url,
      output: db.url,
      pNull: 0.1,
      maxDate: '2024-12-31',
    });
    expect(notices).toEqual([
      expect.stringMatching(/^tasks.tenant_id has one value/),
      expect.stringMatching(/^countries gets \d+ rows/),
    ]);
    await expectNoOrphans(db, 8);
    expect([await db.count('follows'), await db.count('users WHERE boss_id >= id')]).toEqual([1000, 0]);
    expect(await db.count('projects WHERE closes <= opens OR a >= b OR b >= c OR d > -5')).toBe(0);
    const names = new Intl.DisplayNames('en', { type: 'region' });
    expect(
      (await db.rows('SELECT code, name FROM countries')).filter(([code, name]) => names.of(code) !== name),
    ).toEqual([]);
    const [x, y] = system === 'postgres' ? ['home[0]', 'home[1]'] : ['ST_X(home)', 'ST_Y(home)'];
    expect(await db.count(`users WHERE abs(${x}) <= 180 AND abs(${y}) <= 90`)).toBe(
      await db.count('users WHERE home IS NOT NULL'),
    );

    const fact = {
      factTable: db.url,
      factTableName: 'tasks',
      sourceJoiningKeyCol: 'user_id',
      destJoiningKeyCol: 'k',
    };
    await generate({ ddl: 'k long', table: 'busy', ...fact, output: db.url });
    expect(await db.column('SELECT k FROM busy ORDER BY 1')).toEqual(
      await db.column('SELECT DISTINCT user_id FROM tasks WHERE user_id IS NOT NULL ORDER BY 1'),
    );
  });
});

test('a check that keytwin cannot follow is named', async () => {
  const ddl =
    'CREATE TABLE t (a int CONSTRAINT small CHECK (a < 5), b int CONSTRAINT even CHECK (b % 2 = 0))';
  expect((await generate({ ddl, preview: 1 })).notices).toEqual([
    expect.stringMatching(/may break .*: t\.even\.$/),
  ]);
});

describe.skipIf(!services.data)('a public script fills an empty database, whose foreign keys hold', () => {
  test('Chinook, in PostgreSQL', async () => {
    const db = await postgres();
    const schemaFile = join(services.data, 'chinook/Chinook_PostgreSql.sql');
    await generate({
      schemaFile,
      output: db.url,
      numRecords: 50,
      tableRows: { track: 300 },
      keySkewDistribution: 'zipf',
    });
    await expectNoOrphans(db, 11);
    expect([await db.count('album'), await db.count('track')]).toEqual([50, 300]);
  });

  test.for(MYSQL_SERVERS)(
    'Sakila, with its cycle and its tiny keys, in $name',
    async ({ create, missing }, { skip }) => {
      skip(missing);
      const db = await create();
      const ddl = readFileSync(join(services.data, 'sakila/sakila-mv-schema.sql'), 'utf8');
      const { notices } = await generate({ ddl, output: db.url, numRecords: 300 });
      expect(notices).toContain('store gets 255 rows, since its keys have no more values.');
      await expectNoOrphans(db, 22);
      expect([await db.count('store'), await db.count('rental')]).toEqual([255, 300]);
    },
  );
});
