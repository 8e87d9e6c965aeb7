// What bq-load-batches does with the layouts of a data lake, and with files that BigQuery cannot split.
import { describe, expect, test } from 'vitest';
import { bqLoadBatches } from '../../index.ts';
import { digestOf } from '../../src/disk/digest.ts';
import { keytwin } from '../support/cli.js';
import { cloud, cloudTest, fieldsFrom, standInTest } from '../support/cloud.js';
import { expectBadInput, workspace } from '../support/files.js';

const UUID = '0a1b2c3d-0000-4000-8000-0123456789ab';
const listing = (names, bytes = () => 100) =>
  workspace().write(
    'files.txt',
    names.map((name) => `${bytes(name)}  2024-01-01T00:00:00Z  gs://b/t/${name}\n`).join(''),
  );
const plan = (names, more) =>
  bqLoadBatches({ sourceFile: listing(names), table: 'd.t', dryRun: true, ...more });
const schemaOf = (columns) => workspace().write('schema.json', JSON.stringify(fieldsFrom(columns)));

describe('a table format', () => {
  test.each([
    ['a Delta Lake', ['part-0.parquet', '_delta_log/00000000000000000010.checkpoint.parquet']],
    ['a Delta Lake', ['dt=1/part-0.parquet', '_change_data/cdc-0.parquet']],
    ['a Delta Lake', ['part-0.parquet', `deletion_vector_${UUID}.bin`]],
    ['an Iceberg', ['data/a.parquet', 'metadata/v2.metadata.json']],
    ['an Iceberg', [`data/00000-0-${UUID}-00001.parquet`]],
    ['a Hudi', ['a.parquet', '.hoodie/hoodie.properties']],
    ['a Hudi', [`dt=1/${UUID}-0_0-1-2_20240101000000000.parquet`]],
  ])('is refused as %s table: %j', async (format, names) => {
    for (const more of [{}, { sourceFormat: 'PARQUET' }])
      await expectBadInput(
        plan(names, more),
        new RegExp(`^gs://b/t is ${format} table.*export its current rows`),
      );
  });

  cloudTest('is found where a pattern leaves its log out, and its neighbours still load', async () => {
    const bq = await cloud();
    const bucket = await bq.bucket({
      'lake/t/_delta_log/00000000000000000000.json': '{}',
      'lake/t/dt=1/a.parquet': 'x',
      'lake/t2/a.parquet': 'x',
    });
    const run = (pattern) =>
      bqLoadBatches({ source: bucket(pattern), table: 'd.t', dryRun: true, ...bq.options });
    for (const pattern of ['lake/**.parquet', 'lake/t/dt=1/', 'lake/t/dt=1/a.parquet'])
      await expectBadInput(run(pattern), /lake\/t is a Delta Lake table/);
    expect((await run('lake/t*/a.parquet')).jobs).toMatchObject([{ uris: [bucket('lake/t2/a.parquet')] }]);
  });
});

test('markers and unfinished files are left out, even with --source-format', async () => {
  const others = [
    '_SUCCESS',
    'dt=1/a.csv.crc',
    'dt=1/_temporary/0/a.csv',
    '.hive-staging_1/a.csv',
    'dt=1/b.csv._COPYING_',
    '_spark_metadata/0',
    'dt=1/.part-0.inprogress.7',
  ];
  const { jobs } = await plan(['dt=1/a.csv', ...others], { sourceFormat: 'CSV' });
  expect(jobs).toMatchObject([{ uris: ['gs://b/t/dt=1/a.csv'], folderColumns: ['dt'] }]);
});

describe('Hive folders', () => {
  async function setUp(files) {
    const bq = await cloud();
    const bucket = await bq.bucket(files);
    const load = (more) =>
      bqLoadBatches({ source: bucket('t/'), table: bq.path('t'), createTable: true, ...bq.options, ...more });
    const rows = (columns) =>
      bq.rows(`SELECT ${columns.map((name) => `CAST(${name} AS STRING)`)} FROM {t} ORDER BY id`);
    return { bq, bucket, load, rows };
  }

  cloudTest('fill their columns, with escapes and the default partition', async () => {
    const { bq, bucket, load, rows } = await setUp({
      't/dt=2024-01-01/city=a%2Fb%3Dc/zip=01234/n=7/0.json': '{"id": 1}',
      't/dt=__HIVE_DEFAULT_PARTITION__/city=x/zip=99/n=-1/0.json': '{"id": 2}',
      't/_SUCCESS': '',
    });
    const { ok, notices } = await load({ partitioningColumn: 'dt' });
    await bucket.write('t/dt=2024-01-03/city=y/zip=5/n=0/0.json', '{"id": 3}');
    await load();
    expect(await rows(['dt', 'city', 'zip', 'n'])).toEqual([
      ['2024-01-01', 'a/b=c', '01234', '7'],
      [null, 'x', '99', '-1'],
      ['2024-01-03', 'y', '5', '0'],
    ]);
    const { schema, timePartitioning } = await bq.metadata('t');
    expect([ok, timePartitioning.field, schema.fields.map(({ type }) => type)]).toEqual([
      true,
      'dt',
      ['INTEGER', 'DATE', 'STRING', 'STRING', 'INTEGER'],
    ]);
    expect(notices.join()).toMatch(/Check the values of "dt".*Check the values of "city"/);
  });

  cloudTest.each([
    ['CSV without the columns', 'csv', (id) => `${id}\n${id}\n`, undefined],
    [
      'CSV with both columns',
      'csv',
      (id) => `${id},${id},x\n${id},${id},x\n`,
      /values of y, m in 2 files come from the files/,
    ],
    [
      'JSON with the outer column',
      'json',
      (id) => `{"id": ${id}, "y": ${id}}\n`.repeat(2),
      /values of y in 2 files come from the files/,
    ],
    [
      'JSON with both columns',
      'json',
      (id) => `{"id": ${id}, "y": ${id}, "m": "x"}\n`.repeat(2),
      /values of y, m in 2/,
    ],
  ])('over %s give each row its values once', async (_, format, content, notice) => {
    const { load, rows } = await setUp(
      Object.fromEntries([1, 2].map((id) => [`t/y=${id}/m=x/0.${format}`, content(id)])),
    );
    const options = {
      schemaFile: schemaOf('id INT64, y INT64, m STRING'),
      ...(format === 'csv' && { skipLeadingRows: 0 }),
    };
    expect((await load(options)).notices).toEqual(notice ? [expect.stringMatching(notice)] : []);
    await load(options);
    expect((await rows(['id', 'y', 'm'])).map(String)).toEqual(['1,1,x', '1,1,x', '2,2,x', '2,2,x']);
  });

  cloudTest(
    'fail where only an inner column is in the files, and --ignore-hive-folders loads them',
    async () => {
      const { load, rows } = await setUp({ 't/y=1/m=x/0.json': '{"id": 1, "m": "x"}' });
      expect(await load()).toMatchObject({
        ok: false,
        jobs: [{ error: expect.stringContaining('--ignore-hive-folders') }],
      });
      await load({ ignoreHiveFolders: true });
      expect(await rows(['id', 'm'])).toEqual([['1', 'x']]);
    },
  );

  cloudTest('that the table has no column for get a notice', async () => {
    const { bq, load, rows } = await setUp({ 't/env=prod/dt=2024-01-01/0.json': '{"id": 1}' });
    await bq.table('t', 'dt STRING, id INT64');
    expect((await load()).notices).toEqual([expect.stringMatching(/has no column "env"/)]);
    expect(await rows(['dt'])).toEqual([['2024-01-01']]);
  });

  test('that differ between files, or that no column can be named after, are refused', async () => {
    for (const names of [['a=1/b=2/0.csv', 'b=2/a=1/0.csv'], ['a=1/0.csv', '0.csv'], ['my%20key=1/0.csv']]) {
      await expectBadInput(plan(names), /--ignore-hive-folders/);
      expect((await plan(names, { ignoreHiveFolders: true })).jobs).toHaveLength(1);
    }
  });

  standInTest.each([true, false])(
    'load nothing again that an earlier version loaded (may list jobs: %s)',
    async (mayList) => {
      const { bq, bucket, load } = await setUp({
        't/a/dt=1/0.json': '{"id": 1}',
        't/b/dt=2/0.json': '{"id": 2}',
      });
      await bq.table('t', 'id INT64, dt INT64');
      // Earlier versions ran one job for these files, under this id, and knew nothing of folders.
      await load({ ignoreHiveFolders: true });
      const uris = [bucket('t/a/dt=1/0.json'), bucket('t/b/dt=2/0.json')];
      expect(bq.standIn.done('load').map((job) => job.jobReference.jobId)).toEqual([
        `keytwin_load_${digestOf(bq.path('t'), '')}_${digestOf(uris)}_0`,
      ]);
      bq.standIn.fault = ({ method, path }) =>
        !mayList && method === 'GET' && path.endsWith('/jobs') ? 'denied' : undefined;
      const { notices } = await load();
      expect([notices.at(-1), bq.standIn.done('load').length]).toEqual([
        expect.stringMatching(/earlier run loaded 2 files without filling dt/),
        1,
      ]);
    },
  );
});

standInTest('a CSV file above 4 GB is loaded apart, and the others may still hold line breaks', async () => {
  const bq = await cloud();
  const sizes = { 'large.csv': 20e9, 'small.csv': 100 };
  for (const [name, bytes] of Object.entries(sizes))
    bq.standIn.files.set(`gs://b/t/${name}`, { bytes, records: [{ id: 1 }] });
  const sourceFile = listing(Object.keys(sizes), (name) => sizes[name]);
  const result = await bqLoadBatches({ sourceFile, table: await bq.table('t', 'id INT64'), ...bq.options });
  expect(result).toMatchObject({ ok: true, rows: 2 });
  expect(result.notices.at(-1)).toMatch(/above 4 GB.*large\.csv/);
  expect(bq.standIn.done('load').map((job) => job.configuration.load.allowQuotedNewlines)).toEqual([
    false,
    true,
  ]);
});

standInTest("rows that the dataset's partition expiration removes make the run fail", async () => {
  const bq = await cloud();
  bq.standIn.catalog.datasets.get(`${bq.project}.${bq.dataset}`).defaultPartitionExpirationMs = '5184000000';
  const bucket = await bq.bucket({ 'dt=2020-01-01/0.json': '{"id": 1}' });
  const { ok, notices } = await bqLoadBatches({
    source: bucket(),
    table: bq.path('t'),
    createTable: true,
    partitioningColumn: 'dt',
    ...bq.options,
  });
  expect([ok, notices]).toEqual([false, [expect.stringMatching(/expire after 60 days.*lost 1 row/)]]);
});

cloudTest.each([1, 2])('%s bad records are reported without their values', async (count) => {
  const bq = await cloud();
  const bucket = await bq.bucket({ 'a.json': '{"id": "alice@example.com"}\n'.repeat(count) });
  const table = await bq.table('t', 'id INT64');
  const { stdout, stderr } = await keytwin([
    'bq-load-batches',
    bucket(),
    '--table',
    table,
    '--json',
    ...bq.flags,
  ]);
  expect(stderr).toMatch(/Could not convert.*bq show/);
  expect(stdout + stderr).not.toContain('alice');
});
