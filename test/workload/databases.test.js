import { describe, expect, test } from 'vitest';
import { match, profile, verify } from '../../index.ts';
import { cloud, cloudTest } from '../support/cloud.js';
import { SERVERS } from '../support/databases.js';
import { workspace } from '../support/files.js';
import { twinOf } from '../support/histograms.js';

const NAMES = ['apple', 'Apple', 'Banana', 'cherry', 'Mango', 'mango pie', 'Zebra', 'éclair', '50% off'];
const ROWS = Array.from({ length: 300 }, (_, i) => {
  const day = (more) =>
    `'${new Date(Date.UTC(2020, 0, 1 + ((i * 7) % 700) + more)).toISOString().slice(0, 10)}'`;
  const [name, status] = [NAMES[(i * i) % 9] ?? NAMES[i % 9], ['new', 'paid', 'sent'][i % 3]];
  return `(${i + 1}, ${i % 10 ? 1 + ((i * i) % 40) : 'NULL'}, '${i % 2 ? name : NAMES[i % 9]}', '${['ab', 'AB', 'cd'][i % 3]}', '${status}', ${(i % 50) / 4}, ${day(0)}, ${day((i % 7) - 2)}, ${i % 4 ? `'{}'` : 'NULL'})`;
});

const TYPES = {
  postgres: ["CREATE TYPE state AS ENUM ('sent', 'new', 'paid');", 'COLLATE "en-x-icu"', 'state'],
  mysql: ['', 'CHARACTER SET utf8mb4 COLLATE utf8mb4_general_ci', "ENUM('sent', 'new', 'paid')"],
};

const FROMS = [
  "item WHERE name < 'b' OR name >= 'Mango'",
  "item WHERE name LIKE '%an%' AND NOT name LIKE '50\\% %'",
  "item WHERE code = 'ab' AND status IN ('new', 'sent') AND extra IS NULL",
  "item WHERE code LIKE '%b' OR status > 'new'",
  "item a JOIN item b ON a.parent = b.id WHERE a.price < 2.5 AND b.id <= 20 AND a.due >= DATE '2020-03-31' + INTERVAL '1' MONTH",
  'item WHERE due < done AND extract(year FROM done) = 2021',
];

describe.each(SERVERS)('$name', ({ system, create, missing }) => {
  test.skipIf(missing)(
    'gives the same counts in its own collation, and runs nothing but SELECTs',
    async () => {
      const [before, collation, status] = TYPES[system];
      const source =
        await create(`${before} CREATE TABLE item (id int PRIMARY KEY, parent int, name varchar(20) ${collation}, code char(4),
      status ${status}, price decimal(6,2) CHECK (price >= 0), due date, done date, extra json); INSERT INTO item VALUES ${ROWS}`);
      const slow = `SELECT count(*) FROM ${'abcde'.split('').map((alias) => `item ${alias}`)} WHERE ${'abcde'
        .split('')
        .map((alias) => `${alias}.id`)
        .join(' + ')} IS NULL`;
      const others = [
        'DELETE FROM item',
        'WITH gone AS (DELETE FROM item RETURNING id) SELECT * FROM gone',
        'SELECT pg_sleep(9), sleep(9) FROM item',
        slow.replace('IS NULL', '< 0'),
      ];
      const grouped =
        "SELECT a.code, b.code FROM item a, item b WHERE a.parent = b.id AND a.code <> 'CD' GROUP BY a.code, b.code";
      const at = workspace({
        'w.sql': [
          ...others,
          ...FROMS.map((from) => `SELECT * FROM ${from} ORDER BY 1 LIMIT 3`),
          grouped,
        ].join(';\n'),
      });
      const options = { queries: at('w.sql'), queryTimeout: 2, threads: 1 };
      const { queries } = await profile({ source: source.url, output: at('hist/'), ...options });
      expect(queries.slice(0, 3).map(({ fault }) => fault)).toEqual(
        [/does not parse/, /never run/, /more than 2 s/].map((pattern) => expect.stringMatching(pattern)),
      );

      const twin = await create();
      const { notices } = await match({ histogram: at('hist'), output: twin.url, threads: 1 });
      expect(notices).toEqual([expect.stringMatching(/order name of item by the source's collation/)]);
      if (system === 'postgres') await twin.rows(`ALTER TABLE item ALTER name TYPE varchar(20) ${collation}`);
      const countsOn = async (db) => [
        ...(await db.rows(`SELECT ${FROMS.map((from) => `(SELECT count(*) FROM ${from})`)}`))[0].map(Number),
        (await db.rows(grouped)).length,
      ];
      const expected = await countsOn(source);
      expect(expected).not.toContain(0);
      expect(await countsOn(twin)).toEqual(expected);
      expect(queries.slice(3).map(({ rows, groups }) => groups ?? rows)).toEqual(expected);

      await twin.rows('UPDATE item SET done = due');
      const checked = await verify({ histogram: at('hist'), twin: twin.url, ...options });
      expect(checked.queries.slice(3).map((query) => query.status)).toEqual([
        ...Array(5).fill('exact'),
        'differs',
        'exact',
      ]);
      expect([checked.ok, await source.count('item')]).toEqual([false, 300]);
    },
  );
});

cloudTest('a table in BigQuery takes queries too', async () => {
  const bq = await cloud();
  const rows = Array.from({ length: 60 }, (_, i) => ({
    id: i % 20,
    score: i % 7 ? i : null,
    name: NAMES[i % 9],
  }));
  const inputTable = await bq.table('posts', 'id INT64, score INT64, name STRING', rows);
  const at = workspace({
    'w.sql': `SELECT id FROM \`${inputTable}\` WHERE score > 10 AND name LIKE "%an%" GROUP BY id`,
  });
  const { queries } = await profile({ inputTable, queries: at('w.sql'), output: at('hist/'), ...bq.options });
  const passing = rows.filter(({ score, name }) => score > 10 && name.includes('an'));
  const expected = [passing.length, new Set(passing.map(({ id }) => id)).size];
  expect([queries[0].rows, queries[0].groups]).toEqual(expected);
  const twin = await twinOf(await match({ histogram: at('hist'), output: at('twin/') }));
  expect(
    (
      await twin.rows("SELECT count(*), count(DISTINCT id) FROM posts WHERE score > 10 AND name LIKE '%an%'")
    )[0].map(Number),
  ).toEqual(expected);
});
