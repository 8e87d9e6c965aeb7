import { expect, test } from 'vitest';
import { match, profile } from '../../index.ts';
import { duckdb, text, workspace } from '../support/files.js';
import { twinOf } from '../support/histograms.js';
import { chooser, randomQuery, randomTables } from '../support/workloads.js';

const FIRST = Number(process.env.KEYTWIN_TEST_SEED ?? 1);
const SEEDS = Array.from({ length: Number(process.env.KEYTWIN_TEST_RUNS ?? 3) }, (_, index) => FIRST + index);

test.each(SEEDS)('every count of a random workload is the same on the twin (seed %i)', async (seed) => {
  const random = chooser(seed);
  const tables = randomTables(random);
  const queries = Array.from({ length: 40 }, () => randomQuery(tables, random));
  const at = workspace({
    'workload.sql': queries.map(({ sql }) => `${sql};\n`).join(''),
    'source/.keep': '',
  });
  const source = await duckdb(
    tables
      .map(({ name, sql }) => `${sql}; COPY ${name} TO ${text(at('source', `${name}.parquet`))}`)
      .join(';'),
  );

  const profiled = await profile({
    source: at('source'),
    queries: at('workload.sql'),
    strict: true,
    queryTimeout: 0,
    output: at('hist/'),
    threads: 1,
  });
  expect(profiled.queries.flatMap(({ limits }) => limits)).toEqual([]);
  const matched = await match({ histogram: at('hist'), output: at('twin/'), seed, threads: 1 });
  expect(matched.notices).toEqual([]);

  const twin = await twinOf(matched);
  const [expected, found] = [[], []];
  for (const { sql, counts } of queries) {
    expected.push([sql, ...(await source.rows(counts))[0]].join(' '));
    found.push([sql, ...(await twin.rows(counts))[0]].join(' '));
  }
  expect(found).toEqual(expected);
  expect(expected.filter((line) => !/ 0 \d+$/.test(line)).length).toBeGreaterThan(15);
});
