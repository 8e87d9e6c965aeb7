import { expect, test, vi } from 'vitest';
import { match, profile, verify } from '../../index.ts';
import { DuckDb } from '../../src/duckdb/duckdb.ts';
import { duckdb, text, workspace } from '../support/files.js';
import { twinOf } from '../support/histograms.js';

// Each case has columns of its own where it can, so that none is exact through the classes of another.
const COLUMNS = {
  n: 'i * 37 % 1009',
  x: '(i * 53 % 997 - 300) / 40',
  d: "DATE '2021-01-01' + CAST(i * 7 % 800 AS INTEGER)",
  e: "DATE '2021-01-01' + CAST(i * 7 % 800 + i % 23 AS INTEGER)",
  t: "TIMESTAMP '2021-01-01' + to_minutes(i * 1777)",
  s: "['ann@gmail.com', 'The Bob@mail.org', 'cy@gmail.com@x', 'dee', NULL][1 + i % 5]",
  k: "'k' || i % 17",
};

/** A condition as someone wrote it, and the same in DuckDB where that differs. */
const CONDITIONS = [
  ['n1 / 60.0 > 5 AND CAST(n1 AS DOUBLE) / 4 / 8 < 20'],
  ['n2 DIV 100 = 3', 'n2 BETWEEN 300 AND 399'],
  ['round(x1) = 2 OR round(x1, 1) = -0.5 OR floor(x1) = 9 OR ceil(x1) = -4'],
  ['CAST(x2 AS SIGNED) <=> 3', 'CAST(x2 AS INTEGER) = 3'],
  ['greatest(n3, n4, 200) < 250'],
  ["(n5, s1) IN ((37, 'The Bob@mail.org'), (111, 'dee')) OR n5 IN [74, 148]"],
  ["d1 + INTERVAL '1 month' <= DATE '2021-02-28'"],
  ["DATE '2022-01-01' - d2 < 200"],
  ['DATEDIFF(e3, d3) > 11', 'e3 - d3 > 11'],
  ["TIMESTAMPDIFF(MONTH, t1, '2022-06-15') >= 3", "t1 <= '2022-03-15'"],
  ["date_diff('month', t2, DATE '2022-03-31') BETWEEN 2 AND 7"],
  ["to_char(t3, 'YYYY-MM') = '2021-07'", 'year(t3) = 2021 AND month(t3) = 7'],
  [
    "DATE_FORMAT(`t4`, \"%Y-%m-%d\") > DATE_FORMAT(DATE_SUB('2021-06-01', INTERVAL 3 DAY), '%Y-%m-%d')",
    "t4 >= '2021-05-30'",
  ],
  [
    "d4 >= to_date('01/05/2022', 'DD/MM/YYYY') AND d4 < STR_TO_DATE('9.8.2022', '%e.%c.%Y')",
    "d4 BETWEEN '2022-05-01' AND '2022-08-08'",
  ],
  ["dayname(t5) = 'Friday' OR dayofweek(t5) = 0"],
  ['extract(epoch FROM t6) > 1640000000'],
  ["d5::text LIKE '2022-02%'"],
  ['year(e6) - year(d6) = 1'],
  ["position('gmail' IN s2) > 0 AND strpos(s2, 'ann') <> 1"],
  ["split_part(s3, '@', 2) = 'gmail.com'"],
  ["s4 REGEXP '^The |com$'", "s4 LIKE 'The %' OR s4 LIKE '%com'"],
  ["s5 <> 'O\\'Hara'", 's5 IS NOT NULL'],
];
const GROUPINGS = [
  [
    "SELECT to_char(t7, 'YYYY-MM') AS ym, GROUP_CONCAT(s6 SEPARATOR ', ') FROM a GROUP BY ym",
    "date_trunc('month', t7)",
  ],
  ['SELECT k1, d7::date, count(*) FROM a GROUP BY k1, d7::date WITH ROLLUP', 'ROLLUP (k1, d7)'],
  ['SELECT upper(k2), count(*) FROM a GROUP BY 1', 'upper(k2)'],
  ['SELECT n7, s7 FROM a GROUP BY n7', 'n7'],
];

async function sourceAt(at, names) {
  const columns = [...new Set(names)].map((name) => `${COLUMNS[name[0]]} AS ${name}`);
  return duckdb(
    `CREATE TABLE a AS SELECT ${columns} FROM range(1, 601) AS numbers(i); COPY a TO ${text(at('a.csv'))}`,
  );
}

test("PostgreSQL's, MySQL's and DuckDB's spellings all keep their counts on a CSV file", async () => {
  const queries = [
    ...CONDITIONS.map(([own]) => `SELECT * FROM a WHERE ${own} LIMIT 0, 5`),
    ...GROUPINGS.map(([own]) => own),
  ];
  const [mysql, others] = [true, false].map((side) => queries.filter((sql) => sql.includes("\\'") === side));
  const at = workspace({ 'sql/1.sql': others.join(';\n'), 'sql/2.sql': `# one comment\n${mysql}` });
  const source = await sourceAt(at, queries.join(' ').match(/\b[a-z]\d\b/g));
  const options = { queries: at('sql'), strict: true, threads: 1 };
  const profiled = await profile({ source: at('a.csv'), keyCols: ['k1'], output: at('hist/'), ...options });
  const matched = await match({ histogram: at('hist'), output: at('twin/'), threads: 1 });
  const counts = `SELECT ${[
    ...CONDITIONS.map((pair) => `count_if(${pair.at(-1)})`),
    ...GROUPINGS.map(([, terms]) => `(SELECT count(*) FROM (SELECT 1 FROM a GROUP BY ${terms}))`),
  ]} FROM a`;
  const expected = (await source.rows(counts))[0].map(Number);
  expect(expected.filter((count) => count === 0 || count === 600)).toEqual([600]);
  expect((await (await twinOf(matched)).rows(counts))[0].map(Number)).toEqual(expected);
  const inOrder = profiled.queries.toSpliced(CONDITIONS.length - 1, 0, profiled.queries.at(-1)).slice(0, -1);
  expect(inOrder.map(({ rows, groups }) => groups ?? rows)).toEqual(expected);
  expect(profiled.queries.flatMap(({ limits }) => limits.map(({ construct }) => construct))).toEqual([
    expect.stringContaining('GROUP BY upper(k2)'),
  ]);
  const checked = await verify({ histogram: at('hist'), twin: at('twin'), ...options });
  expect(checked.queries.map(({ status }) => status)).toEqual(queries.map(() => 'exact'));
});

test('1,000 queries read a file as often as none do', async () => {
  const queries = Array.from(
    { length: 1000 },
    (_, i) => `SELECT k1 FROM a WHERE n1 < ${i} OR x1 = ${i / 8} GROUP BY 1`,
  );
  const at = workspace({ 'w.sql': queries.join(';\n') });
  await sourceAt(at, ['k1', 'n1', 'x1']);
  const spies = ['run', 'rows'].map((method) => vi.spyOn(DuckDb.prototype, method));
  async function readsWith(options) {
    for (const spy of spies) spy.mockClear();
    await profile({
      source: at('a.csv'),
      keyCols: ['k1'],
      output: at('hist/'),
      overwrite: true,
      threads: 1,
      ...options,
    });
    return spies.flatMap(({ mock }) => mock.calls).filter(([sql]) => sql.includes('read_csv(')).length;
  }
  const [plain, withQueries] = [
    await readsWith({}),
    await readsWith({ queries: at('w.sql'), queryTimeout: 0 }),
  ];
  for (const spy of spies) spy.mockRestore();
  expect(plain).toBeGreaterThan(0);
  expect(withQueries).toBeLessThanOrEqual(plain);
});
