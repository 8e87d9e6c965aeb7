// A PostgreSQL source is left as it was found, its limits hold, and its errors are explained without its rows.
import { randomBytes } from 'node:crypto';
import { describe, expect, test, vi } from 'vitest';
import { generate, match, profile, verify } from '../../index.ts';
import { keytwin } from '../support/cli.js';
import { postgres, services } from '../support/databases.js';
import { workspace } from '../support/files.js';
import { baseBackup, pooled, replicated, rowsAt } from '../support/postgres-peers.js';

const TABLES = `CREATE TABLE a (id int PRIMARY KEY, note text, at timestamptz);
  INSERT INTO a SELECT g, 'Ada Secret ' || g, '2025-03-01' FROM generate_series(1, 200) g;
  CREATE TABLE b (id int PRIMARY KEY, a_id int REFERENCES a); INSERT INTO b SELECT g, g FROM generate_series(1, 50) g;`;
const SLOW = 'CREATE VIEW slow AS SELECT id FROM a, pg_sleep(60);';

/** The URL of a new role that may read every table, and has this setting. */
async function roleWith(database, setting) {
  const url = new URL(database.url);
  url.username = url.password = `role_${randomBytes(6).toString('hex')}`;
  await database.rows(
    `CREATE ROLE ${url.username} LOGIN PASSWORD '${url.password}' IN ROLE pg_read_all_data`,
  );
  await database.rows(`ALTER ROLE ${url.username} SET ${setting}`);
  return url.href;
}

const SLEEPER = "pg_stat_activity WHERE datname = current_database() AND wait_event = 'PgSleep'";
const untilAsleep = (url) =>
  vi.waitFor(async () => expect(await rowsAt(url, `SELECT pid FROM ${SLEEPER}`)).toHaveLength(1), {
    timeout: 30_000,
    interval: 100,
  });

test.skipIf(!services.pgbouncer)(
  'other clients of a pool keep their backend, its settings and its random numbers',
  async () => {
    const databases = [await postgres(TABLES), await postgres(), await postgres()];
    for (const { url, rows } of databases)
      for (const setting of ["bytea_output = 'escape'", 'extra_float_digits = 0'])
        await rows(`ALTER DATABASE ${new URL(url).pathname.slice(1)} SET ${setting}`);
    const pool = new URL(await pooled(databases[0].url));
    const urls = databases.map(({ url }) => new URL(new URL(url).pathname, pool).href);
    const [source, twin, streamed] = urls;
    const STATE = `SELECT pg_backend_pid(), array_agg(name || '=' || setting ORDER BY name) FROM pg_settings`;
    const before = await Promise.all(urls.map((url) => rowsAt(url, STATE)));
    const draws = async (between) => {
      await rowsAt(source, 'SELECT setseed(0.5)');
      await between?.();
      return rowsAt(source, 'SELECT random()');
    };

    const at = workspace({ 'q.sql': "SELECT * FROM a WHERE at::date = '2025-03-01'" });
    const [histogram, queries] = [at('hist'), at('q.sql')];
    expect(await draws(() => profile({ source, output: histogram, queries }))).toEqual(await draws());
    await match({ histogram, output: twin });
    expect((await verify({ histogram, source, twin })).ok).toBe(true);
    await generate({ schemaFrom: source, output: at('generated'), numRecords: 5 });
    const stream = await keytwin([
      'stream',
      '--histogram',
      histogram,
      '-o',
      streamed,
      '--rows-per-batch',
      '100',
      '--max-rows',
      '250',
    ]);
    expect(stream).toMatchObject({ code: 0 });

    expect((await databases[2].count('a')) + (await databases[2].count('b'))).toBe(250);
    expect(await Promise.all(urls.map((url) => rowsAt(url, STATE)))).toEqual(before);
  },
);

test("a role's statement_timeout holds unless --query-timeout is given", async () => {
  const database = await postgres(
    `${TABLES} CREATE FUNCTION nap() RETURNS int STABLE LANGUAGE sql AS 'SELECT 0 FROM pg_sleep(1.2)'`,
  );
  const at = workspace({ 'q.sql': 'SELECT * FROM a WHERE id > (SELECT nap())' });
  const options = { source: await roleWith(database, "statement_timeout = '1s'"), queries: at('q.sql') };
  const [capped] = (await profile({ ...options, output: at('capped') })).queries;
  expect(capped.fault).toMatch(/more than 1 s, the statement_timeout .* --query-timeout/);
  expect((await profile({ ...options, output: at('raised'), queryTimeout: 30 })).queries).toMatchObject([
    { rows: 200 },
  ]);
});

test('an idle timeout is named, with a remedy that works', async () => {
  const url = await roleWith(await postgres(TABLES), "idle_in_transaction_session_timeout = '1ms'");
  const args = ['profile', url, '-o', workspace()('hist')];
  const { code, stderr } = await keytwin(args);
  expect(stderr).toMatch(/terminating connection due to idle-in-transaction timeout/);
  expect(code).toBe(2);
  expect(await keytwin(args, { env: { PGOPTIONS: /PGOPTIONS='(.*?)'/.exec(stderr)[1] } })).toMatchObject({
    code: 0,
  });
});

test.each([
  ['a table', () => ['--table', 'slow', '--key-cols', 'id']],
  ['a query', (at) => ['--table', 'slow', '--key-cols', 'id', '--queries', at('q.sql')]],
])("a backend that is terminated while it reads %s gives the server's reason", async (_, flags) => {
  const [database, at] = [await postgres(TABLES + SLOW), workspace({ 'q.sql': 'SELECT * FROM slow' })];
  const run = keytwin(['profile', database.url, '-o', at('hist/'), ...flags(at)]);
  await untilAsleep(database.url);
  await database.rows(`SELECT pg_terminate_backend(pid) FROM ${SLEEPER}`);
  expect(await run).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/due to administrator command.* run it again/),
  });
});

test.skipIf(!baseBackup)("a standby's recovery conflict gives the server's reason and a remedy", async () => {
  const { primary, standby } = await replicated(TABLES + SLOW);
  const at = workspace();
  expect((await profile({ source: standby, output: at('calm') })).tables).toHaveLength(2);
  const run = keytwin(['profile', standby, '--table', 'slow', '--key-cols', 'id', '-o', at('hist/')]);
  await untilAsleep(standby);
  await rowsAt(primary, 'TRUNCATE a CASCADE');
  expect(await run).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/conflict with recovery.*hot_standby_feedback/),
  });
});

describe("a server's error", () => {
  const raising = (name, options) =>
    `CREATE FUNCTION ${name}(t text) RETURNS int STABLE LANGUAGE plpgsql AS $$BEGIN RAISE '%', t USING HINT = t, DETAIL = t${options}; END$$;`;
  const FUNCTIONS =
    raising('shout', '') + raising('deny', ", ERRCODE = '42501'") + raising('crash', ", ERRCODE = 'XX000'");

  test.each([
    ['note::int', /invalid input syntax for type integer …/],
    ['note::regclass::oid::int', /invalid name syntax/],
    ["replace(note, ' ', '')::regclass::oid::int", /relation … \(SQLSTATE 42P01/],
    ['length(note::json::text)', /invalid input syntax for type json/],
    ['length((at AT TIME ZONE note)::text)', /time zone …/],
    ['shout(note)', /raised an error \(SQLSTATE P0001/],
    ['deny(note)', /raised an error \(SQLSTATE 42501/],
    ['crash(note)', /raised an error \(SQLSTATE XX000/],
  ])('does not quote the row that breaks %s, in a condition, a view or a workload', async (sql, reason) => {
    const { url: source } = await postgres(
      `${TABLES} ${FUNCTIONS} CREATE VIEW v AS SELECT ${sql} AS id FROM a`,
    );
    const at = workspace({ 'q.sql': `SELECT * FROM a WHERE ${sql} > 0` });
    const failure = (options) =>
      profile({ source, output: at('one/'), keyCols: ['id'], ...options }).catch(({ message }) => message);
    const messages = [
      await failure({ table: 'a', where: `${sql} > 0` }),
      await failure({ table: 'v' }),
      (await profile({ source, output: at('hist'), queries: at('q.sql') })).notices.join(),
    ];
    for (const message of messages) {
      expect(message).toMatch(reason);
      expect(message).not.toMatch(/Secret/i);
    }
  });

  test("is given whole, with its hint, where it is about the user's own SQL", async () => {
    const options = { source: (await postgres(TABLES)).url, table: 'a', output: workspace()('hist/') };
    await expect(profile({ ...options, where: 'nots IS NULL' })).rejects.toThrow(
      /column "nots" does not exist\. Perhaps you meant .*note/,
    );
  });
});
