// match, generate and sql with BigQuery as the engine. The reference is the embedded engine's twin, loaded beside it.
import { expect, vi } from 'vitest';
import { generate, match, profile, sql } from '../../index.ts';
import { querySql } from '../../backends/bigquery/sql/query-sql.ts';
import { runScript } from '../support/bigquery/script.js';
import { keytwin } from '../support/cli.js';
import { cloud, cloudTest, injectFaults, standInTest } from '../support/cloud.js';
import { shop } from '../support/same-rows.js';
import { expectBadInput } from '../support/files.js';
import { histogramsOf, rewriteManifest } from '../support/histograms.js';

// With three jobs, a table is made as one of billions of rows is.
vi.mock('../../backends/bigquery/engine/queries.ts', async (original) => {
  const real = await original();
  const asIfLarge = { jobs: 3, numberings: 2, expansions: () => 2 };
  return { ...real, splitOf: (plan, jobs) => (jobs === 3 ? asIfLarge : real.splitOf(plan, jobs)) };
});

const engine = 'bigquery';
const IOT = { spec: 'examples/iot.yaml', numRecords: 30 };

const contents = async (bq, from) =>
  (await bq.rows(`SELECT FORMAT('%T', t) FROM ${from} AS t`)).flat().sort();
const isInsert = ({ job }) => job?.configuration.query?.query.startsWith('INSERT');
const inserts = ({ standIn }) => standIn.done('query').filter((job) => isInsert({ job }));

/** Runs a command on both engines, and gives the result from BigQuery's. */
async function expectSameTwin(bq, command, options, more) {
  const common = { ...bq.options, ...options, overwrite: true };
  await command({ ...common, output: bq.url('expected') });
  const result = await command({ ...common, ...more, engine, output: bq.url('twin') });
  const expected = await contents(bq, '{expected}');
  expect(expected.length).toBeGreaterThan(0);
  expect(await contents(bq, '{twin}')).toEqual(expected);
  expect((await bq.metadata('twin')).schema).toEqual((await bq.metadata('expected')).schema);
  return result;
}

/** A histogram table, from a source in BigQuery. */
async function profiled(bq) {
  const records = Array.from({ length: 90 }, (_, i) => ({
    item: i % 9 ? Math.floor(30 / (1 + (i % 7))) : null,
    shop: `s${i % 4}`,
    rate: [0.1, 'NaN', 5, null][i % 4],
    at: `2024-01-0${1 + (i % 2)} 00:00:00`,
    note: `note ${i}`,
  }));
  const inputTable = await bq.table(
    'sales',
    'item INT64, shop STRING!, rate FLOAT64, at TIMESTAMP, note STRING',
    records,
  );
  await profile({
    ...bq.options,
    inputTable,
    keyCols: ['item', 'shop'],
    keepCols: ['rate', 'at'],
    outputTable: bq.path('hist'),
  });
  return bq.path('hist');
}

cloudTest('a histogram table gives the embedded twin, in any order and any number of jobs', async () => {
  const bq = await cloud();
  const histogramTable = await profiled(bq);
  await expectSameTwin(bq, match, { histogramTable, keys: 'dense', scale: 2 }, { shards: 3 });
  await expectSameTwin(bq, match, { histogramTable, order: 'clustered' }, { shards: 2 });
  const { notices } = await expectSameTwin(bq, match, { histogramTable, scale: 0.5 });
  expect(notices).toContainEqual(expect.stringMatching(/hashes of .* were read into this machine/));
  expect(await bq.tables()).toEqual(['expected', 'hist', 'sales', 'twin']);
});

cloudTest('a histogram file is loaded, and a spec needs no input', async () => {
  const bq = await cloud();
  const { at } = await shop(80);
  await expectSameTwin(bq, match, { histogram: at('hist/sales.parquet'), keys: 'dense' });
  await expectSameTwin(bq, generate, IOT, { shards: 3 });
  expect(await bq.tables()).toEqual(['expected', 'twin']);
});

cloudTest('a range longer than one array has each number once', async () => {
  const range = querySql.range('n', { start: 5, end: 10_012 });
  expect(
    await (await cloud()).rows(`SELECT COUNT(*), COUNT(DISTINCT n), MIN(n), MAX(n) FROM ${range}`),
  ).toEqual([['10007', '10007', '5', '10011']]);
});

standInTest('no row leaves BigQuery, and a dry run tells the jobs and writes nothing', async () => {
  const bq = await cloud();
  const { standIn } = bq;
  const options = {
    ...bq.options,
    engine,
    histogramTable: await profiled(bq),
    keys: 'dense',
    outputBqTable: bq.path('twin'),
  };
  const [requests, jobs] = [standIn.requests.length, standIn.jobs.size];
  const planned = await match({ ...options, dryRun: true });
  expect([planned.tables, await bq.tables(), inserts(bq)]).toEqual([[], ['hist', 'sales'], []]);

  await match(options);
  expect(planned.jobs).toHaveLength(inserts(bq).length + standIn.done('copy').length);
  const scanned = inserts(bq).reduce(
    (sum, { statistics }) => sum + Number(statistics.totalBytesProcessed),
    0,
  );
  expect(planned.jobs.reduce((sum, { bytes }) => sum + bytes, 0)).toBeGreaterThan(scanned);
  expect(standIn.requests.slice(requests).filter(({ path }) => /\/data$|^\/upload/.test(path))).toEqual([]);
  const answers = [...standIn.jobs.values()].slice(jobs).filter((job) => job.result && !isInsert({ job }));
  expect(Math.max(...answers.map(({ result }) => result.rows.length))).toBeLessThanOrEqual(3);
});

standInTest('a trillion rows take jobs within the limits', async () => {
  const bq = await cloud();
  const flags = [...bq.flags, '--engine', engine, '--dry-run', '-o', bq.url()];
  const { stdout } = await keytwin([
    'generate',
    '--ddl',
    'paid boolean',
    '--table',
    'events',
    '--num-records',
    '2000000000000',
    ...flags,
  ]);
  expect(stdout).toMatch(/^writing events +1,000 +14.55 TiB$/m);
  // A job that scans nothing gets little CPU, so the two billion numbers that each job reads take ten.
  expect(stdout).toMatch(/^ordering events +10 +0 B$/m);
  expect(stdout).toMatch(/^1,011 jobs would scan/m);

  const { at, histogram } = await histogramsOf({ t: ['SELECT 1 AS k', ['k']] });
  await rewriteManifest(at('hist/t.parquet'), 1e9, (column) => column);
  const options = { ...bq.options, engine, histogram, keys: 'hash', output: bq.url() };
  const { jobs } = await match({ ...options, dryRun: true, scale: 1000 });
  expect(jobs.filter(({ step }) => step === 'writing t')).toHaveLength(1000);
  expect(jobs.filter(({ step }) => step === 'ordering t')).toHaveLength(1003);
  // Counting the buckets reads one column of the stored rows.
  expect(Math.max(...jobs.map(({ bytes }) => bytes))).toBe(8e12);
  expect([await bq.tables(), bq.standIn.jobs.size]).toEqual([[], 0]);
});

standInTest('a run that failed goes on where it was, and one that ended does nothing again', async () => {
  const bq = await cloud();
  const options = { ...bq.options, ...IOT, engine, shards: 4, outputBqTable: bq.path('twin') };
  const pass = undefined;
  injectFaults(bq.standIn, isInsert, ['lost reply', pass, 'backend error', pass, 'denied']);
  await expect(generate(options)).rejects.toThrow(/denied/i);
  expect(await bq.tables()).toEqual([expect.stringMatching(/^_keytwin_partial_/)]);

  const [{ resource }] = bq.standIn.catalog.tables.values();
  resource.expirationTime = String(Date.now() + 60_000);
  expect((await generate(options)).notices).toContain('An earlier run had done 2 jobs already.');
  expect(Number(resource.expirationTime)).toBeGreaterThan(Date.now() + 24 * 3600_000);
  expect((await generate(options)).notices).toContainEqual(expect.stringMatching(/stays as it is/));
  expect(inserts(bq)).toHaveLength(4);
  expect(await bq.rows('SELECT COUNT(*), COUNT(DISTINCT event_id) FROM {twin}')).toEqual([['30', '30']]);

  await expectBadInput(generate({ ...options, seed: 1 }), /exists already.*--overwrite/);
  await generate({ ...options, engine: 'duckdb', seed: 1, overwrite: true });
  await expectBadInput(generate(options), /exists already.*--overwrite/);
  await generate({ ...options, writeDisp: 'WRITE_APPEND' });
  expect([await bq.count('{twin}'), await bq.tables()]).toEqual([60, ['twin']]);
});

cloudTest('what cannot be made or may not be written is refused before any row is', async () => {
  const bq = await cloud();
  const options = { ...bq.options, engine, ddl: 'id int, price decimal(8,2)', output: bq.url('twin') };
  await bq.table('mine', 'id INT64', [{ id: 1 }]);
  await bq.table('narrow', 'id INT64, price INT64');
  const spec = { tables: { t: { rows: 1, columns: { c: { type: 'int', expr: { duckdb: '1' } } } } } };
  for (const [more, message] of [
    [{ output: bq.url('mine'), overwrite: true }, /not a twin that keytwin wrote/],
    [{ output: bq.url('narrow') }, /"price" is NUMERIC\(8, 2\) in the twin, and INT64 in/],
    [{ ddl: undefined, spec }, /bigquery cannot make the column "c"/],
    [{ output: 'out/' }, /writes only to BigQuery/],
    [{ resume: true }, /--resume is for the embedded engine.*with no flag/],
    [{ spreadsheetSafe: true }, /--spreadsheet-safe is for the embedded engine/],
    [{ engine: 'duckdb', dryRun: true }, /--dry-run is for --engine bigquery/],
  ])
    await expectBadInput(generate({ ...options, ...more }), message);
  expect(await bq.tables()).toEqual(['mine', 'narrow']);
});

standInTest('a script gives the same rows, as a query and as statements', async () => {
  const bq = await cloud();
  const { at } = await shop(40);
  const histogramTable = await profiled(bq);
  for (const [command, given] of [
    [generate, IOT],
    [match, { histogram: at('hist/sales.parquet') }],
    [match, { histogramTable, keys: 'dense' }],
  ]) {
    const options = { ...bq.options, ...given };
    await command({ ...options, output: bq.url('expected'), overwrite: true });
    const expected = await contents(bq, '{expected}');
    const query = (await sql({ ...options, engine })).sql.replace(/;\n$/, '');
    expect(await contents(bq, `(${query})`)).toEqual(expected);

    const script = (await sql({ ...options, engine, output: bq.url('twin'), shards: 2 })).sql;
    await runScript(bq.standIn, script, `${bq.project}.${bq.dataset}`);
    expect(await contents(bq, '{twin}')).toEqual(expected);
    await bq.drop('twin');
  }
  expect(await bq.tables()).toEqual(['expected', 'hist', 'sales']);
});
