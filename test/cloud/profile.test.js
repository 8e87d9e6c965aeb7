import fc from 'fast-check';
import { describe, expect } from 'vitest';
import { match, profile, verify } from '../../index.ts';
import { keytwin } from '../support/cli.js';
import { cloud, cloudTest, injectFaults, standInTest } from '../support/cloud.js';
import { duckdb, expectBadInput, readHistogram, text, workspace } from '../support/files.js';
import { countsOf, profiled } from '../support/hashes.js';

const SALES = Array.from({ length: 2000 }, (_, i) => ({
  item_id: i % 11 === 0 ? null : String(2n ** 53n + BigInt((i * i) % 97)),
  store_id: ['007', '7', 'é\n"\\', '', null][i % 5],
  day: `2025-01-${String(1 + (i % 28)).padStart(2, '0')}`,
  paid: i % 3 === 0,
  note: i % 4 === 0 ? null : `MARKER ${'x'.repeat(i % 20)}`,
}));
const COLUMNS = 'item_id INT64, store_id STRING, day DATE, paid BOOL, note STRING';
const ROLES = { keyCols: ['item_id', 'store_id', 'paid'], keepCols: ['day'] };

async function profiledInBigQuery(field, values, options) {
  const bq = await cloud();
  await bq.table(
    't',
    [{ name: 'k', ...field }],
    values.map((k) => ({ k })),
  );
  return profiled(bq.url('t'), { ...bq.options, ...options });
}

cloudTest('the query gives the histogram and the shapes that the same rows in a file give', async () => {
  const bq = await cloud();
  const at = workspace({ 'sales.jsonl': SALES.map((row) => JSON.stringify(row)).join('\n') });
  await duckdb(`COPY (FROM read_json(${text(at('sales.jsonl'))},
    columns = {item_id: 'BIGINT', store_id: 'VARCHAR', day: 'DATE', paid: 'BOOLEAN', note: 'VARCHAR'})) TO ${text(at('sales.parquet'))}`);
  const inputTable = await bq.table('sales', COLUMNS, SALES);
  await profile({ inputTable, ...ROLES, output: at('bigquery.parquet'), ...bq.options });
  await profile({ source: at('sales.parquet'), ...ROLES, output: at('file.parquet') });

  const [ours, files] = [
    await readHistogram(at('bigquery.parquet')),
    await readHistogram(at('file.parquet')),
  ];
  expect(ours.rows.length).toBeGreaterThan(1400);
  expect([ours.fields, ours.rows]).toEqual([files.fields, files.rows]);
  const portable = ({ columns, ...rest }) => ({
    ...rest,
    system: '',
    columns: columns.map((column) => ({ ...column, declared: '' })),
  });
  expect(portable(ours.manifest)).toEqual(portable(files.manifest));
});

describe('a key hashes its canonical text', () => {
  cloudTest.each([
    ['INT64', { '-9223372036854775808': '-9223372036854775808', 0: '0' }],
    ['NUMERIC', { '5.00': '5', '-0.250': '-0.25', 100: '100' }],
    ['BIGNUMERIC', { '1e30': `1${'0'.repeat(30)}`, '1e-38': `0.${'0'.repeat(37)}1` }],
    [
      'FLOAT64',
      {
        0.1: '0.1',
        '-0.0': '0',
        '1e21': `1${'0'.repeat(21)}`,
        '-1.5e-7': '-0.00000015',
        NaN: 'NaN',
        '-inf': '-Infinity',
      },
    ],
    ['BYTES', { 'YWI=': '\\x6162', '': '\\x' }],
    ['DATE', { '0001-01-01': '0001-01-01', '2024-02-29': '2024-02-29' }],
    ['DATETIME', { '2024-02-29T00:00:00': '2024-02-29', '0044-03-15 10:20:30.500': '0044-03-15 10:20:30.5' }],
    [
      'TIMESTAMP',
      { '2024-02-29 01:00:00+01': '2024-02-29', '2024-02-29 10:20:00.00001': '2024-02-29 10:20:00.00001' },
    ],
    ['TIME', { '10:00:00': '10:00:00', '00:00:10.250': '00:00:10.25' }],
    ['INTERVAL', { '1-1 1 0:0:1.5': 'PT33782401.5S', '0-0 0 -0:0:0.25': 'PT-0.25S', '0-0 0 0:0:0': 'PT0S' }],
  ])('%s', async (type, spellings) => {
    const values = Object.keys(spellings);
    expect((await profiledInBigQuery({ type }, [...values, null])).counts).toEqual(
      countsOf([...Object.values(spellings), null]),
    );
  });

  cloudTest('as in a file, for random floats and every power of two', async () => {
    const powers = Array.from({ length: 2098 }, (_, i) => 2 ** (i - 1074));
    const values = [
      ...powers,
      ...fc.sample(fc.double({ noNaN: true }), { seed: 1, numRuns: 1000 }),
      1e23,
      0.1 + 0.2,
    ].map(String);
    const file = workspace()('t.parquet');
    await duckdb(`COPY (SELECT unnest([${values.map(text)}])::DOUBLE AS k) TO ${text(file)}`);
    expect((await profiledInBigQuery({ type: 'FLOAT64' }, values)).counts).toEqual(
      (await profiled(file)).counts,
    );
  });

  cloudTest('under a collation that ignores case, unless --equality is binary', async () => {
    const [field, values] = [{ type: 'STRING', collation: 'und:ci' }, ['abc', 'ABC', 'É', 'é', 'e', '7']];
    const blind = await profiledInBigQuery(field, values);
    expect(blind.counts).toEqual(countsOf(['abc', 'abc', 'é', 'é', 'e', '7']));
    expect(blind.manifest.columns[0].equality).toBe('collation:und:ci');
    expect((await profiledInBigQuery(field, values, { equality: 'binary' })).counts).toEqual(
      countsOf(values),
    );
    await expectBadInput(
      profiledInBigQuery(field, ['ab', 'a\u0001b']),
      /collation of k does more.*--equality binary/,
    );
  });
});

cloudTest("Google's command lines profile, match and verify a table", async () => {
  const bq = await cloud();
  await bq.table('sales', COLUMNS, SALES);
  const run = (line) => keytwin([...line.split(' '), ...bq.flags]);
  const made = await run(
    `profile --input_table=${bq.project}:${bq.dataset}.sales --output_table ${bq.dataset}.hist --key_cols item_id,store_id --runner DataflowRunner --save_main_session`,
  );
  expect(made).toMatchObject({
    code: 0,
    stderr: expect.stringMatching(/^notice: Ignored --runner, --save_main_session.*--engine spark.*\n$/),
  });
  const tuples = await bq.count('(SELECT DISTINCT item_id, store_id FROM {sales})');
  expect(made.stdout).toContain(`2,000 rows of sales in ${tuples} key tuples`);
  expect(JSON.stringify(await bq.rows('SELECT * FROM {hist}'))).not.toMatch(/MARKER|2025-01/);

  expect(
    await run(
      `match --hist_bq_table ${bq.path('hist')} --output_bq_table ${bq.path('twin')} --temp_location=gs://unused/tmp`,
    ),
  ).toMatchObject({ code: 0 });
  for (const key of ['item_id', 'store_id']) {
    const selfJoin = async (table) =>
      bq.rows(
        `SELECT SUM(n * n), COUNT(*), COUNT(${key}) FROM (SELECT ${key}, COUNT(*) AS n FROM {${table}} GROUP BY 1)`,
      );
    expect(await selfJoin('twin')).toEqual(await selfJoin('sales'));
  }
  expect(await run(`verify --histogram-table ${bq.path('hist')} ${bq.url('twin')}`)).toMatchObject({
    code: 0,
  });
  expect(await bq.tables()).toEqual(['hist', 'sales', 'twin']);
});

cloudTest('a table profiled in BigQuery joins one profiled from a file', async () => {
  const bq = await cloud();
  const at = workspace({ 'items.csv': 'id\n1\n2\n2\n5\n' });
  const inputTable = await bq.table(
    'sales',
    'item STRING',
    ['1', '1', '2', '9'].map((item) => ({ item })),
  );
  await profile({ inputTable, keyCols: ['item'], output: at('hist/'), ...bq.options });
  await profile({ source: at('items.csv'), keyCols: ['id'], output: at('hist/') });
  await bq.drop('sales');
  await match({ histogram: at('hist'), output: bq.url(), ...bq.options });
  expect(await bq.count('{sales} JOIN {items} ON item = CAST(id AS STRING)')).toBe(4);
  expect((await verify({ histogram: at('hist'), twin: bq.url(), ...bq.options })).ok).toBe(true);
});

cloudTest('a dataset of histograms is matched as a folder is', async () => {
  const bq = await cloud();
  const days = (...values) => values.map((day) => ({ day: `2025-01-0${day}` }));
  for (const [table, rows] of Object.entries({ a: days(1, 1, 2), b: days(1, 1, 1, 3) })) {
    const inputTable = await bq.table(table, 'day DATE', rows);
    await profile({ inputTable, keyCols: ['day'], outputTable: bq.path(`${table}_hist`), ...bq.options });
  }
  const at = workspace();
  await match({ histogram: bq.url(), output: at('twin/'), ...bq.options });
  const twin = await duckdb();
  expect(
    await twin.rows(
      `SELECT count(*), min(typeof(day)) FROM ${text(at('twin/a/*.parquet'))} JOIN ${text(at('twin/b/*.parquet'))} USING (day)`,
    ),
  ).toEqual([['6', 'DATE']]);
});

cloudTest('names stay names, and an empty table has a histogram', async () => {
  const bq = await cloud();
  const names = ['select', 'frequency', 'keytwin_manifest', 'source', 'weight', "it's a-b", 'größe'];
  const inputTable = await bq.table(
    'order-lines 1',
    names.map((name) => ({ name, type: 'STRING' })),
  );
  const { tables } = await profile({
    inputTable,
    keyCols: names.slice(0, 6),
    keepCols: ['größe'],
    outputTable: bq.path('hist'),
    ...bq.options,
  });
  expect(tables).toMatchObject([{ table: 'order-lines 1', rows: 0, tuples: 0 }]);
  await match({ histogramTable: bq.path('hist'), outputBqTable: bq.path('twin'), ...bq.options });
  expect((await bq.metadata('twin')).schema.fields.map(({ name }) => name)).toEqual(names);
  expect((await verify({ histogramTable: bq.path('hist'), twin: bq.url('twin'), ...bq.options })).ok).toBe(
    true,
  );
});

cloudTest('--where serves a table that requires a partition filter', async () => {
  const bq = await cloud();
  const settings = { timePartitioning: { type: 'DAY', field: 'day' }, requirePartitionFilter: true };
  const options = {
    inputTable: await bq.table('sales', COLUMNS, SALES, settings),
    keyCols: ['item_id'],
    output: workspace()('h.parquet'),
    ...bq.options,
  };
  await expectBadInput(profile(options), /partition elimination.*--where/);
  await expectBadInput(profile({ ...options, where: 'day > ' }), /with this --where: Syntax error/);
  const { tables } = await profile({ ...options, where: "day >= '2025-01-27' -- the last two days" });
  expect(tables[0].rows).toBe(SALES.filter(({ day }) => day >= '2025-01-27').length);
});

cloudTest('--dry-run prints the query and its bytes, and --max-bytes-billed caps them', async () => {
  const bq = await cloud();
  const at = workspace();
  await bq.table('sales', COLUMNS, SALES);
  const run = (...more) =>
    keytwin(['profile', bq.url('sales'), '--key-cols', 'item_id', ...bq.flags, ...more]);
  const { code, stdout } = await run('--dry-run', '--keys-only');
  const bytes = 8 * SALES.filter((row) => row.item_id !== null).length;
  expect([code, stdout]).toEqual([
    0,
    expect.stringMatching(/^WITH source AS.*@salt.*;\n-- This query would scan [^\n]*\n$/s),
  ]);
  expect(stdout).toContain(`scan ${bytes.toLocaleString('en-US')} bytes`);
  expect(await run('-o', at('h.parquet'), '--max-bytes-billed', '1000')).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/bytes billed.*--max-bytes-billed/),
  });
  expect([at.list(), await bq.tables()]).toEqual([[], ['sales']]);
});

cloudTest('--output-table replaces only a histogram, and only with --overwrite', async () => {
  const bq = await cloud();
  const inputTable = await bq.table('t', 'k INT64, tags JSON', [{ k: 1 }]);
  const run = (table, more) =>
    profile({ inputTable, keyCols: ['k'], outputTable: bq.path(table), ...bq.options, ...more });
  await run('hist');
  await expectBadInput(run('hist'), /exists already.*--overwrite/);
  await run('hist', { overwrite: true, keysOnly: true });
  await expectBadInput(run('t', { overwrite: true }), /is not a histogram/);
  await expectBadInput(run('h2', { keyCols: ['kk'] }), /no column "kk"\. Did you mean "k"/);
  await expectBadInput(run('h2', { keyCols: ['tags'] }), /"tags" is JSON/);
  await expectBadInput(run('h2', { inputTable: bq.path('tt') }), /no table "tt"\. Did you mean "t"/);
  expect([await bq.count('{hist}'), await bq.count('{t}')]).toEqual([2, 1]);
});

standInTest('the secret goes only as a parameter, and a loopback endpoint gets no credentials', async () => {
  const bq = await cloud();
  const inputTable = await bq.table('sales', COLUMNS, SALES.slice(0, 5));
  const key = workspace().write('key.json', 'not a key');
  const args = [
    'profile',
    '--input-table',
    inputTable,
    '--key-cols',
    'item_id',
    '--output-table',
    bq.path('hist'),
    '--json',
    ...bq.flags,
  ];
  const { code, stdout } = await keytwin(args, {
    env: { GOOGLE_APPLICATION_CREDENTIALS: key, BIGQUERY_EMULATOR_HOST: 'http://127.0.0.1:1' },
  });
  const salt = bq.standIn.done('query')[0].configuration.query.queryParameters[0].parameterValue.value;
  expect([code, salt.length]).toEqual([0, 32]);
  expect(JSON.stringify([stdout, bq.standIn.statements, await bq.rows('SELECT * FROM {hist}')])).not.toMatch(
    new RegExp(`${salt}|${process.env.KEYTWIN_SECRET}`),
  );
  expect(bq.standIn.requests.filter(({ headers }) => headers.authorization)).toEqual([]);
});

standInTest('a large table gets estimated distinct counts, and faults while paging lose no row', async () => {
  const bq = await cloud();
  const inputTable = await bq.table('sales', COLUMNS, SALES);
  const table = bq.standIn.catalog.tables.get(inputTable);
  table.describe = () => ({ ...table.resource, numRows: '5000000' });
  const unused = injectFaults(bq.standIn, ({ path }) => path.includes('/queries/'), [
    undefined,
    '500',
    'lost reply',
    'rate limit',
  ]);
  const { tables, jobs } = await profile({
    inputTable,
    ...ROLES,
    output: workspace()('h.parquet'),
    ...bq.options,
  });
  expect([tables[0].rows, unused]).toEqual([2000, []]);
  expect(jobs[0].sql).toContain('APPROX_COUNT_DISTINCT');
});

cloudTest(
  'a dataset has its keys proposed, or taken from its constraints, and each table a histogram',
  async () => {
    const [bq, other] = [await cloud(), workspace()];
    await bq.table(
      'stores',
      'id INT64, size INT64',
      [1, 2, 3].map((id) => ({ id, size: 5 })),
    );
    await bq.table(
      'sales',
      'store_id INT64, day DATE',
      [1, 1, 2].map((store_id) => ({ store_id, day: '2025-01-01' })),
      { timePartitioning: { type: 'DAY', field: 'day' }, requirePartitionFilter: true },
    );
    await bq.table('notes', 'body STRING', [{ body: 'a' }, { body: 'a' }]);
    await bq.table('empty', 'day DATE');
    await bq.table('v', undefined, [], { view: { query: 'SELECT 1 AS k', useLegacySql: false } });
    const run = (more) =>
      profile({ source: bq.url(), output: other('hist/'), overwrite: true, ...bq.options, ...more });
    const { tables, notices } = await run();
    expect(tables.map(({ table, rows, keys }) => `${table} ${rows} ${keys}`)).toEqual([
      'empty 0 ',
      'notes 2 ',
      'sales 3 store_id',
      'stores 3 id',
    ]);
    expect(notices.join()).toMatch(/sales\.store_id to stores\.id.*\(view\): v\./);
    await match({ histogram: other('hist'), output: other('twin/'), scale: 2 });
    expect(
      await verify({ histogram: other('hist'), source: bq.url(), twin: other('twin'), ...bq.options }),
    ).toMatchObject({ ok: true, scale: 2 });
    await expectBadInput(
      match({ histogram: other('hist/stores.parquet'), outputBqTable: bq.path('stores'), ...bq.options }),
      /may be the source/,
    );

    const tableConstraints = { primaryKey: { columns: ['size'] } };
    await bq.table('sizes', 'size INT64', [{ size: 5 }], { tableConstraints });
    expect((await run({ source: bq.url('sizes') })).tables[0].keys).toEqual(['size']);
  },
);
