import { join } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { match, verify } from '../../index.ts';
import { MAIN, ROOT, startNode } from '../support/cli.js';
import { MYSQL_SERVERS, postgres, CATALOG_SERVERS } from '../support/databases.js';
import { expectBadInput } from '../support/files.js';
import { catalogOf, expectTwin, profiledDatabase, tablesOf } from '../support/schemas.js';

const TABLES =
  'CREATE TABLE a (id int PRIMARY KEY); CREATE TABLE b (id int PRIMARY KEY, a int, FOREIGN KEY (a) REFERENCES a (id));';
const ROWS = 'INSERT INTO a VALUES (1), (2), (3); INSERT INTO b VALUES (7, 1), (8, 1), (9, 2);';

async function stateOf(db) {
  const rows = [];
  for (const table of await tablesOf(db))
    rows.push(table, await db.rows(`SELECT * FROM ${table} ORDER BY 1`));
  return [await catalogOf(db), rows];
}

describe.each(CATALOG_SERVERS)('in $name', ({ system, create, missing }) => {
  const isPostgres = system === 'postgres';
  /** A trigger that would change a key, and a table that cannot roll back where there are such. */
  const MIGRATED = isPostgres
    ? `${TABLES} CREATE FUNCTION f() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN NEW.a = NULL; RETURN NEW; END';
       CREATE TRIGGER blank BEFORE INSERT ON b FOR EACH ROW EXECUTE FUNCTION f()`
    : `CREATE TABLE a (id int PRIMARY KEY) ENGINE MyISAM; CREATE TABLE b (id int PRIMARY KEY, a int);
       CREATE TRIGGER blank BEFORE INSERT ON b FOR EACH ROW SET NEW.a = NULL`;

  test.skipIf(missing)('the source, or a target with a row in one table, is left as it is', async () => {
    const source = await create(TABLES + ROWS);
    const { histogram } = await profiledDatabase(source);
    for (const target of [
      source,
      await create('CREATE TABLE b (id int, a int); INSERT INTO b VALUES (1, 1)'),
    ]) {
      const before = await stateOf(target);
      await expectBadInput(
        match({ histogram, output: target.url, overwrite: true }),
        /is not empty, and is not a twin/,
      );
      expect(await stateOf(target)).toEqual(before);
    }
  });

  test.skipIf(missing)(
    'a target that refuses the last table is left as it is, with its triggers',
    async () => {
      const { histogram } = await profiledDatabase(await create(TABLES + ROWS));
      const target = await create(`${MIGRATED}; ALTER TABLE b ADD CHECK (id + a < 0)`);
      const before = await stateOf(target);
      await expectBadInput(match({ histogram, output: target.url }), /cannot load b/);
      expect(await stateOf(target)).toEqual(before);
      await target.rows('INSERT INTO b VALUES (1, 1)');
      expect(await target.rows('SELECT a FROM b')).toEqual([[null]]);
    },
  );

  test.skipIf(missing).each(['an empty database', 'migrated tables'])(
    'a load into %s that is killed is completed by a rerun',
    async (kind) => {
      const source = await create(TABLES + ROWS);
      const { histogram } = await profiledDatabase(source);
      const target = await create(kind === 'migrated tables' ? MIGRATED : '');
      const { child, done } = startNode([
        MAIN,
        'match',
        '--histogram',
        histogram,
        '-o',
        target.url,
        '--scale',
        '200000',
      ]);
      const loading = isPostgres
        ? `pg_stat_activity WHERE datname = current_database() AND query LIKE 'COPY %"b"%'`
        : "information_schema.processlist WHERE db = DATABASE() AND info RLIKE '^LOAD DATA.*(`b`|partial_1)'";
      await vi.waitUntil(() => target.count(loading), { timeout: 120_000, interval: 10 });
      child.kill('SIGKILL');
      expect((await done).signal).toBe('SIGKILL');
      await match({ histogram, output: target.url });
      expect([
        await tablesOf(target),
        await target.count('a'),
        await target.count('b JOIN a ON b.a = a.id'),
      ]).toEqual([await tablesOf(source), 3, 3]);
      await target.rows('INSERT INTO b SELECT -1, min(id) FROM a');
      expect(await target.count('b WHERE a IS NULL')).toBe(Number(kind === 'migrated tables'));
    },
  );

  test.skipIf(missing)(
    '--overwrite replaces a twin with its foreign keys, and orphans of the source stay',
    async () => {
      const orphan = isPostgres ? 'SET session_replication_role = replica' : 'SET foreign_key_checks = 0';
      const [source, target] = [
        await create(`${TABLES + ROWS} ${orphan}; INSERT INTO b VALUES (10, 99)`),
        await create(),
      ];
      const { histogram } = await profiledDatabase(source);
      await match({ histogram, output: target.url });
      const before = await stateOf(target);
      const { notices } = await match({ histogram, output: target.url, overwrite: true });
      expect([await stateOf(target), notices]).toEqual([
        before,
        [expect.stringMatching(/foreign key b\.\S+ is not validated/)],
      ]);
      await expect(target.rows('INSERT INTO b VALUES (-1, -1)')).rejects.toThrow(/foreign key/);
    },
  );

  test.skipIf(missing)(
    'verify --source compares the twin with the real tables, with or without histograms',
    async () => {
      const [source, target] = [await create(TABLES + ROWS), await create()];
      const { histogram } = await profiledDatabase(source);
      await expectTwin(source, histogram, target, { scale: 2 });
      const verdicts = () =>
        Promise.all(
          [{ histogram, twin: target.url }, { twin: target.url }, { histogram }].map(
            async (more) => (await verify({ source: source.url, ...more })).ok,
          ),
        );
      expect(await verdicts()).toEqual([true, true, true]);
      await source.rows('UPDATE b SET a = 3 WHERE id = 8');
      expect(await verdicts()).toEqual([false, false, false]);
    },
  );
});

test.for(MYSQL_SERVERS)(
  'a target that fills up is left as it was, in $name',
  async ({ create, missing }, { skip }) => {
    skip(missing);
    const { histogram } = await profiledDatabase(await create(TABLES + ROWS));
    const target = await create(
      'CREATE TABLE a (id int); CREATE TABLE b (id int, a int) ENGINE MEMORY MAX_ROWS 10',
    );
    const before = await stateOf(target);
    await expect(match({ histogram, output: target.url, scale: 20_000 })).rejects.toThrow(/is full/);
    expect(await stateOf(target)).toEqual(before);
  },
);

test('the stored histograms of a database, in format version 1, give their rows and schema', async () => {
  const target = await postgres();
  const { notices } = await match({
    histogram: join(ROOT, 'test/fixtures/histogram-v1-database'),
    output: target.url,
  });
  const counts = [
    'shop',
    'note',
    'sale_2024',
    'sale_rest',
    'sale JOIN shop ON shop = id WHERE twice = 2 * n',
    "pg_constraint WHERE conrelid = 'sale'::regclass",
  ];
  expect([
    notices,
    await target.column(counts.map((from) => `SELECT count(*) FROM ${from}`).join(' UNION ALL ')),
  ]).toEqual([[], ['3', '2', '11', '9', '20', '3']]);
});
