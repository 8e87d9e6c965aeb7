import { describe, expect, test } from 'vitest';
import { match, profile, verify } from '../../../index.ts';
import { MYSQL_SERVERS, postgres, SERVERS } from '../../support/databases.js';
import { duckdb, expectBadInput, text, workspace } from '../../support/files.js';

/** Profiles the column `v` as kept, and matches it. */
async function carry(source, output, options) {
  const histogram = workspace()('h.parquet');
  await profile({ source, keepCols: ['v'], output: histogram, ...options });
  await match({ histogram, output });
  expect((await verify({ histogram, twin: output })).ok).toBe(true);
}

describe.each(SERVERS)('in $name', ({ create, missing }) => {
  test.skipIf(missing)('kept numbers have all their digits', async () => {
    const target = await create();
    await carry(
      workspace().write('t.csv', 'v\n12345678901234567.89\n12345678901234567.88\n0.10000000000000001\n'),
      target.url,
    );
    expect(await target.count('t WHERE v IN (12345678901234567.89, 0.10000000000000001)')).toBe(2);
  });

  test.skipIf(missing)('kept text differs by its trailing spaces', async () => {
    const target = await create();
    await carry(workspace().write('t.csv', 'v\na\n"a "\n'), target.url);
    expect(await target.count("t WHERE v = 'a'")).toBe(1);
  });
});

test.for(MYSQL_SERVERS)('the year 0 stays the year 0, in $name', async ({ create, missing }, { skip }) => {
  skip(missing);
  const [source, target] = [
    await create('CREATE TABLE t (v year); INSERT INTO t VALUES (0), (2000)'),
    await create(),
  ];
  await carry(source.url, target.url, { table: 't' });
  expect(await target.column('SELECT v + 0 FROM t ORDER BY 1')).toEqual(['0', '2000']);
});

test('a time keeps its offset in Parquet', async () => {
  const source = await postgres("CREATE TABLE t (v timetz); INSERT INTO t VALUES ('10:00+02'), ('08:00+00')");
  const twin = workspace()('twin.parquet');
  await carry(source.url, twin, { table: 't' });
  expect(await (await duckdb()).column(`FROM ${text(twin)} ORDER BY 1`)).toEqual(['08:00:00', '10:00:00+02']);
});

test.each(['csv', 'jsonl', 'parquet'])(
  'the floats that DuckDB misprints come through to %s',
  async (format) => {
    const values = [-(2 ** 807), 2 ** 81, 2 ** 82, 2 ** 91];
    const source = await postgres(`CREATE TABLE t AS SELECT unnest(ARRAY[${values}]::float8[]) AS v`);
    const twin = workspace()(`twin.${format}`);
    await carry(source.url, twin, { table: 't' });
    expect(await (await duckdb()).column(`SELECT v::DOUBLE FROM ${text(twin)} ORDER BY 1`)).toEqual(values);
  },
);

describe('--overwrite of twins that the user has built on', () => {
  async function twins(create) {
    const at = workspace({ 'a.csv': 'id\n1\n', 'b.csv': 'id\n1\n' });
    for (const table of 'ab')
      await profile({ source: at(`${table}.csv`), keyCols: ['id'], output: at('hist/') });
    const target = await create();
    await match({ histogram: at('hist'), output: target.url });
    return {
      target,
      again: (name = '') => match({ histogram: at('hist', name), output: target.url, overwrite: true }),
    };
  }

  test.for(MYSQL_SERVERS)(
    'in $name replaces tables joined by a foreign key together, or not at all',
    async ({ create, missing }, { skip }) => {
      skip(missing);
      const { target, again } = await twins(create);
      await target.rows(
        'ALTER TABLE a ADD PRIMARY KEY (id); ALTER TABLE b ADD FOREIGN KEY (id) REFERENCES a (id)',
      );
      await expectBadInput(again('a.parquet'), /"b" has a foreign key to "a"/);
      await again();
      expect(await target.column('SHOW TABLES')).toEqual(['a', 'b']);
    },
  );

  test('in PostgreSQL names the view that is in the way', async () => {
    const { target, again } = await twins(postgres);
    await target.rows('CREATE VIEW recent AS SELECT * FROM a');
    await expectBadInput(again(), /view recent depends on table a/);
  });
});
