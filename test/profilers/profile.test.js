import { existsSync, mkdirSync, readFileSync, statSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { profile } from '../../index.ts';
import { groupedTuples, sortedTuples } from '../../profilers/tuples.ts';
import { refuseCollisions } from '../../profilers/dictionary.ts';
import { withDuckDb } from '../../src/duckdb/duckdb.ts';
import { SERVERS } from '../support/databases.js';
import { duckdb, expectBadInput, readHistogram, text, workspace } from '../support/files.js';
import { hashOf, profiled } from '../support/hashes.js';

afterEach(() => vi.unstubAllEnvs());

test('parquetjs-lite reads the histogram and its manifest', async () => {
  const at = workspace({
    'sales.csv':
      'note,frequency,item,status,day\nab,5,x,open,2024-01-02\nabcd,5,x,open,2024-01-02\n,,y,shut,\n',
  });
  const result = await profile({
    source: at('sales.csv'),
    keyCols: ['item', 'frequency'],
    keepCols: ['status', 'day'],
    output: at('hist/'),
  });
  const { rows, manifest, fields } = await readHistogram(at('hist', 'sales.parquet'));

  expect(fields).toEqual(['frequency', 'item', 'frequency_', 'status', 'day']);
  expect(rows.toSorted((a, b) => Number(b.frequency - a.frequency))).toEqual([
    {
      frequency: 2n,
      item: hashOf('x'),
      frequency_: hashOf('5'),
      status: 'open',
      day: new Date('2024-01-02'),
    },
    { frequency: 1n, item: hashOf('y'), status: 'shut' },
  ]);
  expect(manifest).toMatchObject({ version: 1, table: 'sales', rows: 3 });
  expect(manifest.columns).toMatchObject([
    { name: 'note', role: 'filler', declared: 'VARCHAR', nullShare: 0.333333, meanWidth: 3, distinct: 2 },
    { name: 'frequency', role: 'key', field: 'frequency_', declared: 'BIGINT', equality: 'binary' },
    { name: 'item', role: 'key' },
    { name: 'status', role: 'kept' },
    { name: 'day', role: 'kept', declared: 'DATE' },
  ]);
  expect(result.tables[0].reveals.join('\n')).toMatch(/real values of status, day/);
});

test('parquetjs-lite reads a histogram of several row groups', async () => {
  const at = workspace();
  await duckdb(`COPY (SELECT range AS k, range % 3 AS small FROM range(130000)) TO ${text(at('t.parquet'))}`);
  await profile({ source: at('t.parquet'), keyCols: ['small', 'k'], output: at('h.parquet') });
  const { rows } = await readHistogram(at('h.parquet'));
  expect(new Set(rows.map(({ k }) => k)).size).toBe(130_000);
  expect(new Set(rows.map(({ small }) => small))).toEqual(
    new Set(['0', '1', '2'].map((value) => hashOf(value))),
  );
});

describe('a marker planted in each column appears nowhere in the histogram', () => {
  const COLUMNS = {
    text_key: "'MARKERTEXT'",
    int_key: '7719283746501',
    day_key: "DATE '1987-06-05'",
    note: "'MARKERNOTE'",
    amount: '66554433.25',
  };
  const MARKERS = ['MARKER', '7719283746501', '1987-06-05', '66554433', process.env.KEYTWIN_SECRET];
  const SELECT = `SELECT ${Object.entries(COLUMNS).map(([name, value]) => `${value} AS ${name}`)}`;

  async function expectNoMarker(source, options) {
    const at = workspace();
    mkdirSync(at('tmp'));
    vi.stubEnv('TMPDIR', at('tmp'));
    const result = await profile({
      source,
      keyCols: ['text_key', 'int_key', 'day_key'],
      output: at('h.parquet'),
      ...options,
    });
    const bytes = readFileSync(at('h.parquet'));
    const decoded = JSON.stringify([await readHistogram(at('h.parquet')), result], (_, v) =>
      typeof v === 'bigint' ? String(v) : v,
    );
    for (const marker of MARKERS) expect(bytes.toString('latin1') + decoded).not.toContain(marker);
    expect(bytes.includes(Buffer.from(BigInt64Array.of(7719283746501n).buffer))).toBe(false);
    expect(decoded).toContain(String(hashOf('MARKERTEXT')));
    expect(at.list()).toEqual(['h.parquet', 'tmp']);
  }

  test.each(['csv', 'jsonl', 'parquet', 'csv.gz'])('from %s', async (extension) => {
    const source = workspace().write(`MARKER folder/t.${extension}`, '');
    await duckdb(`COPY (${SELECT}) TO ${text(source)}`);
    expect((extension.endsWith('gz') ? gunzipSync : Buffer.from)(readFileSync(source)).toString()).toContain(
      'MARKERNOTE',
    );
    await expectNoMarker(source);
  });

  test.for(SERVERS)(
    'from $name, with its defaults and comments',
    async ({ system, create, missing }, { skip }) => {
      skip(missing);
      const comment =
        system === 'mysql' ? "ALTER TABLE t COMMENT 'MARKER'" : "COMMENT ON TABLE t IS 'MARKER'";
      const { url } = await create(
        `CREATE TABLE t AS ${SELECT}; ALTER TABLE t ADD extra varchar(20) DEFAULT 'MARKERDEFAULT'; ${comment}`,
      );
      await expectNoMarker(url, { table: 't', equality: 'binary', where: "note = 'MARKERNOTE'" });
    },
  );
});

test("the histogram does not depend on the source's order or on threads", async () => {
  const at = workspace();
  const rows = 'SELECT range % 977 AS a, (range % 13)::VARCHAR AS b FROM range(50000)';
  await duckdb(
    `COPY (${rows}) TO ${text(at('1.parquet'))}; COPY (${rows} ORDER BY a DESC) TO ${text(at('2.parquet'))}`,
  );
  for (const threads of [1, 2]) {
    await profile({
      source: at(`${threads}.parquet`),
      table: 't',
      keyCols: ['a', 'b'],
      threads,
      output: at(`h${threads}.parquet`),
    });
  }
  expect(readFileSync(at('h1.parquet')).equals(readFileSync(at('h2.parquet')))).toBe(true);
});

test('shapes hold for random and for sorted columns of a table with many row groups', async () => {
  const at = workspace();
  await duckdb(`COPY (SELECT 1 AS k, range // 400 AS day, hash(range) % 3000 AS shop, range AS id,
      CASE WHEN range % 4 > 0 THEN repeat('x', 10 + range % 21) END AS note FROM range(800000))
    TO ${text(at('t.parquet'))} (ROW_GROUP_SIZE 20000)`);
  const { columns } = (await profiled(at('t.parquet'))).manifest;
  expect(columns.map(({ distinct }) => distinct)).toEqual([1, 2000, 3000, 800_000, 21]);
  expect(columns[4].nullShare).toBe(0.25);
  expect(columns[4].meanWidth).toBeCloseTo(20, 0);
});

test('two values with one hash are reported', async () => {
  await withDuckDb({}, async (engine) => {
    await engine.run(`CREATE TABLE a AS FROM (VALUES (1, 10), (2, 20)) t(stored, witness);
      CREATE TABLE same AS FROM a; CREATE TABLE clash AS SELECT 2 AS stored, 21 AS witness`);
    await refuseCollisions(engine, ['a', 'same']);
    await expect(refuseCollisions(engine, ['a', 'clash'])).rejects.toThrow(
      /collided in 1 of the hashes.*another secret/,
    );
  });
});

describe('the secret', () => {
  const source = () => workspace().write('t.csv', 'k\n1\n');

  test('is made once in the config folder, for its owner alone', async () => {
    const at = workspace();
    vi.stubEnv('KEYTWIN_SECRET', undefined);
    vi.stubEnv('XDG_CONFIG_HOME', at());
    const [first, second] = await Promise.all([profiled(source()), profiled(source())]);
    expect(at.list('keytwin')).toEqual(['secret']);
    expect(statSync(at('keytwin', 'secret')).mode & 0o777).toBe(0o600);
    expect(first.counts).toEqual({ [hashOf('1', readFileSync(at('keytwin', 'secret'), 'utf8').trim())]: 1 });
    expect(second.counts).toEqual(first.counts);
    expect((await profiled(source())).notices).toEqual([]);
  });

  test.each([
    ['as it is', 'another sécret for tests'],
    ['with a byte-order mark and CRLF', '\uFEFFanother sécret for tests\r\n'],
    ['in UTF-16', Buffer.from('\uFEFFanother sécret for tests\r\n', 'utf16le')],
  ])('comes from a file saved %s, ahead of the environment', async (_, content) => {
    const { counts } = await profiled(source(), { secretFile: workspace().write('secret', content) });
    expect(counts).toEqual({ [hashOf('1', 'another sécret for tests')]: 1 });
  });

  test('must not be empty, and draws a notice when short', async () => {
    await expectBadInput(profiled(source(), { secretFile: workspace().write('secret', '\n') }), /is empty/);
    await expectBadInput(profiled(source(), { secretFile: 'gone' }), /secret file gone: it does not exist/);
    vi.stubEnv('KEYTWIN_SECRET', '');
    await expectBadInput(profiled(source()), /KEYTWIN_SECRET is empty/);
    vi.stubEnv('KEYTWIN_SECRET', 'abc');
    expect((await profiled(source())).notices).toEqual([expect.stringMatching(/secret is short/)]);
  });

  test('must be that of the histograms already in the folder', async () => {
    const at = workspace();
    await profile({ source: source(), keyCols: ['k'], output: at('hist/') });
    vi.stubEnv('KEYTWIN_SECRET', 'not the secret of the suite');
    await expectBadInput(
      profile({ source: source(), table: 'u', keyCols: ['k'], output: at('hist/') }),
      /different secret/,
    );
    expect(existsSync(at('hist', 'u.parquet'))).toBe(false);
  });
});

test('--overwrite replaces a histogram, and never the source', async () => {
  const at = workspace();
  await duckdb(`COPY (SELECT 1 AS k, 2 AS j) TO ${text(at('t.parquet'))}`);
  const before = readFileSync(at('t.parquet'));
  const run = (options) =>
    profile({ source: at('t.parquet'), keyCols: ['k'], output: at('h.parquet'), ...options });
  await run();
  await expectBadInput(run(), /exists already.*--overwrite/);
  await run({ keyCols: ['j'], overwrite: true });
  await expectBadInput(run({ output: at(), overwrite: true }), /t\.parquet is not a histogram/);
  expect((await readHistogram(at('h.parquet'))).fields).toEqual(['frequency', 'j']);
  expect([at.list(), readFileSync(at('t.parquet'))]).toEqual([['h.parquet', 't.parquet'], before]);
});

test.each([
  [{ keepCols: ['k'] }, /"k" is named twice/],
  [{ keycols: ['k'] }, /no option "keycols". Did you mean "keyCols"/],
  [{ keyCols: 'k' }, /--key-cols must be a list of names/],
  [{ threads: 0 }, /--threads must be a whole number from 1/],
  [{ memoryLimit: 'lots' }, /--memory-limit must be a size/],
  [{ output: 'h.csv' }, /a histogram is a Parquet file/],
  [{ output: undefined }, /name one output/],
  [{ source: 's3://bucket/t.csv' }, /s3:\/\/ is not supported/],
])('%j is refused', async (options, message) => {
  const at = workspace({ 't.csv': 'k\n1\n' });
  await expectBadInput(
    profile({ source: at('t.csv'), keyCols: ['k'], output: at('hist/'), ...options }),
    message,
  );
});

test('a sort alone and a grouping give the same tuples, with nulls and runs across vectors', async () => {
  const db = await duckdb(`CREATE TABLE t AS
    SELECT nullif(range % 7000, 0) AS a, nullif(range % 3, 0) AS b FROM range(30000)
    UNION ALL SELECT NULL, NULL FROM range(5000) UNION ALL SELECT 5, 2 FROM range(5000)`);
  const source = { from: 't', frequency: 'count(*)', fields: ['a', 'b'].map((sql) => ({ sql, name: sql })) };
  const expected = await db.rows('SELECT count(*), a, b FROM t GROUP BY a, b ORDER BY a, b');
  expect(await db.rows(sortedTuples(source))).toEqual(expected);
  expect(await db.rows(groupedTuples(source))).toEqual(expected);
});
