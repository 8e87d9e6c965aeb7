// Queries are evaluated in the source's time zone. The expected counts come from plain SQL in that zone.
import { describe, expect, test } from 'vitest';
import { match, profile, verify } from '../../index.ts';
import { MYSQL_SERVERS, mysqlSeries, postgres } from '../support/databases.js';
import { readHistogram, workspace } from '../support/files.js';

/** A row each 10 minutes around both of 2025's changes of offset in Los Angeles, and around the new year. */
const SALES = `CREATE TABLE sale (id int PRIMARY KEY, at timestamptz NOT NULL, seen timestamptz, paid timestamptz UNIQUE);
  INSERT INTO sale SELECT row_number() OVER (), at, at, at FROM (
    SELECT start + step * interval '10 minutes' AS at FROM generate_series(0, 700) step,
      unnest('{2025-02-27Z,2025-03-07Z,2025-10-30Z,2024-12-30Z}'::timestamptz[]) start) moments`;

const CONDITIONS = [
  "at >= '2025-03-01 09:00' AND at < '2025-03-01 10:00'",
  "at::date = '2025-03-09'",
  "date(at) = DATE '2025-11-02'",
  "at < '2025-03-09 02:30'",
  "at >= '2025-11-02 01:30'",
  "at::timestamp BETWEEN '2025-11-02 01:10' AND '2025-11-02 01:40'",
  "at > '2025-11-02 01:15:00-07' AND at <= '2025-11-03T04:00:00Z'",
  "at >= timestamptz '2025-03-08 12:00' + interval '1 day'",
  "at + interval '24 hours' < '2025-03-09 20:00'",
  "at + interval '1 day' < '2025-11-02 20:00'",
  "date_trunc('day', at) = '2025-03-10'",
  "date_trunc('hour', at) = '2025-02-28 17:00'",
  "date_trunc('month', at) >= '2025-03-01 00:00+00'",
  'extract(epoch FROM at) < 1741500000',
  'extract(year FROM at) = 2024',
  'extract(hour FROM seen) IN (1, 2, 23)',
  'extract(dow FROM seen) = 0 AND extract(month FROM seen) = 3',
  "paid::date = '2025-03-09' AND extract(hour FROM paid) < 5",
];
const MONTHS = "SELECT date_trunc('month', at) FROM sale WHERE at < '2025-03-01' GROUP BY 1";
const QUERIES = [...CONDITIONS.map((condition) => `SELECT id FROM sale WHERE ${condition}`), MONTHS];

async function inZone(setting, setup) {
  const database = await postgres(setup);
  await database.rows(
    `ALTER DATABASE ${new URL(database.url).pathname.slice(1)} SET timezone = '${setting}'`,
  );
  await database.rows(`SET timezone = '${setting}'`);
  return database;
}

async function countsIn(database) {
  const counts = {};
  for (const query of QUERIES) counts[query] = await database.count(`(${query}) AS found`);
  return counts;
}

async function tuplesOf({ url }, at, keyCols, table, where) {
  await profile({ source: url, table, where, keyCols, output: at(`${table}.parquet`) });
  return (await readHistogram(at(`${table}.parquet`))).rows;
}

describe('PostgreSQL', () => {
  test.each([
    ['America/Los_Angeles', 'America/Los_Angeles'],
    ['Australia/Lord_Howe', 'Australia/Lord_Howe'],
    ['-05:45', '+05:45'],
    ['UTC+3', '-03:00'],
  ])(
    'with the setting %s, twins in a database and in files have the counts of plain SQL',
    async (setting, zone) => {
      const [source, twin] = [await inZone(setting, SALES), await inZone(setting)];
      const at = workspace({ 'q.sql': QUERIES.join(';\n') });
      const [histogram, queries] = [at('hist'), at('q.sql')];
      const expected = await countsIn(source);
      const profiled = await profile({ source: source.url, output: histogram, queries });
      expect(profiled.queries.map(({ rows, groups }) => groups ?? rows)).toEqual(Object.values(expected));
      expect((await readHistogram(profiled.tables[0].path)).manifest.timeZone).toBe(zone);

      for (const output of [twin.url, at('twin')]) {
        expect((await match({ histogram, output })).notices).toEqual([]);
        if (output === twin.url) expect(await countsIn(twin)).toEqual(expected);
        const checks = (await verify({ histogram, twin: output, queries })).queries;
        expect(checks.filter(({ status }) => status !== 'exact')).toEqual([]);
      }
    },
  );

  test("a twin's database in another zone gets a statement that sets the source's", async () => {
    const [source, twin] = [await inZone('-05:45', SALES), await inZone('Europe/Berlin')];
    const at = workspace({ 'q.sql': QUERIES[1] });
    const [histogram, queries] = [at('hist'), at('q.sql')];
    await profile({ source: source.url, output: histogram, queries });
    const [notice] = (await match({ histogram, output: twin.url })).notices;
    expect(await verify({ histogram, twin: twin.url, queries })).toMatchObject({
      ok: true,
      notices: [notice],
    });
    await twin.rows(/ALTER DATABASE .*'/.exec(notice)[0]);
    expect((await match({ histogram, output: twin.url, overwrite: true })).notices).toEqual([]);
  });

  test('--where and a view see local days, and their keys hash as those of the table do', async () => {
    const source = await inZone(
      'America/Los_Angeles',
      `${SALES}; ALTER TABLE sale ADD span tstzrange; UPDATE sale SET span = tstzrange(at, NULL);
      CREATE VIEW sunday AS SELECT * FROM sale WHERE at::date = '2025-03-09'`,
    );
    await source.rows('CREATE TABLE copied AS SELECT * FROM sunday');
    const at = workspace();
    const tuples = (...what) => tuplesOf(source, at, ['at', 'span'], ...what);
    const expected = await tuples('copied');
    expect(expected).toHaveLength(23 * 6);
    expect(await tuples('sunday')).toEqual(expected);
    expect(await tuples('sale', "at::date = '2025-03-09'")).toEqual(expected);
  });
});

// These servers are at +05:45.
describe.each(MYSQL_SERVERS)('$name', ({ name, create, missing }) => {
  const SOURCE = `CREATE TABLE sale (id int PRIMARY KEY, at timestamp(3) NULL);
    INSERT INTO sale SELECT seq, TIMESTAMP '2025-02-27 00:00:00.5' + INTERVAL 10 * seq MINUTE FROM ${mysqlSeries(700)};
    CREATE VIEW saturday AS SELECT * FROM sale WHERE date(at) = '2025-03-01'; SET time_zone = DEFAULT`;

  test.skipIf(missing)('twins in a database and in files have the counts of plain SQL', async () => {
    const conditions = [
      "at >= '2025-03-01 09:00' AND at < '2025-03-01 10:00'",
      "date(at) = '2025-03-01'",
      'month(at) = 2 AND hour(at) = 23',
      ...(name === 'MySQL' ? ["at < '2025-03-02 09:00:00+01:00'"] : []),
    ].map((condition) => `sale WHERE ${condition}`);
    const [source, twin] = [await create(SOURCE), await create('SET time_zone = DEFAULT')];
    const at = workspace({ 'q.sql': conditions.map((from) => `SELECT id FROM ${from};`).join('\n') });
    const [histogram, queries] = [at('hist'), at('q.sql')];
    const expected = await Promise.all(conditions.map(source.count));
    const profiled = await profile({ source: source.url, output: histogram, queries });
    expect(profiled.queries.map(({ rows }) => rows)).toEqual(expected);
    expect((await readHistogram(profiled.tables[0].path)).manifest.timeZone).toBe('+05:45');
    for (const output of [twin.url, at('twin')]) {
      await match({ histogram, output });
      const checks = (await verify({ histogram, twin: output, queries })).queries;
      expect(checks.filter(({ status }) => status !== 'exact')).toEqual([]);
    }
    expect(await Promise.all(conditions.map(twin.count))).toEqual(expected);
  });

  test.skipIf(missing)(
    '--where and a view see local days, and their keys hash as those of the table do',
    async () => {
      const [source, at] = [
        await create(`${SOURCE}; CREATE TABLE copied AS SELECT * FROM saturday`),
        workspace(),
      ];
      const expected = await tuplesOf(source, at, ['at'], 'copied');
      expect(expected).toHaveLength(24 * 6);
      expect(await tuplesOf(source, at, ['at'], 'saturday')).toEqual(expected);
      expect(await tuplesOf(source, at, ['at'], 'sale', "date(at) = '2025-03-01'")).toEqual(expected);
    },
  );
});
