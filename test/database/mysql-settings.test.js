// MySQL and MariaDB as administrators set them up: required primary keys, time limits, logins and killed sessions.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { beforeAll, describe, expect, test, vi } from 'vitest';
import { generate, match, profile, stream } from '../../index.ts';
import { connectMysql } from '../../backends/mysql/client.ts';
import { MAIN, startNode } from '../support/cli.js';
import { mariadb, mysql8, MYSQL_SERVERS, mysqlSeries, services } from '../support/databases.js';
import { expectBadInput, workspace } from '../support/files.js';
import { mysqlProducts, runMysql } from '../support/mysql.js';
import { catalogOf, expectTwin, profiledDatabase } from '../support/schemas.js';
import { freePort } from '../support/services.js';

const attempt = (source, options) =>
  profile({ source, table: 't', keyCols: ['id'], output: workspace()('h/'), ...options });

/** The URL of a new user with every grant on this database, and none on the server. */
async function ownerOf(db, limits = '') {
  const user = db.url.split('/').pop();
  await db.rows(`CREATE USER ${user} IDENTIFIED BY 'pw' ${limits}; GRANT ALL ON ${user}.* TO ${user}`);
  return db.url.replace(/\/\/.*@/, `//${user}:pw@`);
}

const MANY = `CREATE TABLE t (id int PRIMARY KEY); INSERT INTO t SELECT seq FROM ${mysqlSeries(1000)};`;
/** Runs for hours. */
const ENDLESS = 'FROM t a, t b, t c, t d WHERE a.id + b.id + c.id + d.id < 0';

/** The limit is `name`, and one second. */
async function expectLimitHolds(url, name) {
  const queries = workspace().write('w.sql', `SELECT a.id ${ENDLESS};`);
  expect((await attempt(url, { queries })).notices.join()).toContain(`more than 1 s, the ${name}`);
  expect((await attempt(url, { queries, queryTimeout: 1.5 })).notices.join()).toContain('more than 1.5 s');
  await expectBadInput(
    attempt(url, { where: `NOT EXISTS (SELECT 1 ${ENDLESS})` }),
    new RegExp(`Have ${name} raised`),
  );
}

describe.skipIf(!services.mysql)('a MySQL with settings of its own', () => {
  let server;
  beforeAll(async () => {
    const [folder, stops] = [mkdtempSync(join(tmpdir(), 'keytwin-mysql-')), []];
    const options = { folder, name: 'strict', port: await freePort(), password: 'pw', flags: [], stops };
    server = await runMysql(mysqlProducts().mysql, options);
    return () => Promise.all(stops.map((stop) => stop())).then(() => rmSync(folder, { recursive: true }));
  }, 240_000);
  const create = (setup) => mariadb(setup, server);
  async function setGlobal(settings, onTestFinished) {
    const admin = await create(`SET GLOBAL ${settings}`);
    onTestFinished(() => admin.rows(`SET GLOBAL ${settings.replace(/= \w+/g, '= DEFAULT')}`));
  }

  const SCHEMA = `CREATE TABLE a (id int AUTO_INCREMENT PRIMARY KEY);
    CREATE TABLE b (id int, n int, a_id int, PRIMARY KEY (id, n), FOREIGN KEY (a_id) REFERENCES a (id));
    CREATE TRIGGER blank BEFORE INSERT ON b FOR EACH ROW SET NEW.n = 0;`;
  const ROWS = 'INSERT INTO a VALUES (1), (2); INSERT INTO b VALUES (1, 0, 1), (2, 0, 1);';

  test.for(['sql_require_primary_key', 'sql_generate_invisible_primary_key'])(
    'with %s, a twin has every key, and a table with none gets an invisible one',
    async (setting, { onTestFinished }) => {
      const source = await create(
        `${SCHEMA + ROWS} CREATE TABLE log (my_row_id int); INSERT INTO log VALUES (5), (5)`,
      );
      await setGlobal(`${setting} = ON`, onTestFinished);
      const { histogram } = await profiledDatabase(source);
      const [fresh, own, streamed] = [await create(), await create(SCHEMA), await create()];
      const output = await ownerOf(fresh);
      await match({ histogram, output });
      const { notices } = await expectTwin(source, histogram, { ...fresh, url: output }, { overwrite: true });
      expect(notices).toContainEqual(expect.stringMatching(`^log has no primary key, .* ${setting} on`));
      await expectTwin(source, histogram, own);
      const checkpoint = workspace()('state/');
      for await (const { count } of stream({
        histogram,
        output: streamed.url,
        rowsPerBatch: 6,
        maxRows: 6,
        checkpoint,
      }))
        expect(count).toBeGreaterThan(0);

      const withoutLog = async (db) => (await catalogOf(db)).filter((line) => /^[ab] /.test(line));
      for (const twin of [fresh, own, streamed]) {
        expect(await withoutLog(twin)).toEqual(await withoutLog(source));
        expect((await twin.rows('SELECT * FROM log'))[0]).toHaveLength(1);
      }
    },
  );

  test("a source's generated primary key is a key of its twin, even where the server hides it", async ({
    onTestFinished,
  }) => {
    await setGlobal(
      'sql_generate_invisible_primary_key = ON, GLOBAL show_gipk_in_create_table_and_information_schema = OFF',
      onTestFinished,
    );
    const source = await create('CREATE TABLE t (id int); INSERT INTO t VALUES (4), (4), (5)');
    const { histogram } = await profiledDatabase(source);
    const [fresh, own] = [await create(), await create('CREATE TABLE t (id int)')];
    const { notices } = await expectTwin(source, histogram, fresh);
    expect(notices).toEqual(['Not carried over (invisibility of a column): t.my_row_id.']);
    await expectTwin(source, histogram, own);
    expect(await fresh.count('(SELECT DISTINCT my_row_id FROM t) s')).toBe(3);
    expect((await attempt(source.url, { where: 'id = 4' })).tables[0].rows).toBe(2);
    await generate({ schemaFrom: source.url, numRecords: 3, output: (await create()).url });
  });

  test("the server's max_execution_time holds, unless --query-timeout is given", async ({
    onTestFinished,
  }) => {
    const { url } = await create(MANY);
    await setGlobal('max_execution_time = 1000', onTestFinished);
    await expectLimitHolds(url, 'max_execution_time');
  });
});

test.skipIf(!services.mariadb)(
  "a MariaDB user's max_statement_time holds, unless --query-timeout is given",
  async () => {
    await expectLimitHolds(
      await ownerOf(await mariadb(MANY), 'WITH MAX_STATEMENT_TIME 1'),
      'max_statement_time',
    );
  },
);

test.skipIf(!services.mysql).each(['get-server-public-key', 'server-public-key-path'])(
  'without TLS, a first login to MySQL is refused with advice, and works with %s',
  async (option) => {
    const db = await mysql8(MANY);
    const url = `${await ownerOf(db)}?ssl-mode=DISABLED`;
    await expectBadInput(attempt(url), new RegExp(`cannot connect.*${option}=`));
    const [[, key]] = await db.rows("SHOW STATUS LIKE 'Caching_sha2_password_rsa_public_key'");
    const value = option.endsWith('path') ? workspace().write('key.pem', key) : 'true';
    expect((await attempt(`${url}&${option}=${value}`)).tables[0].rows).toBe(1000);
  },
);

for (const { name, create, missing } of MYSQL_SERVERS) {
  describe.skipIf(missing)(`a source in ${name}`, () => {
    const BUSY =
      "information_schema.processlist WHERE db = DATABASE() AND info LIKE '%d.id < 0%' AND id <> CONNECTION_ID()";
    async function busy(start) {
      const db = await create(MANY);
      const run = start(db.url, `NOT EXISTS (SELECT 1 ${ENDLESS})`);
      const id = await vi.waitUntil(async () => (await db.column(`SELECT id FROM ${BUSY}`))[0], {
        timeout: 60_000,
      });
      return { db, run, id };
    }

    test.each([
      ['CONNECTION', /connection to MySQL was lost: .*Run the command again/],
      ['QUERY', /interrupted.*KILL QUERY/],
    ])('that ends the run with KILL %s is reported with a remedy', async (kind, message) => {
      const { db, run, id } = await busy((url, where) => attempt(url, { where }).catch((error) => error));
      await db.rows(`KILL ${kind} ${id}`);
      expect((await run).message).toMatch(message);
    });

    test('runs no query on after Ctrl-C', async () => {
      const { db, run } = await busy((url, where) =>
        startNode([MAIN, 'profile', url, '--table', 't', '--where', where, '-o', workspace()('h/')]),
      );
      run.child.kill('SIGINT');
      expect(await run.done).toMatchObject({ signal: 'SIGINT', stderr: '' });
      await vi.waitUntil(async () => (await db.count(BUSY)) === 0, { timeout: 30_000 });
    });

    test.each([
      ['SIGNAL', "SIGNAL SQLSTATE '45000' SET MESSAGE_TEXT = s"],
      ['SIGNAL under a harmless state', "SIGNAL SQLSTATE '42000' SET MESSAGE_TEXT = s"],
      [
        'SIGNAL with a number of its own',
        "SIGNAL SQLSTATE '42000' SET MESSAGE_TEXT = s, MYSQL_ERRNO = 30001",
      ],
      ['a value that does not convert', 'SET n = s'],
      ['an XPath', "SET n = ExtractValue('<a/>', concat('~', s))"],
      ['invalid JSON text', 'SET n = json_length(s); SET n = s'],
    ])('does not show a row through %s', async (_, statement) => {
      const { url } = await create(`CREATE TABLE t (id int, s text); INSERT INTO t VALUES (1, 'PRIVATE');
        SET sql_mode = 'STRICT_ALL_TABLES';
        CREATE FUNCTION f(s text) RETURNS int DETERMINISTIC BEGIN DECLARE n int; ${statement}; RETURN 1; END;
        CREATE VIEW v AS SELECT f(s) AS id FROM t`);
      const message = /^(?!.*PRIVATE)cannot read .*\(error \d+.*withheld/s;
      await expectBadInput(attempt(url, { where: 'f(s) = 1' }), message);
      await expectBadInput(attempt(url, { table: 'v' }), message);
    });
  });

  test.skipIf(missing)(`a duplicate entry in ${name} is reported by its key, without its value`, async () => {
    const source = await create(
      "CREATE TABLE t (id varchar(9)); INSERT INTO t VALUES ('PRIVATE'), ('PRIVATE')",
    );
    const { histogram } = await profiledDatabase(source, { keepCols: ['t.id'] });
    const { url } = await create('CREATE TABLE t (id varchar(9), UNIQUE KEY once (id))');
    await expectBadInput(
      match({ histogram, output: url }),
      /cannot load t: Duplicate entry for key '(t\.)?once'/,
    );
  });

  test.skipIf(missing)(`no error of a session in ${name} quotes the value that caused it`, async () => {
    const { url } = await create(`CREATE TABLE t (s varchar(20) UNIQUE, n int, d date, j json);
      INSERT INTO t (s) VALUES ('PRIVATE'' for key '''), ('PRIVATE')`);
    for (const role of ['source', 'target']) {
      const session = await connectMysql(url, role);
      for (const change of [
        'n = s + 1',
        'n = s',
        'd = s',
        'j = s',
        "s = 'PRIVATE'' for key '''",
        "s = CONCAT(s, X'F0') + 0",
      ]) {
        const { message } = await session.run(`UPDATE t SET ${change}`).catch((error) => error);
        expect(message, change).toMatch(/^(?!.*PRIVATE)./s);
      }
      await session.close();
    }
  });
}
