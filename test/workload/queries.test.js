import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { inspect, match, profile, verify } from '../../index.ts';
import { keytwin, ROOT } from '../support/cli.js';
import { duckdb, expectBadInput, readHistogram, text, workspace } from '../support/files.js';
import { twinOf } from '../support/histograms.js';

const FIXTURE = join(ROOT, 'test', 'fixtures', 'histogram-v2');
const [SOURCE, WORKLOAD] = ['source.sql', 'workload.sql'].map((name) =>
  readFileSync(join(FIXTURE, name), 'utf8'),
);
const QUERIES = WORKLOAD.split(';').slice(0, -1);
const QUIET = { threads: 1 };

async function sourceIn(at) {
  at.write('csv/.keep', '');
  return duckdb(
    `${SOURCE}; COPY users TO ${text(at('csv/users.csv'))}; COPY posts TO ${text(at('csv/posts.csv'))}`,
  );
}

/** Each query's rows, by the counts in them where it has any. */
async function resultsOf(db) {
  const results = [];
  for (const sql of QUERIES) {
    const rows = await db.rows(sql);
    results.push(/count\(/.test(sql) ? rows.map((row) => row.at(-1)).sort() : rows.length);
  }
  return results;
}

describe('format version 2', () => {
  test('still gives the counts of its source, with values spread over their gaps', async () => {
    const at = workspace();
    const matched = await match({ histogram: FIXTURE, output: at('twin/'), ...QUIET });
    const [source, twin] = [await duckdb(SOURCE), await twinOf(matched)];
    expect(matched.notices).toEqual([]);
    expect(await resultsOf(twin)).toEqual(await resultsOf(source));
    const distinct = 'SELECT count(DISTINCT Score) FILTER (Score > 10), count(DISTINCT Discount) FROM posts';
    expect(await twin.rows(distinct)).toEqual(await source.rows(distinct));
    expect(await twin.count('(SELECT DISTINCT About FROM users)')).toBeGreaterThan(60);

    const { ok, queries } = await verify({
      histogram: FIXTURE,
      twin: at('twin'),
      queries: join(FIXTURE, 'workload.sql'),
      ...QUIET,
    });
    expect([ok, ...queries.map(({ status }) => status)]).toEqual([true, ...QUERIES.map(() => 'exact')]);
  });

  test('a scale keeps the selectivity of filters on other columns, and says which keys lose theirs', async () => {
    const at = workspace();
    const matched = await match({ histogram: FIXTURE, output: at('twin/'), scale: 3, ...QUIET });
    const [once, thrice] = [await resultsOf(await duckdb(SOURCE)), await resultsOf(await twinOf(matched))];
    const tripled = (counts) => counts.map((count) => String(3 * count)).sort();
    for (const index of [0, 1, 4]) expect(thrice[index]).toEqual(tripled(once[index]));
    expect(matched.notices.join()).toMatch(/only in the first copy: posts.Id, posts.OwnerUserId/);
  });

  test('inspect lists its literals, and says that classes are revealed', async () => {
    const { reveals, tables } = await inspect({ histogram: FIXTURE, ...QUIET });
    expect(reveals.map(({ sentence }) => sentence).join()).toMatch(/posts.Score.*each row's class/);
    expect(tables.flatMap(({ literals }) => literals.map(({ term, values }) => `${term} ${values}`))).toEqual(
      expect.arrayContaining([
        'Score 0,10',
        'Discount 0.05,0.07',
        'Closed 2012-02-29',
        'About %green%,forest%',
        'substring(Phone, 1, 2) 13,31',
      ]),
    );
  });

  test('what its manifest holds is never SQL, and a broken one is refused', async () => {
    const at = workspace();
    const path = join(FIXTURE, 'users.parquet');
    const json = JSON.stringify((await readHistogram(path)).manifest);
    const db = await duckdb();
    async function matchEdited(from, to) {
      expect(json).toContain(from);
      await db.rows(
        `COPY (FROM ${text(path)}) TO ${text(at('users.parquet'))} (KV_METADATA {keytwin: ${text(json.replace(from, to))}})`,
      );
      return match({ histogram: at('users.parquet'), output: at('twin/'), overwrite: true, ...QUIET });
    }
    const hostile = "x'); SELECT error('ran'); --";
    const twin = await twinOf(await matchEdited('"FR"', JSON.stringify(hostile)));
    expect(await twin.count(`users WHERE Country = ${text(hostile)}`)).toBe(
      await (await duckdb(SOURCE)).count("users WHERE Country = 'FR'"),
    );
    await expectBadInput(matchEdited('"steps":[]', '"steps":[{"fn":"error"}]'), /manifest .* is broken/);
    await expectBadInput(
      matchEdited('"2011-03-05 10:00:00"', '"now()"'),
      /"CreationDate" does not fit its type/,
    );
    await expectBadInput(matchEdited('"list":[', '"list":[],"other":['), /a class that its manifest lacks/);
    await expectBadInput(
      match({ histogram: FIXTURE, output: at('other/'), filler: ['posts.Score=1'], ...QUIET }),
      /queries test posts.Score/,
    );
  });
});

const MIXED = `-- A count before each query, as published workloads have
79851||${QUERIES[0]};
SELECT OwnerUserId FROM public.posts GROUP BY 1 HAVING sum(Views) > 3000000;
SELEC count(*) FROM users;
SELECT count(*) FROM users WHERE Reputaton > 5;
DELETE FROM users;
SELECT count(*) FROM users WHERE Country = 'DE;
CREATE VIEW busy (who) AS SELECT OwnerUserId FROM posts WHERE Score >= 20;
SELECT * FROM busy JOIN users ON who = Id;
SELECT count(*) FROM users, range(100000000000) AS r(i) WHERE (Id + i) % 7 IS NULL;
SELECT count(*) FROM users, read_text('/etc/hostname');
`;

test('through the CLI, a workload with faults is reported line by line, and the rest is checked', async () => {
  const at = workspace({ 'w.sql': MIXED });
  const source = await sourceIn(at);
  const run = (...args) => keytwin([...args, '--threads', '1'], { cwd: at() });
  const profiled = await run('profile', 'csv', '--queries', 'w.sql', '--query-timeout', '2', '-o', 'hist/');
  expect(profiled.code).toBe(0);
  for (const pattern of [
    /w.sql, line 4: it does not parse: syntax error/,
    /w.sql, line 5: there is no column "Reputaton". Did you mean "Reputation"\?/,
    /w.sql, line 7: a quote never ends/,
    /w.sql, line 10: it took more than 2 s/,
    /w.sql, line 11: the source refuses it: Cannot access file/,
    /never run: 1 statement other than a SELECT/,
  ])
    expect(profiled.stderr).toMatch(pattern);
  expect(profiled.stdout).toMatch(/posts: Score: 10, 20\n[^]*each row's class/);
  for (const table of ['users', 'posts'])
    expect(readFileSync(at('hist', `${table}.parquet`), 'latin1')).not.toMatch(/PRIVATE|7310\d\d|SELECT/);

  await match({ histogram: at('hist'), output: at('twin/'), format: 'csv', ...QUIET });
  const { code, stdout } = await run(
    'verify',
    '--histogram',
    'hist',
    'twin',
    '--queries',
    'w.sql',
    '--report',
    'report.html',
  );
  const [[rows]] = await source.rows(QUERIES[0]);
  expect(stdout).toMatch(new RegExp(`w.sql:2 +${rows} +${rows} +exact`));
  expect(stdout).toMatch(/w.sql:3: HAVING sum\(Views\) > 3000000: .*--keep-cols posts.Views/);
  expect(stdout).toMatch(/Queries: 2 exact, 1 different, 5 not checked/);
  expect(readFileSync(at('report.html'), 'utf8')).toContain('Exact queries: 2 of 8');
  expect(code).toBe(1);
});

test('--strict makes an error of a fault, and writes nothing', async () => {
  const at = workspace({
    'a.csv': 'x\n1\n',
    'w.sql': 'SELECT * FROM a;\n\nSELECT y FROM a;',
    'none.sql': 'DROP TABLE a;',
  });
  const options = { source: at('a.csv'), output: at('hist/'), ...QUIET };
  await expectBadInput(
    profile({ ...options, queries: at('w.sql'), strict: true }),
    /w.sql, line 3: there is no column "y"/,
  );
  await expectBadInput(profile({ ...options, queries: at('none.sql') }), /has no SELECT/);
  await expectBadInput(profile({ ...options, queries: at('absent.sql') }), /does not exist/);
  await expectBadInput(profile({ ...options, strict: true }), /--strict is for --queries/);
  expect(at.list().filter((name) => name.endsWith('.parquet'))).toEqual([]);
});

test('keys fill the narrowest classes, and many text keys keep their patterns', async () => {
  const conditions = [
    'id BETWEEN 1 AND 1000',
    'id = 7 OR other < 500',
    "code LIKE 'x%7' OR code >= 'y'",
    "flag < 'N' AND flag <> 'A'",
    "zip LIKE '1%'",
    'price > -0.5 AND price < 0',
    'big > 9007199254740993 AND ratio <= 0.30000000000000004',
    'other < free AND free <= 600',
  ];
  const at = workspace({
    'w.sql': conditions
      .map((where) => `SELECT code, flag, zip, price, id, other FROM t WHERE ${where} GROUP BY ALL;`)
      .join('\n'),
  });
  const source =
    await duckdb(`CREATE TABLE t AS SELECT i AS id, 1200 - i AS other, 1200 - i + i % 3 - 1 AS free, chr(119 + CAST(i % 3 AS INT)) || i AS code,
      chr(65 + CAST(i % 26 AS INT)) AS flag, CAST(i AS VARCHAR) AS zip, CAST((i % 100 - 70) / 100 AS DECIMAL(3,2)) AS price,
      9007199254740990 + i % 7 AS big, (i % 5) * 0.1::DOUBLE AS ratio FROM range(1, 2401) AS numbers(i);
    COPY t TO ${text(at('t.parquet'))}`);
  await profile({
    source: at('t.parquet'),
    queries: at('w.sql'),
    queryTimeout: 0,
    output: at('t-hist.parquet'),
    ...QUIET,
  });
  const matched = await match({ histogram: at('t-hist.parquet'), output: at('twin/'), ...QUIET });
  expect(matched.notices).toEqual([]);
  const counts = `SELECT ${conditions.map((where) => `count_if(${where})`)}, count(DISTINCT lower(code)), count(DISTINCT flag), count_if(zip = CAST(id AS VARCHAR)) FROM t`;
  expect(await (await twinOf(matched)).rows(counts)).toEqual(await source.rows(counts));
});
