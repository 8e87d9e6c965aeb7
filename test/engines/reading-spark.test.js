// Real Spark reads what the embedded engine reads, and must find the same. One application serves every case.
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import { match, profile, verify } from '../../index.ts';
import { profileScript } from '../../profilers/script.ts';
import { loadSecret } from '../../profilers/secret.ts';
import { canonicalFloat } from '../../backends/spark/reader/numbers.ts';
import { awkwardCsv } from '../support/awkward.js';
import {
  countsIn,
  KEY_TYPES,
  shapesIn,
  SPELLED_CSV,
  sameChecks,
  shop,
  typedTable,
} from '../support/reading.js';
import { CYCLE, CYCLE_ROWS, cycleTables } from '../support/cycles.js';
import { duckdb, expectBadInput, readHistogram, text, workspace } from '../support/files.js';
import { countsOf } from '../support/hashes.js';
import { SPARK_HOME, sparkConf, sparkEnvironment } from '../support/spark.js';

const shared = vi.hoisted(() => ({}));
vi.mock('../../backends/spark/client/runner.ts', async (original) => ({
  ...(await original()),
  lazySpark: () => ({ spark: shared.spark, close: async () => {} }),
}));

/** Cases that take Spark too long for every run. */
const thorough = test.skipIf(!process.env.KEYTWIN_TEST_THOROUGH);
const engine = 'spark';

describe.skipIf(!SPARK_HOME)('on Spark', () => {
  const folder = mkdtempSync(join(tmpdir(), 'keytwin-spark-'));
  const steps = new Set();
  let spark;

  beforeAll(async () => {
    mkdirSync(join(folder, 'events'));
    Object.assign(process.env, sparkEnvironment(), {
      KEYTWIN_SPARK_LOG: join(folder, 'log'),
      TZ: 'Asia/Kathmandu',
    });
    const conf = sparkConf(folder, {
      'spark.eventLog.enabled': true,
      'spark.eventLog.dir': join(folder, 'events'),
      'spark.eventLog.compress': false,
      'spark.eventLog.rolling.enabled': false,
      'spark.sql.shuffle.partitions': 1,
      ...(!process.env.KEYTWIN_TEST_THOROUGH && {
        'spark.sql.adaptive.enabled': false,
        'spark.sql.constraintPropagation.enabled': false,
        'spark.sql.subexpressionElimination.enabled': false,
        'spark.sql.ui.explainMode': 'simple',
        'spark.sql.codegen.wholeStage': false,
        'spark.sql.codegen.factoryMode': 'NO_CODEGEN',
      }),
    });
    const { lazySpark } = await vi.importActual('../../backends/spark/client/runner.ts');
    const onProgress = ({ step }) => steps.add(step);
    Object.assign(shared, lazySpark({ master: 'local[1]', conf, usesCatalog: true, onProgress }));
    spark = await shared.spark();
  });
  afterAll(async () => {
    await shared.close?.();
    rmSync(folder, { recursive: true, force: true });
  });

  /** Profiles on both engines, which must write the same rows and manifest. */
  async function expectSameHistogram(at, options) {
    const results = [
      await profile({ ...options, output: at('here.parquet'), overwrite: true }),
      await profile({ ...options, output: at('there.parquet'), overwrite: true, engine }),
    ];
    const db = await duckdb();
    const [here, there] = [at('here.parquet'), at('there.parquet')];
    expect(await db.rows(`FROM ${text(there)}`)).toEqual(await db.rows(`FROM ${text(here)}`));
    expect(await shapesIn(there)).toEqual(await shapesIn(here));
    return results;
  }

  test("results keep their digits and text, and errors are Spark's own", async () => {
    expect(
      await spark.rows("SELECT 9223372036854775807 AS n, '${x};é' AS t, current_timezone() AS zone"),
    ).toEqual([{ n: 2n ** 63n - 1n, t: '${x};é', zone: 'UTC' }]);
    await expectBadInput(
      spark.rows('SELECT * FROM nowhere'),
      /^Spark says: \[TABLE_OR_VIEW_NOT_FOUND\][^\n]*$/,
    );
    await expect(spark.rows('SELECT 1 DIV id FROM range(1)')).rejects.toThrow(
      /^Spark failed: \[DIVIDE_BY_ZERO\][^\n]*$/,
    );
  });

  test("every key type has the embedded engine's hashes, and the secret is in no log", async () => {
    const at = workspace();
    const keyCols = await typedTable(at('t [1].parquet'));
    await expectSameHistogram(at, { source: at('t [1].parquet'), keyCols, keepCols: ['kept day'] });
    for (const [index, [, values]] of KEY_TYPES.entries())
      expect(await countsIn(at('there.parquet'), keyCols[index])).toEqual(countsOf(Object.values(values)));
    expect(steps).toContain('hashing t [1]');

    const logs = [
      join(folder, 'log'),
      ...readdirSync(join(folder, 'events')).map((name) => join(folder, 'events', name)),
    ];
    const logged = logs.map((path) => readFileSync(path, 'utf8')).join();
    expect(logged).toContain('keytwin_salt');
    for (const hidden of [(await loadSecret()).salt, process.env.KEYTWIN_SECRET])
      expect(logged.includes(hidden)).toBe(false);
  });

  test('awkward spellings are kept, and warned of, as by the embedded engine', async () => {
    const [keyCols, keepCols] = [
      ['wholes', 'markers', 'words', 'zeros'],
      ['long_decimals', 'fractions', 'nanoseconds', 'offsets'],
    ];
    const at = workspace({ 't.csv': awkwardCsv([...keyCols, ...keepCols], 8) });
    const [here, there] = await expectSameHistogram(at, { source: at('t.csv'), keyCols, keepCols });
    expect(there.notices).toEqual(here.notices);
    expect(here.notices.join()).toMatch(/second spelling.*N\/A.*decomposed/);
  });

  thorough('text in a CSV file gets the same types and hashes', async () => {
    const at = workspace({ 't.dat': SPELLED_CSV.text });
    await expectSameHistogram(at, { source: at('t.dat'), ...SPELLED_CSV.options });
  });

  thorough('a catalog table gives a table that match reads', async () => {
    const at = workspace();
    await spark.run('CREATE DATABASE shop');
    await spark.run(`CREATE TABLE shop.t (word STRING COLLATE UTF8_LCASE, code CHAR(4), span INTERVAL DAY TO SECOND,
      months INTERVAL YEAR, more MAP<STRING, INT>) USING parquet`);
    await spark.run(`INSERT INTO shop.t VALUES ('Ab', 'x', INTERVAL 1 DAY, INTERVAL 1 YEAR, NULL),
      ('aB', 'x ', INTERVAL -1.5 SECOND, INTERVAL 1 YEAR, MAP('a', 1)), ('c', 'c', NULL, NULL, NULL)`);
    const keyCols = ['word', 'code', 'span', 'months'];
    const options = { engine, inputTable: 'shop.t', keyCols, output: `file://${at('hist')}` };
    const { tables } = await profile({ ...options, where: "word <> 'C'" });

    expect(tables).toMatchObject([{ table: 't', rows: 2, tuples: 2 }]);
    expect(readdirSync(at('hist'))).toContain('t.parquet');
    const parts = at('hist/t.parquet/*.parquet');
    expect(await Promise.all(keyCols.map((key) => countsIn(parts, key)))).toEqual(
      [
        ['ab', 'ab'],
        ['x', 'x'],
        ['PT86400S', 'PT-1.5S'],
        ['PT31104000S', 'PT31104000S'],
      ].map(countsOf),
    );
    await match({ histogram: at('hist'), output: at('twin/') });
    expect((await verify({ histogram: at('hist'), twin: at('twin') })).ok).toBe(true);
    await expectBadInput(profile(options), /exists already/);
  });

  test('verify counts a cycle of three tables at a scale', async () => {
    const { at, histogram } = await cycleTables();
    await match({ histogram, output: at('twin/'), scale: 3 });
    const { ok, checks } = await sameChecks({ histogram, twin: at('twin') }, { engine });
    expect([ok, checks.find(({ subject }) => subject === CYCLE).twin]).toEqual([true, 3 * CYCLE_ROWS]);
  });

  test('verify finds what the embedded engine finds in a damaged twin, and nothing else', async () => {
    const { at, histogram } = await shop();
    await match({ histogram, output: at('twin/'), scale: 3, format: 'csv', shards: 1 });
    const [file] = readdirSync(at('twin/orders')).filter((name) => name.endsWith('.csv'));
    const lines = readFileSync(at('twin/orders', file), 'utf8').split('\n');
    at.write(`twin/orders/${file}`, lines.toSpliced(5, 1).join('\n'));

    const result = await sameChecks({ histogram, twin: at('twin') }, { engine });
    expect(result).toMatchObject({ ok: false, scale: 3 });
    const failed = result.checks.filter(({ ok }) => !ok).map(({ subject }) => subject);
    expect(failed).toContain('orders');
    expect(failed).not.toContain('users');
  });

  thorough.each(['parquet', 'jsonl'])(
    'a whole twin in %s passes against histograms that stay in the catalog',
    async (format) => {
      const { at, histogram } = await shop();
      const keys = { keyCols: ['orders.user_id'], keepCols: ['orders.placed', 'orders.price'] };
      await spark.run('CREATE DATABASE IF NOT EXISTS hist');
      await profile({ engine, source: at('source'), ...keys, output: 'catalog://hist', overwrite: true });
      await match({ histogram, outputPrefix: at('twin'), format, scale: 2 });

      const result = await verify({ engine, histogram: 'catalog://hist', twin: at('twin') });
      expect(result.checks.filter(({ ok }) => !ok)).toEqual([]);
      expect(result.scale).toBe(2);
      expect((await verify({ engine, histogram, source: at('source'), twin: at('twin') })).ok).toBe(true);
    },
  );

  test('JSON shards in partition folders are read as the embedded engine reads them', async () => {
    const at = workspace({
      't/day=2024-01-01/a.jsonl':
        '{"z":12345678901234567890.50,"id":"007","n":{"a":1}}\n{"z":1e3,"id":"7"}\n',
      't/day=2024-01-02/b.jsonl': '{"z":null,"id":"7","n":{"a":2}}\n',
      't/_SUCCESS': '',
    });
    await expectSameHistogram(at, { source: at('t'), keyCols: ['z', 'id', 'day'] });
    await expectSameHistogram(at, { source: at('t/*/*.jsonl'), keyCols: ['day'] });
  });

  thorough('a broken row is refused without being shown, and an empty table has a histogram', async () => {
    const at = workspace({ 'bad.csv': 'a,b\n1,2\n3,private,5\n', 'empty.csv': 'a,b\n' });
    const options = { engine, source: at('bad.csv'), keyCols: ['a'], output: at('out/') };
    await expectBadInput(profile(options), /^a row of \S*bad\.csv is not whole(?!.*private)/);
    expect(at.list()).toEqual(['bad.csv', 'empty.csv']);
    await expectSameHistogram(at, { source: at('empty.csv'), keyCols: ['a'] });
  });

  thorough("random doubles have JavaScript's shortest digits", async () => {
    const rows = await spark.rows(`SELECT x, ${canonicalFloat('x', 64)} AS digits FROM (
      SELECT POW(2, id - 1074) * IF(half = 0, 1, 1 + RAND(7)) AS x FROM range(2097), VALUES (0), (1) AS halves(half))`);
    const digitsOf = (number) => number.replace(/e.*|\./g, '').replace(/^0+|0+$/g, '');
    expect(
      rows.filter(({ x, digits }) => Number(digits) !== x || digitsOf(digits) !== digitsOf(String(x))),
    ).toEqual([]);
  });

  thorough('a script that was made with no Spark writes the same histogram', async () => {
    const at = workspace({ 't.csv': 'id,note\n5.0,a;b\n7,${x}\n7,\n' });
    const { sql } = await profileScript({
      engine,
      source: at('t.csv'),
      keyCols: ['id'],
      output: at('hist/'),
    });
    expect(sql).not.toContain(process.env.KEYTWIN_SECRET);
    const statements = sql.split(';\n').filter(Boolean);
    await expect(
      (async () => {
        for (const statement of statements) await spark.run(statement);
      })(),
    ).rejects.toThrow(/the secret is missing/);

    // As its head tells a notebook to.
    await spark.run('DROP VIEW IF EXISTS keytwin_hashed');
    const own = `CREATE OR REPLACE TEMPORARY VIEW keytwin_secret AS SELECT ' ${process.env.KEYTWIN_SECRET} ' AS secret`;
    for (const statement of statements)
      await spark.run(statement.includes('VIEW keytwin_secret') ? own : statement);
    expect(await countsIn(at('hist/t.parquet/*.parquet'), 'id')).toEqual(countsOf(['5', '7', '7']));
    await profile({ source: at('t.csv'), keyCols: ['id'], table: 'other', output: at('hist/') });
    expect((await match({ histogram: at('hist'), output: at('twin/') })).tables).toHaveLength(2);
    expect((await readHistogram(at('hist/other.parquet'))).rows).toHaveLength(2);
  });
});
