import { statSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { match, profile } from '../../index.ts';
import { MYSQL_SERVERS, postgres } from '../support/databases.js';
import { workspace } from '../support/files.js';
import { histogramsOf, twinOf } from '../support/histograms.js';

const SALES = {
  sales: [
    `SELECT (hash(range) % (1 + range % 300))::INTEGER AS item, 'shop ' || range % 7 AS shop, ['open', 'shut'][1 + range % 2] AS status,
       md5(range::VARCHAR) AS token FROM range(150000)`,
    ['item', 'shop'],
    { keepCols: ['status'] },
  ],
};

/** A digest of the rows in their order. */
async function digestOf(result, columns = '*COLUMNS(*)') {
  return (await twinOf(result)).rows(`SELECT sum(hash(rowid, ${columns})) FROM sales`);
}

describe('rows', () => {
  test.each(['shuffled', 'clustered'])(
    'are the same, in the same %s order, whatever the threads, shards and memory',
    async (order) => {
      const { at, histogram } = await histogramsOf(SALES);
      const run = (options) => match({ histogram, order, output: at('twin/'), overwrite: true, ...options });
      const first = await digestOf(await run({ threads: 1 }));
      expect(await digestOf(await run({ threads: 4, shards: 7, memoryLimit: '200MB' }))).toEqual(first);
      expect(await digestOf(await run({ seed: 1 }))).not.toEqual(first);
    },
  );

  test('come shuffled, or with --order clustered sorted by key', async () => {
    const { at, histogram, source } = await histogramsOf(SALES);
    const neighbours = (test) =>
      `(SELECT item, lag(item) OVER (ORDER BY rowid) AS before FROM sales) WHERE ${test}`;
    const shuffled = await twinOf(await match({ histogram, output: at('a/') }));
    const [[byChance]] = await source.rows(
      'SELECT sum(n * n) / 150000 FROM (SELECT count(*) AS n FROM sales GROUP BY item)',
    );
    expect((await shuffled.count(neighbours('item = before'))) / byChance).toBeCloseTo(1, 0.7);
    const clustered = await twinOf(
      await match({ histogram, output: at('b/'), order: 'clustered', shards: 3 }),
    );
    expect(await clustered.count(neighbours('item < before'))).toBe(0);
  });

  test('stay shuffled, with a notice, where --order source has no order to follow', async () => {
    const { at, histogram } = await histogramsOf(SALES);
    const shuffled = await match({ histogram, output: at('a/') });
    const asSource = await match({ histogram, output: at('b/'), order: 'source' });
    expect(await digestOf(asSource)).toEqual(await digestOf(shuffled));
    expect(asSource.notices).toEqual([...shuffled.notices, expect.stringMatching(/sales stay shuffled/)]);
  });

  test('of one very busy key are all there', async () => {
    const { at, histogram } = await histogramsOf({
      t: ['SELECT least(range, 2) + (range > 1026)::INT AS k FROM range(1000000)', ['k']],
    });
    const twin = await twinOf(await match({ histogram, output: at('twin/') }));
    expect(await twin.column('SELECT count(*)::INT FROM t GROUP BY k ORDER BY 1')).toEqual([
      1, 1, 1025, 998_973,
    ]);
  });

  test('keep kept values jointly with their keys', async () => {
    const { at, histogram, source } = await histogramsOf(SALES);
    const twin = await twinOf(await match({ histogram, output: at('twin/') }));
    const sql =
      "SELECT count(*), count(*) FILTER (status = 'open'), count(DISTINCT shop) FROM sales GROUP BY item ORDER BY ALL";
    expect(await twin.rows(sql)).toEqual(await source.rows(sql));
  });
});

describe('filler', () => {
  const WIDE = `SELECT 1 AS k, range AS id, (range % 50)::TINYINT AS quantity, (range % 9000 / 100)::DECIMAL(4,2) AS price,
    CASE WHEN range % 5 > 0 THEN 'customer number ' || range END AS note, ['N', 'R', 'A'][1 + range % 3] AS flag,
    lpad((range % 20000)::VARCHAR, 6, 'x') AS code, DATE '2020-01-01' + (range % 700)::INT AS day, uuid() AS token,
    to_timestamp(range * 61) AS seen, NULL::INT AS unused, [range, 1] AS tags, {a: range % 9, b: 'x'} AS detail FROM range(60000)`;

  test("has the source's types, null share, width and distinct count, and none of its values", async () => {
    const { at, histogram, source } = await histogramsOf({ t: [WIDE, ['k']] });
    const twin = await twinOf(await match({ histogram, output: at('twin/') }));
    const both = (sql) => Promise.all([source, twin].map(async (db) => (await db.rows(sql)).flat()));
    const expectNear = ([expected, found]) =>
      found.forEach((value, i) =>
        expect(Math.abs(value - expected[i]), `column ${i}`).toBeLessThanOrEqual(0.02 * expected[i]),
      );

    const [types, twinTypes] = await both('SELECT column_name, column_type FROM (DESCRIBE t)');
    expect(twinTypes).toEqual(types);
    expectNear(await both('SELECT count(COLUMNS(*)) FROM t'));
    expectNear(await both('SELECT count(DISTINCT COLUMNS(*)) FROM t'));
    expectNear(await both('SELECT avg(length(note)), avg(length(flag)), avg(length(code)) FROM t'));
    expect(
      await twin.count("t WHERE note LIKE 'customer%' OR NOT regexp_matches(note || code, '^[a-z]')"),
    ).toBe(0);
  });

  test('columns are independent of each other and of their neighbours', async () => {
    const { at, histogram } = await histogramsOf({
      t: ['SELECT 1 AS k, range AS a, range AS b FROM range(20000)', ['k']],
    });
    const twin = await twinOf(await match({ histogram, output: at('1/') }));
    const [correlations] = await twin.rows('SELECT corr(a, b), corr(a, rowid) FROM t');
    for (const correlation of correlations) expect(Math.abs(correlation)).toBeLessThan(0.05);

    const more = await histogramsOf({
      t: ["SELECT 'x' AS added, range AS b, 1 AS k FROM range(20000)", ['k']],
    });
    const other = await twinOf(await match({ histogram: more.histogram, output: at('2/') }));
    expect(await other.column('SELECT b FROM t')).toEqual(await twin.column('SELECT b FROM t'));
  });
});

describe('dense keys', () => {
  test("keep each table's types, and are as small and as wide as the source's", async () => {
    const { at, histogram } = await histogramsOf({
      big: ['SELECT range * 3 AS id, md5(range::VARCHAR) AS code FROM range(100000)', ['id', 'code']],
      small: ['SELECT (range - 128)::TINYINT AS id FROM range(256)', ['id']],
      plus: ['SELECT range::UTINYINT AS id FROM range(256)', ['id']],
    });
    const result = await match({ histogram, output: at('twin/') });
    const twin = await twinOf(result);
    expect(result.notices).toEqual([]);
    expect(await twin.rows('SELECT any_value(typeof(id)), count(DISTINCT id)::INT FROM small')).toEqual([
      ['TINYINT', 256],
    ]);
    expect([
      await twin.count('small JOIN plus USING (id)'),
      await twin.count('big JOIN plus USING (id)'),
    ]).toEqual([128, 86]);
    expect(
      await twin.rows('SELECT max(id) < 100400, min(length(code))::INT, max(length(code))::INT FROM big'),
    ).toEqual([[true, 32, 32]]);
  });

  test('that were digits in text can still be cast to integers', async () => {
    const { at, histogram } = await histogramsOf({
      parents: ['SELECT range::INT AS id FROM range(50)', ['id']],
      children: ['SELECT (range % 80)::VARCHAR AS parent FROM range(160)', ['parent']],
    });
    const twin = await twinOf(await match({ histogram, output: at('twin/') }));
    expect(await twin.count('children JOIN parents ON CAST(parent AS INTEGER) = id')).toBe(100);
  });

  test('fill a narrow text type, and widen it with a notice only past that', async () => {
    const at = workspace();
    const source =
      await postgres(`CREATE TABLE t AS SELECT (chr(48 + n / 40) || chr(48 + n % 40))::varchar(2) AS fits,
      chr(40 + n % 60)::char(1) AS overflows FROM generate_series(0, 1199) n`);
    await profile({ source: source.url, table: 't', keyCols: ['fits', 'overflows'], output: at('hist/') });
    const target = await postgres();
    const { notices } = await match({ histogram: at('hist'), output: target.url });
    expect(notices).toEqual([
      expect.stringMatching(/Widened keys of t: overflows \(character\(1\) to VARCHAR\(4\)\)/),
    ]);
    expect(
      await target.rows(
        'SELECT count(DISTINCT lower(fits)), max(length(fits)), count(DISTINCT lower(overflows)) FROM t',
      ),
    ).toEqual([['1200', '2', '60']]);
  });

  test.for(MYSQL_SERVERS)(
    'of text meet an enum only where the source did, under a case-blind collation, in $name',
    async ({ create, missing }, { skip }) => {
      skip(missing);
      const at = workspace();
      const source = await create(`CREATE TABLE t (rating enum('A','B','C'), code char(1));
      INSERT INTO t VALUES ('A','a'), ('A','x'), ('B','y'), ('C','z')`);
      await profile({ source: source.url, table: 't', keyCols: ['rating', 'code'], output: at('hist/') });
      const target = await create();
      expect((await match({ histogram: at('hist'), output: target.url })).notices).toEqual([]);
      expect(await target.count('t a JOIN t b ON a.rating = b.code')).toBe(2);
    },
  );
});

describe('hashed keys', () => {
  test('join across runs and seeds, and are widened with a notice where a hash does not fit', async () => {
    const { at } = await histogramsOf({
      a: [
        "SELECT range::SMALLINT AS id, DATE '2020-01-01' + range::INT AS day, range = 0 AS flag FROM range(10)",
        ['id', 'day', 'flag'],
      ],
      b: [
        "SELECT (range + 5)::VARCHAR AS id, DATE '2020-01-09' AS day, true AS flag FROM range(10)",
        ['id', 'day', 'flag'],
      ],
    });
    const a = await match({ histogram: at('hist', 'a.parquet'), output: at('twin/') });
    const b = await match({ histogram: at('hist', 'b.parquet'), output: at('twin/'), seed: 5 });
    const twin = await twinOf({ tables: [...a.tables, ...b.tables] });
    expect(a.notices).toEqual([
      expect.stringMatching(/id \(SMALLINT to BIGINT\), day \(DATE to BIGINT\).*--keys dense/),
    ]);
    expect(await twin.count('a JOIN b ON a.id::VARCHAR = b.id')).toBe(5);
    expect([await twin.count('a JOIN b USING (day)'), await twin.count('a JOIN b USING (flag)')]).toEqual([
      10, 10,
    ]);
  });
});

test('text keys of different equality rules draw a notice', async () => {
  const at = workspace({ 'b.csv': 'k\nx\n' });
  const { url } = await postgres("CREATE EXTENSION citext; CREATE TABLE a AS SELECT 'X'::citext AS k");
  await profile({ source: url, table: 'a', keyCols: ['k'], output: at('hist/') });
  await profile({ source: at('b.csv'), keyCols: ['k'], output: at('hist/') });
  const { notices } = await match({ histogram: at('hist'), output: at('twin/') });
  expect(notices).toEqual([expect.stringMatching(/citext \(a\.k\); binary \(b\.k\).*--equality binary/)]);
});

test('--compression changes the size of a Parquet twin', async () => {
  const { at, histogram } = await histogramsOf(SALES);
  const sizes = [];
  for (const compression of ['none', 'lz4', 'zstd']) {
    await match({ histogram, output: at(`${compression}.parquet`), compression });
    sizes.push(statSync(at(`${compression}.parquet`)).size);
  }
  expect(sizes[0]).toBeGreaterThan(sizes[1]);
  expect(sizes[1]).toBeGreaterThan(sizes[2]);
});

test('a key with more rows than fit in memory spills to disk', async () => {
  const { at, histogram } = await histogramsOf({
    hot: ['SELECT CASE WHEN range % 10 = 0 THEN range % 1000 ELSE 7 END AS k FROM range(12000000)', ['k']],
  });
  const twin = await twinOf(
    await match({ histogram, output: at('twin/'), threads: 2, memoryLimit: '150MB' }),
  );
  expect(await twin.rows('SELECT count(*), max(n) FROM (SELECT count(*) AS n FROM hot GROUP BY k)')).toEqual([
    ['101', '10800000'],
  ]);
});
