import { chmodSync } from 'node:fs';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { profile } from '../../../index.ts';
import { mariadb, mysqlSeries, postgres, CATALOG_SERVERS, services } from '../../support/databases.js';
import { expectBadInput, workspace } from '../../support/files.js';
import { countsOf, profiled } from '../../support/hashes.js';
import { freePort } from '../../support/services.js';

const TABLE =
  "CREATE TABLE t (k int, note text); INSERT INTO t VALUES (1, NULL), (1, NULL), (2, NULL), (NULL, 'abcd');";
const ALL = countsOf(['1', '1', '2', null]);
const withoutPassword = (url) => url.replace(/:[^:@]*@/, '@');
const attempt = (source, options) =>
  profile({ source, table: 't', keyCols: ['k'], output: workspace()('h/'), ...options });

afterEach(() => vi.unstubAllEnvs());

for (const { name, system, create, missing } of CATALOG_SERVERS) {
  describe.skipIf(missing)(name, () => {
    test('--where filters the counts and the shapes', async () => {
      const { url } = await create(TABLE);
      const { counts, manifest } = await profiled(url, {
        table: 't',
        where: 't.k = 2 OR k IS NULL -- private remark',
      });
      expect(counts).toEqual(countsOf(['2', null]));
      expect(manifest).toMatchObject({
        rows: 2,
        columns: [{}, { nullShare: 0.5, meanWidth: 4, distinct: 1 }],
      });
      expect(JSON.stringify(manifest)).not.toMatch(/private|127\.0|test_/);
    });

    test('a view with awkward names is read', async () => {
      const { url } = await create(
        `${TABLE} CREATE VIEW "Odd ""v\`; ?" AS SELECT k AS "select ?'\`.x" FROM t`,
      );
      expect((await profiled(url, { table: 'Odd "v`; ?', keyCols: ["select ?'`.x"] })).counts).toEqual(ALL);
    });

    test('a large table is sampled for its shapes, and counted exactly', async () => {
      const numbers = system === 'mysql' ? mysqlSeries(300_000) : 'generate_series(1, 300000) AS seq';
      const { url } = await create(
        `CREATE TABLE t AS SELECT seq % 2 AS k, seq AS id, seq % 5000 AS shop FROM ${numbers}`,
      );
      const { counts, manifest } = await profiled(url, { table: 't' });
      expect(Object.values(counts)).toEqual([150_000, 150_000]);
      expect(manifest.columns.map(({ distinct }) => distinct)).toEqual([2, 300_000, 5000]);
    });

    test('--where cannot write', async () => {
      const body =
        system === 'mysql'
          ? 'DETERMINISTIC BEGIN DELETE FROM log; RETURN 1; END'
          : "LANGUAGE sql AS 'DELETE FROM log; SELECT 1'";
      const db = await create(
        `${TABLE} CREATE TABLE log AS SELECT 1 AS n; CREATE FUNCTION wipe() RETURNS int ${body}`,
      );
      await expectBadInput(attempt(db.url, { where: 'wipe() = 1' }), /read.only/i);
      await expectBadInput(
        attempt(db.url, {
          where: 'true)) AS a; COMMIT; DELETE FROM log; SELECT * FROM (SELECT 1 WHERE (true',
        }),
        /cannot read t/,
      );
      expect(await db.count('log')).toBe(1);
    });

    test.each([
      [{ table: 'tt' }, /no table "tt". Did you mean "t"\?/],
      [{ table: undefined }, /does not say which table.*--table/],
      [{ keyCols: ['notes'] }, /t has no column "notes". Did you mean "note"\?/],
      [{ where: 'nope = 1' }, /with this --where: .*nope/],
      [{ delimiter: ';' }, /--delimiter is for files/],
    ])('%j is refused', async (options, message) => {
      await expectBadInput(attempt((await create(TABLE)).url, options), message);
    });

    test('a failed connection is reported without the password', async () => {
      const { url } = await create(TABLE);
      await expectBadInput(
        attempt(url.replace(/:\d+\//, `:${await freePort()}/`)),
        /^(?!.*marker)cannot connect.*ECONNREFUSED/,
      );
      await expectBadInput(
        attempt(url.replace('marker', 'marker2')),
        /^(?!.*marker)cannot connect.*(authentication failed|Access denied)/,
      );
      await expectBadInput(attempt(withoutPassword(url)), /cannot connect.*password/);
      await expectBadInput(attempt(decodeURIComponent(url)), /^(?!.*(marker|w0rd)).*Percent-encode/);
    });

    test('the password may come from the environment', async () => {
      const { url } = await create(TABLE);
      vi.stubEnv(system === 'mysql' ? 'MYSQL_PWD' : 'PGPASSWORD', services.password);
      expect((await profiled(withoutPassword(url), { table: 't' })).counts).toEqual(ALL);
    });
  });
}

describe('PostgreSQL only', () => {
  const ENCRYPTED = '(SELECT ssl FROM pg_stat_ssl WHERE pid = pg_backend_pid())';

  test('sslmode means what it does to psql', async () => {
    const { url } = await postgres(TABLE);
    const isEncrypted = async (source) => (await attempt(source, { where: ENCRYPTED })).tables[0].rows > 0;
    const trusted = `sslmode=verify-full&sslrootcert=${services.certificate}`;
    expect(await isEncrypted(url)).toBe(true);
    expect(await isEncrypted(`${url}?sslmode=require`)).toBe(true);
    expect(await isEncrypted(`${url}?sslmode=disable`)).toBe(false);
    expect(await isEncrypted(`${url.replace('127.0.0.1', 'localhost')}?${trusted}`)).toBe(true);
    await expectBadInput(attempt(`${url}?sslmode=verify-full`), /self.signed certificate/);
    await expectBadInput(attempt(`${url}?sslmode=verify-ca&sslrootcert=gone.crt`), /gone\.crt/);
    vi.stubEnv('PGSSLMODE', 'disable');
    expect(await isEncrypted(url)).toBe(false);
  });

  test('the password may come from a password file', async () => {
    const { url } = await postgres(TABLE);
    const file = workspace().write('pgpass', `*:*:*:postgres:${services.password}\n`);
    chmodSync(file, 0o600);
    vi.stubEnv('PGPASSFILE', file);
    expect((await profiled(withoutPassword(url), { table: 't' })).counts).toEqual(ALL);
  });

  test('a table in another schema keeps that schema in its name', async () => {
    const { url } = await postgres(`CREATE SCHEMA "Sales"; SET search_path = "Sales"; ${TABLE}`);
    expect((await profiled(url, { table: '"Sales".t' })).manifest).toMatchObject({
      schema: 'Sales',
      table: 't',
      rows: 4,
    });
    expect((await profiled(`${url}?options=-csearch_path%3D"Sales"`, { table: 't' })).counts).toEqual(ALL);
  });

  test('a table that the user may not read names the grant', async () => {
    const role = `reader_${process.pid}`;
    const { url } = await postgres(`${TABLE} CREATE ROLE ${role} LOGIN PASSWORD 'x'`);
    await expectBadInput(
      attempt(url.replace(/\/\/.*@/, `//${role}:x@`)),
      /permission denied.*GRANT SELECT ON "public"."t"/,
    );
  });
});

describe.skipIf(!services.mariadb)('MariaDB only', () => {
  const ENCRYPTED =
    "(SELECT variable_value <> '' FROM information_schema.session_status WHERE variable_name = 'SSL_CIPHER')";

  test('ssl-mode means what it does to the mysql client', async () => {
    const [{ url }, plain] = [await mariadb(TABLE), await mariadb(TABLE, services.mariadbNoInfile)];
    const isEncrypted = async (source) => (await attempt(source, { where: ENCRYPTED })).tables[0].rows > 0;
    expect(await isEncrypted(url)).toBe(true);
    expect(await isEncrypted(plain.url)).toBe(false);
    expect(await isEncrypted(`${url}?ssl-mode=DISABLED`)).toBe(false);
    expect(
      await isEncrypted(
        `${url.replace('127.0.0.1', 'localhost')}?sslMode=VERIFY_IDENTITY&ssl-ca=${services.certificate}`,
      ),
    ).toBe(true);
    await expectBadInput(attempt(`${url}?ssl-mode=VERIFY_CA`), /self.signed certificate/);
    await expectBadInput(attempt(`${plain.url}?ssl-mode=REQUIRED`), /does not support secure/);
    await expectBadInput(attempt(`${url}?ssl-mod=REQUIRED`), /Did you mean "ssl-mode"/);
  });
});
