// The script that `keytwin sql` prints keeps what the embedded profile keeps, and warns where it warns.
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { match, profile, sql } from '../../index.ts';
import { AWKWARD, awkwardCsv } from '../support/awkward.js';
import { cloud, standInTest } from '../support/cloud.js';
import { duckdb, expectBadInput, text, workspace } from '../support/files.js';
import { shapesIn } from '../support/reading.js';
import { chooser } from '../support/workloads.js';

const SEED = Number(process.env.KEYTWIN_TEST_SEED ?? 1);

/** Profiles in both ways, compares notices, manifests and twins, and gives the twin as CSV. */
async function expectSameProfile(at, options) {
  const script = await sql({ ...options, engine: 'duckdb', output: at('script.parquet') });
  const db = await duckdb(`SET VARIABLE keytwin_secret = ${text(process.env.KEYTWIN_SECRET)}; ${script.sql}`);
  const { notices } = await profile({ ...options, output: at('embedded.parquet') });
  expect(script.notices).toEqual(notices);
  const [manifest] = await db.column(`SELECT max(keytwin_manifest) FROM ${text(at('script.parquet'))}`);
  expect(JSON.parse(manifest)).toEqual(await shapesIn(at('embedded.parquet')));
  for (const way of ['script', 'embedded'])
    await match({ histogram: at(`${way}.parquet`), output: at(`${way}.csv`) });
  const twin = readFileSync(at('script.csv'), 'utf8');
  expect(twin).toBe(readFileSync(at('embedded.csv'), 'utf8'));
  return { twin, notices };
}

test('a script keeps two decimals apart that a float would merge', async () => {
  const at = workspace({ 't.csv': 'id,amount\n1,0.12345678901234567891\n2,0.12345678901234567892\n' });
  const { twin } = await expectSameProfile(at, {
    source: at('t.csv'),
    keyCols: ['id'],
    keepCols: ['amount'],
  });
  expect(twin.match(/0\.\d+/g).sort()).toEqual(['0.12345678901234567891', '0.12345678901234567892']);
});

test.each([0, 1, 2, 3])('a script gives the profile of awkward columns in any role (%i)', async (run) => {
  const random = chooser(SEED * 100 + run);
  const names = Object.keys(AWKWARD);
  // 1,024 rows give shares that lie exactly between two roundings.
  const at = workspace({ 't.csv': awkwardCsv(names, random.one([8, 40, 1024]), random) });
  const inRole = (role) => names.filter((_, index) => (index + run + SEED) % 4 === role);
  const { notices } = await expectSameProfile(at, {
    source: at('t.csv'),
    keyCols: inRole(0),
    keepCols: inRole(1),
  });
  expect(notices.length).toBeGreaterThan(0);
});

test('a script skips the blank rows that profile skips', async () => {
  const at = workspace({ 't.csv': 'id,n\n1,5\n2,6\n,\n,\n' });
  const { notices } = await expectSameProfile(at, { source: at('t.csv'), keyCols: ['id'] });
  expect(notices.join()).toMatch(/every field empty/);
});

test('a script for Spark has the notices of profile, and refuses what Spark cannot convert', async () => {
  const at = workspace({ 't.csv': 'id,day\n5,31/01/2025\n5.0,28/02/2025\n' });
  const options = { engine: 'spark', source: at('t.csv'), keyCols: ['id'], output: at('hist/') };
  expect((await sql(options)).notices.join()).toMatch(/"id" was read as BIGINT, and has 1 second spelling/);
  await expectBadInput(
    sql({ ...options, keepCols: ['day'] }),
    /"day" has dates or numbers in a local spelling/,
  );
});

standInTest('BigQuery records what the embedded engine records of the same table', async () => {
  const [bq, at] = [await cloud(), workspace({ 'q.sql': 'select * from t' })];
  const long = `0.${'1'.repeat(37)}`;
  const rows = Array.from({ length: 125 }, (_, i) => ({
    code: String(i),
    padded: `0${i % 4}`,
    long: `${long}${1 + (i % 2)}`,
    short: '1.5',
    price: '0.25',
    at: '2024-01-01 10:00:00.25+02',
    flag: i % 8 === 0 ? null : true,
  }));
  await bq.table(
    't',
    'code STRING, padded STRING, long BIGNUMERIC, short BIGNUMERIC, price NUMERIC, at TIMESTAMP, flag BOOL',
    rows,
  );
  const options = {
    ...bq.options,
    inputTable: bq.path('t'),
    keyCols: ['code', 'padded', 'flag'],
    keepCols: ['long', 'short', 'price', 'at'],
  };
  await profile({ ...options, output: at('there.parquet') });
  // With a workload, the embedded engine profiles a table of BigQuery.
  await profile({ ...options, queries: at('q.sql'), output: at('here.parquet') });
  const [there, here] = [await shapesIn(at('there.parquet')), await shapesIn(at('here.parquet'))];
  expect(there.columns).toEqual(here.columns);
  expect(there.columns.filter(({ verbatim, digits }) => verbatim ?? digits).map(({ name }) => name)).toEqual([
    'code',
    'long',
  ]);
});
