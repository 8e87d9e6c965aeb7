// What loading a twin does to a PostgreSQL database: unchecked constraints, the twin's mark, and interrupted runs.
import { describe, expect, test, vi } from 'vitest';
import { match, profile, verify } from '../../index.ts';
import { MAIN, startNode } from '../support/cli.js';
import { postgres, postgres18, services } from '../support/databases.js';
import { expectBadInput, workspace } from '../support/files.js';

async function histogramOf({ url }) {
  const output = workspace()('hist');
  await profile({ source: url, output });
  return output;
}

const CONSTRAINTS = `SELECT conname || ' ' || pg_get_constraintdef(oid) FROM pg_constraint WHERE connamespace = 'public'::regnamespace ORDER BY 1`;

describe.skipIf(!services.postgres18)('constraints that rows may break', () => {
  const schema = (rows = '') => `CREATE TABLE parent (id int PRIMARY KEY);
    CREATE TABLE t (id int PRIMARY KEY, k int REFERENCES parent NOT ENFORCED, j int, n int, twice int GENERATED ALWAYS AS (id * 2) VIRTUAL,
      CONSTRAINT loose CHECK (k < j) NOT ENFORCED); ${rows};
    ALTER TABLE t ADD CONSTRAINT k_set NOT NULL k NOT VALID, ADD CONSTRAINT n_set NOT NULL n NOT VALID,
      ADD CONSTRAINT late FOREIGN KEY (j) REFERENCES parent NOT VALID, ADD CONSTRAINT young CHECK (j IS NOT NULL) NOT VALID`;
  const ROWS = 'INSERT INTO t VALUES (1, NULL, 5, NULL), (2, 9, NULL, NULL)';
  const GENERATED =
    "SELECT attgenerated FROM pg_attribute WHERE attrelid = 't'::regclass AND attname = 'twice'";

  test.each([
    ['an empty database', undefined],
    ['their own schema', schema()],
  ])('stay as they are in %s', async (_, setup) => {
    const [source, twin] = [await postgres18(schema(ROWS)), await postgres18(setup)];
    const histogram = await histogramOf(source);
    await match({ histogram, output: twin.url });
    expect(await twin.column(CONSTRAINTS)).toEqual(await source.column(CONSTRAINTS));
    expect(await twin.column(GENERATED)).toEqual(['v']);
    expect(await twin.count('t WHERE k IS NULL')).toBe(1);
    expect((await verify({ histogram, twin: twin.url })).ok).toBe(true);
  });

  test('are named on a server that lacks them', async ({ skip }) => {
    const twin = await postgres();
    if (Number(await twin.column('SHOW server_version_num')) >= 180_000) skip();
    const { notices } = await match({
      histogram: await histogramOf(await postgres18(schema(ROWS))),
      output: twin.url,
    });
    const named = notices.filter((notice) => notice.includes('PostgreSQL 18')).join();
    expect(named.match(/\bt\.\w+/g).sort()).toEqual([
      't.k_set',
      't.loose',
      't.n_set',
      't.t_k_fkey',
      't.twice',
    ]);
    expect(await twin.count('t')).toBe(2);
  });
});

test('a table with no columns has a twin, in a new table or its own', async () => {
  const TABLES = 'CREATE TABLE a (id int PRIMARY KEY); CREATE TABLE stub (); CREATE TABLE bare ();';
  const histogram = await histogramOf(
    await postgres(`${TABLES} INSERT INTO a VALUES (1); INSERT INTO stub SELECT FROM generate_series(1, 3)`),
  );
  for (const twin of [await postgres(), await postgres(TABLES)]) {
    await match({ histogram, output: twin.url });
    expect([await twin.count('stub'), await twin.count('bare')]).toEqual([3, 0]);
    expect((await verify({ histogram, twin: twin.url })).ok).toBe(true);
  }
  await expectBadInput(match({ histogram, output: workspace()('twin') }), /bare has no columns/);
});

describe("a twin's mark", () => {
  async function twinned() {
    const histogram = await histogramOf(
      await postgres('CREATE TABLE t (id int PRIMARY KEY, n int); INSERT INTO t VALUES (1, 1), (2, 2)'),
    );
    const twin = await postgres();
    await match({ histogram, output: twin.url });
    const [mark] = await twin.column("SELECT obj_description('t'::regclass)");
    return { twin, mark, replace: ({ url } = twin) => match({ histogram, output: url, overwrite: true }) };
  }

  test('protects no copy, in another database or under the same name', async () => {
    const { twin, mark, replace } = await twinned();
    await twin.rows('DROP TABLE t');
    for (const database of [twin, await postgres()]) {
      await database.rows(
        `CREATE TABLE t (id int, n int); COMMENT ON TABLE t IS '${mark}'; INSERT INTO t VALUES (77, 77)`,
      );
      await expectBadInput(replace(database), /comment of a twin in another place/);
      expect(await database.column('SELECT id FROM t')).toEqual(['77']);
    }
  });

  test.each([
    ['VACUUM (FULL, FREEZE) t', undefined],
    ['INSERT INTO t VALUES (77, 77)', /has changed since/],
    ['UPDATE t SET n = 77 WHERE id = 1', /has changed since/],
    ['ALTER TABLE t ADD mine int DEFAULT 7', /has changed since/],
    ["COMMENT ON TABLE t IS 'keytwin twin'", /mark of an earlier release/],
  ])('lets a twin be replaced after %s', async (change, notice) => {
    const { twin, replace } = await twinned();
    await twin.rows(change);
    expect((await replace()).notices).toEqual(notice ? [expect.stringMatching(notice)] : []);
    expect(await twin.count('t WHERE n <> 77')).toBe(2);
  });
});

test.each(['SIGINT', 'SIGTERM'])(
  '%s in a load leaves triggers and constraints as they were',
  async (signal) => {
    const histogram = await histogramOf(
      await postgres('CREATE TABLE t (id int PRIMARY KEY); INSERT INTO t VALUES (1)'),
    );
    const twin =
      await postgres(`CREATE FUNCTION nap() RETURNS int LANGUAGE sql AS 'SELECT 1 FROM pg_sleep(2)';
    CREATE TABLE t (id int PRIMARY KEY, slow int DEFAULT nap()); ALTER TABLE t ADD CONSTRAINT late CHECK (slow > 0) NOT VALID;
    CREATE FUNCTION keep() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RETURN NEW; END';
    CREATE TRIGGER own BEFORE INSERT ON t FOR EACH ROW EXECUTE FUNCTION keep()`);
    const before = await twin.column(CONSTRAINTS);
    const { child, done } = startNode([MAIN, 'match', '--histogram', histogram, '-o', twin.url]);
    const loading = "pg_stat_activity WHERE datname = current_database() AND wait_event = 'PgSleep'";
    await vi.waitFor(async () => expect(await twin.count(loading)).toBe(1), { timeout: 30_000 });
    child.kill(signal);
    expect((await done).signal).toBe(signal);
    expect(await twin.count('t')).toBe(0);
    expect(await twin.column("SELECT tgenabled FROM pg_trigger WHERE tgname = 'own'")).toEqual(['O']);
    expect(await twin.column(CONSTRAINTS)).toEqual(before);
  },
);
