// What a load may and may not do to a MySQL or MariaDB database: marks, triggers and checks.
import { describe, expect, test, vi } from 'vitest';
import { generate, match, stream } from '../../index.ts';
import { MAIN, startNode } from '../support/cli.js';
import { MYSQL_SERVERS } from '../support/databases.js';
import { expectBadInput } from '../support/files.js';
import { expectTwin, profiledDatabase, tablesOf } from '../support/schemas.js';

const nameOf = (db) => db.url.split('/').pop();
const tables = (...names) =>
  names
    .map(
      (name) =>
        `CREATE TABLE ${name} (id int PRIMARY KEY, v varchar(9)); INSERT INTO ${name} VALUES (1, 'x'), (2, 'y');`,
    )
    .join('');

for (const { name, create, missing } of MYSQL_SERVERS) {
  const histogramOf = async (setup) => (await profiledDatabase(await create(setup))).histogram;

  describe.skipIf(missing)(`a twin's mark in ${name}`, () => {
    test('protects no copy of the table, whether under another name or in another database', async () => {
      const [a, b] = [await histogramOf(tables('a')), await histogramOf(tables('b'))];
      const [twin, other] = [await create(), await create()];
      await match({ histogram: a, output: twin.url });
      const expectKept = async (histogram, db, table, rows) => {
        await expectBadInput(match({ histogram, output: db.url, overwrite: true }), /twin in another place/);
        expect(await db.count(table)).toBe(rows);
      };

      await twin.rows("CREATE TABLE b LIKE a; INSERT INTO b VALUES (7, 'real')");
      await expectKept(b, twin, 'b', 1);
      await other.rows(
        `${(await twin.rows('SHOW CREATE TABLE a'))[0][1]}; INSERT INTO a SELECT * FROM ${nameOf(twin)}.a`,
      );
      await expectKept(a, other, 'a', 2);
      await twin.rows('DROP TABLE b; RENAME TABLE a TO b');
      await expectKept(b, twin, 'b', 2);

      await twin.rows('DELETE FROM b');
      await match({ histogram: b, output: twin.url });
      expect(await twin.count('b')).toBe(2);
    });

    test('lets a twin be replaced, with a notice if it has changed or has the mark of an earlier release', async () => {
      const [histogram, twin] = [await histogramOf(tables('a')), await create()];
      await match({ histogram, output: twin.url });
      for (const [change, notice] of [
        ['DO 1'],
        ["INSERT INTO a VALUES (-1, 'real')", /a and its 3 rows\. It has changed since .* 2 rows/],
        ["UPDATE a SET v = 'real' LIMIT 1", /a and its 2 rows\. It has changed/],
        ["ALTER TABLE a COMMENT 'keytwin twin'", /a and its 2 rows\. .*earlier release/],
      ]) {
        await twin.rows(change);
        const { notices } = await match({ histogram, output: twin.url, overwrite: true });
        expect(notices).toEqual(notice ? [expect.stringMatching(notice)] : []);
        expect(await twin.count("a WHERE v <> 'real'")).toBe(2);
      }
    });

    test('does the same for a stream', async () => {
      const db = await create();
      async function run(table) {
        const notices = [];
        const options = {
          ddl: `CREATE TABLE ${table} (id int PRIMARY KEY)`,
          rowsPerBatch: 5,
          maxRows: 5,
          overwrite: true,
        };
        for await (const batch of stream({
          ...options,
          output: db.url,
          onNotice: (one) => notices.push(one),
        }))
          expect(batch.count).toBe(5);
        return notices;
      }
      await run('a');
      await db.rows('CREATE TABLE b LIKE a; INSERT INTO b VALUES (7)');
      await expectBadInput(run('b'), /twin in another place/);
      expect(await run('a')).toContainEqual(expect.stringMatching(/a and its 5 rows\. A stream wrote it/));
      expect(await db.column('SELECT id FROM b')).toEqual(['7']);
    });
  });

  describe.skipIf(missing)(`triggers in ${name}`, () => {
    const SCHEMA = `CREATE TABLE a (id int PRIMARY KEY, v varchar(9));
      CREATE DEFINER = someone@elsewhere TRIGGER late BEFORE INSERT ON a FOR EACH ROW SET NEW.v = 'é';
      SET sql_mode = 'PIPES_AS_CONCAT,NO_BACKSLASH_ESCAPES', NAMES latin1;
      CREATE TRIGGER early BEFORE INSERT ON a FOR EACH ROW PRECEDES late SET NEW.v = NEW.v || '\\';
      SET sql_mode = 'ANSI_QUOTES', NAMES utf8mb4`;
    const triggersOf = (db) =>
      db.rows(`SELECT trigger_name, action_order, TRIM(TRAILING ';' FROM action_statement), definer, sql_mode, character_set_client, collation_connection
        FROM information_schema.triggers WHERE trigger_schema = DATABASE() ORDER BY 1`);
    const LOADING = "information_schema.processlist WHERE db = DATABASE() AND info LIKE 'LOAD DATA%'";

    /** Starts a long load, and waits until its rows are going in. */
    async function loading(command) {
      const target = await create(SCHEMA);
      const before = await triggersOf(target);
      const flags =
        command === 'match'
          ? ['--histogram', await histogramOf(tables('a')), '--scale', '500000']
          : ['--schema-from', target.url, '--num-records', '1000000'];
      const run = startNode([MAIN, command, ...flags, '-o', target.url]);
      await vi.waitUntil(() => target.count(LOADING), { timeout: 120_000, interval: 10 });
      expect([before.length, await triggersOf(target)]).toEqual([2, []]);
      const expectAsBefore = async () =>
        expect([await triggersOf(target), await tablesOf(target), await target.count('a')]).toEqual([
          before,
          ['"a"'],
          0,
        ]);
      return { ...run, target, before, expectAsBefore };
    }

    test.each([
      ['match', 'SIGINT'],
      ['generate', 'SIGTERM'],
      ['generate', 'SIGHUP'],
    ])('are as they were when %s has ended by %s, sent twice', async (command, signal) => {
      const { child, done, expectAsBefore } = await loading(command);
      child.kill(signal);
      child.stderr.once('data', () => child.kill(signal));
      expect(await done).toMatchObject({ signal, stderr: expect.not.stringContaining('error') });
      await expectAsBefore();
    });

    test('are as they were after the server has ended the session', async () => {
      const { done, target, expectAsBefore } = await loading('generate');
      const [id] = await target.column("SELECT IS_USED_LOCK(CONCAT('_keytwin_partial_', DATABASE()))");
      await target.rows(`KILL ${id}`);
      expect((await done).stderr).toMatch(/error: the connection to MySQL was lost/);
      await expectAsBefore();
    });

    test('stay through a stream, which says so', async () => {
      const target = await create(
        'CREATE TABLE a (id int PRIMARY KEY, v int); CREATE TRIGGER seven BEFORE INSERT ON a FOR EACH ROW SET NEW.v = 7',
      );
      const { child, done } = startNode([
        MAIN,
        'stream',
        '--schema-from',
        target.url,
        '--rows-per-second',
        '50',
        '-o',
        target.url,
      ]);
      await vi.waitUntil(() => target.count('a'), { timeout: 120_000 });
      child.kill('SIGINT');
      expect((await done).stderr).toContain('The trigger seven stays on');
      expect([await target.count('a WHERE v <> 7'), (await triggersOf(target)).length]).toEqual([0, 1]);
    });

    test('that cannot be restored are reported, with a way back that works', async () => {
      const { child, done, target, before } = await loading('generate');
      await target.rows("UPDATE _keytwin_journal SET mode = CONCAT('!', mode)");
      child.kill('SIGTERM');
      expect((await done).stderr).toMatch(/error: .*may lack its insert triggers.*_keytwin_journal/);
      await target.rows('UPDATE _keytwin_journal SET mode = SUBSTR(mode, 2)');
      await generate({ schemaFrom: target.url, table: 'a', numRecords: 3, output: target.url });
      expect([await triggersOf(target), await tablesOf(target)]).toEqual([before, ['"a"']]);
    });
  });

  test.skipIf(missing)(`checks and generated columns hold in ${name}, also after --overwrite`, async () => {
    const schema = String.raw`
      CREATE TABLE t (id int PRIMARY KEY, n int, s varchar(9), st varchar(10) NOT NULL, d date,
        label varchar(30) AS (concat(s, 'é''\\')) STORED COMMENT 'a CHECK (trap)',
        CONSTRAINT listed CHECK (st IN ('né', 'it''s', 'a\\b')), CONSTRAINT dated CHECK (d > DATE '2090-01-01'),
        CONSTRAINT c_pos CHECK (n >= 0), CHECK (s <> ''));
      CREATE TABLE u (id int PRIMARY KEY, CHECK (id > 0));`;
    const source = await create(String.raw`${schema} INSERT INTO u VALUES (1);
      INSERT INTO t (id, n, s, st, d) VALUES (1, 1, 'a', 'né', '2091-01-01'), (2, 5, 'b', 'it''s', '2092-01-01'), (3, 5, 'c', 'a\\b', NULL)`);
    const checksOf = (db) =>
      db.column(`SELECT concat(table_name, '.', constraint_name) FROM information_schema.table_constraints
        WHERE constraint_schema = DATABASE() AND constraint_type = 'CHECK' ORDER BY 1`);
    const { histogram } = await profiledDatabase(source);
    const [all, own, fresh] = [await checksOf(source), await create(schema), await create()];
    await expectTwin(source, histogram, own);
    expect([await checksOf(own), await own.count('(SELECT DISTINCT st FROM t) s')]).toEqual([all, 3]);
    for (let run = 0; run < 3; run++) {
      const { notices } = await match({ histogram, output: fresh.url, overwrite: true });
      expect(notices).toEqual([
        expect.stringMatching(/^Not carried over \(check\): t\.(dated|listed), t\.(dated|listed)\.$/),
      ]);
      expect(await checksOf(fresh)).toEqual(all.filter((one) => !/dated|listed/.test(one)));
    }
    expect(await fresh.count(String.raw`t WHERE label = concat(s, 'é''\\')`)).toBe(3);
  });
}

test.skipIf(MYSQL_SERVERS.some(({ missing }) => missing))(
  "MariaDB's checks of one name get names of their own in MySQL, and MySQL's unenforced check is named",
  async () => {
    const [mariadb, mysql] = MYSQL_SERVERS.map(({ create }) => create);
    const source = await mariadb(
      `${tables('a', 'b')} ALTER TABLE a ADD CHECK (id > 0); ALTER TABLE b ADD CHECK (id > 0)`,
    );
    const twin = await mysql();
    expect(
      (await match({ histogram: (await profiledDatabase(source)).histogram, output: twin.url })).notices,
    ).toEqual([]);
    await expect(twin.rows('INSERT INTO b (id) VALUES (0)')).rejects.toThrow(/b_CONSTRAINT_1/);

    await twin.rows('ALTER TABLE a ADD CONSTRAINT idle CHECK (id < 0) NOT ENFORCED');
    const { notices } = await match({
      histogram: (await profiledDatabase(twin)).histogram,
      output: (await mysql()).url,
    });
    expect(notices).toEqual(['Not carried over (unenforced check): a.idle.']);
  },
);
