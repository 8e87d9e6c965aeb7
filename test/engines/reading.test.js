// Verifying in BigQuery, the profile scripts of DuckDB and BigQuery, and how Spark is started.
import { chmodSync, existsSync, readFileSync } from 'node:fs';
import { describe, expect, test, vi } from 'vitest';
import { match, profile, verify } from '../../index.ts';
import { profileScript } from '../../profilers/script.ts';
import { query } from '../support/bigquery/work.js';
import { MAIN, startNode } from '../support/cli.js';
import { cloud, injectFaults, standInTest } from '../support/cloud.js';
import { duckdb, expectBadInput, text, workspace } from '../support/files.js';
import { countsOf } from '../support/hashes.js';
import {
  countsIn,
  KEY_TYPES,
  sameChecks,
  shapesIn,
  shop,
  SPELLED_CSV,
  typedTable,
} from '../support/reading.js';

const SECRET = process.env.KEYTWIN_SECRET;

describe('verify in BigQuery', () => {
  const engine = 'bigquery';

  standInTest('passes a twin at a scale, and leaves no table behind', async () => {
    const [bq, { histogram }] = [await cloud(), await shop()];
    await match({ ...bq.options, histogram, output: bq.url(), scale: 2 });
    const result = await sameChecks({ ...bq.options, histogram, twin: bq.url() }, { engine });
    expect(result).toMatchObject({ ok: true, scale: 2 });
    expect(await bq.tables()).toEqual(['orders', 'users']);
  });

  standInTest('fails keys that moved between rows, against a histogram that stays there', async () => {
    const bq = await cloud();
    const rows = (pairs) => pairs.map(([a, b]) => ({ a, b, tag: 'x' }));
    const columns = 'a INT64, b STRING, tag STRING';
    await bq.table(
      'real',
      columns,
      rows([
        [1, 'p'],
        [1, 'q'],
        [2, 'p'],
        [3, 'r'],
        [null, 'r'],
        [4, 's'],
      ]),
    );
    await bq.table(
      'renamed',
      columns,
      rows([
        [7, 'e'],
        [7, 'f'],
        [8, 'e'],
        [9, 'g'],
        [null, 'g'],
        [6, 'h'],
      ]),
    );
    await bq.table(
      'moved',
      columns,
      rows([
        [7, 'e'],
        [7, 'g'],
        [8, 'e'],
        [9, 'f'],
        [null, 'g'],
        [6, 'h'],
      ]),
    );
    const keys = { keyCols: ['a', 'b'], keepCols: ['tag'] };
    await profile({ ...bq.options, source: bq.url('real'), ...keys, outputTable: bq.path('hist') });
    const options = { ...bq.options, histogramTable: bq.path('hist') };
    const jobsOf = async (run) => {
      const before = bq.standIn.jobs.size;
      return [await run(), [...bq.standIn.jobs.values()].slice(before)];
    };
    const requests = [];
    bq.standIn.fault = (event) => void requests.push(event.path);

    const right = { ...options, engine, twin: bq.url('renamed') };
    const [planned, ofManifest] = await jobsOf(() => verify({ ...right, dryRun: true }));
    expect(ofManifest).toHaveLength(1);
    const [{ ok }, [, , ...ran]] = await jobsOf(() => verify(right));
    expect(ok).toBe(true);
    expect(planned.jobs).toHaveLength(ran.length);
    const total = (numbers) => numbers.reduce((sum, number) => sum + Number(number), 0);
    const scanned = total(ran.map(({ statistics }) => statistics.totalBytesProcessed));
    const estimated = total(planned.jobs.map(({ bytes }) => bytes));
    expect(estimated).toBeGreaterThanOrEqual(scanned);
    expect(estimated).toBeLessThan(3 * scanned);
    expect(requests.filter((request) => request.endsWith('/data'))).toEqual([]);
    const { checks } = await sameChecks({ ...options, twin: bq.url('moved') }, { engine });
    expect(checks.filter(({ ok }) => !ok).map(({ measure }) => measure)).toEqual(['pattern']);
    expect(requests.filter((request) => request.endsWith('/data'))).not.toEqual([]);
  });

  standInTest("keeps a source's keys out of the twin's dataset", async () => {
    const bq = await cloud();
    await bq.table('real', 'k STRING', [{ k: 'private' }, { k: 'private' }, { k: null }]);
    await bq.table('twin', 'k STRING', [{ k: 'a' }, { k: 'a' }, { k: null }]);
    const at = workspace({ 't.csv': 'k\nprivate\nprivate\n\n' });
    await profile({ source: at('t.csv'), keyCols: ['k'], output: at('hist/') });
    injectFaults(bq.standIn, ({ method }) => method === 'DELETE', Array(100).fill('denied'));
    const places = { histogram: at('hist'), source: bq.url('real'), twin: bq.url('twin') };
    expect((await verify({ ...bq.options, ...places, engine })).ok).toBe(true);

    const cells = [];
    for (const table of await bq.tables())
      if (table.startsWith('_keytwin')) cells.push(...(await bq.rows(`SELECT * FROM {${table}}`)).flat());
    expect(cells).toContain('2');
    expect(cells.join()).not.toContain('private');
  });

  test.each([
    [{ engine, twin: 'twin/' }, /Name it as bq:\/\/project\/dataset/],
    [{ engine, queries: 'q.sql' }, /--queries is for the embedded engine/],
    [{ engine, csvSchemaOrder: ['a'] }, /--csv-schema-order is for files/],
    [{ engine, master: 'yarn' }, /--master is for --engine spark/],
    [{ dryRun: true }, /--dry-run is for --engine bigquery/],
    [{ engine: 'spark', dryRun: true }, /--dry-run is for --engine bigquery/],
    [{ engine: 'spark', queries: 'q.sql' }, /--queries is for the embedded engine/],
    [{ engine: 'spark' }, /verifies files and catalog tables/],
  ])('%j is refused', (more, message) =>
    expectBadInput(verify({ histogram: 'hist/', twin: 'bq://p/d', ...more }), message),
  );
});

describe('a profile script', () => {
  const run = (sql, secret = SECRET) => duckdb(`SET VARIABLE keytwin_secret = ${text(secret)}; ${sql}`);

  test("for DuckDB gives profile's hashes for every key type, and needs its secret", async () => {
    const at = workspace();
    const keyCols = await typedTable(at('t.parquet'));
    const options = { source: at('t.parquet'), keyCols, keepCols: ['kept day'], output: at('new/hist/') };
    const { sql } = await profileScript(options);
    await expect(run(sql, ' ')).rejects.toThrow(/the secret is missing/);
    await run(sql, `${SECRET}\n`);
    for (const [index, [, values]] of KEY_TYPES.entries())
      expect(await countsIn(at('new/hist/t.parquet'), keyCols[index])).toEqual(
        countsOf(Object.values(values)),
      );
    await expect(run(sql)).rejects.toThrow(/exists already/);
  });

  test('for DuckDB gives the twin that profile gives', async () => {
    const at = workspace({ 't.dat': SPELLED_CSV.text });
    const options = { source: at('t.dat'), ...SPELLED_CSV.options };
    await run((await profileScript({ ...options, output: at('a/') })).sql);
    await profile({ ...options, output: at('b/') });
    const [row] = await (
      await duckdb()
    ).column(`SELECT max(keytwin_manifest) FROM ${text(at('a/t.parquet'))}`);
    expect(JSON.parse(row)).toEqual(await shapesIn(at('b/t.parquet')));
    for (const name of ['a', 'b']) await match({ histogram: at(name), output: at(`${name}.csv`) });
    expect(readFileSync(at('a.csv'), 'utf8')).toBe(readFileSync(at('b.csv'), 'utf8'));
  });

  standInTest('for BigQuery is made from a schema file, and takes the secret as a parameter', async () => {
    const bq = await cloud();
    const at = workspace({ 'schema.json': '[{"name": "k", "type": "NUMERIC"}]', 'other.csv': 'k\n5\n' });
    await bq.table('t', 'k NUMERIC', [{ k: '5.00' }, { k: 5 }, { k: 0.5 }]);
    const options = {
      engine: 'bigquery',
      inputTable: bq.path('t'),
      schemaFile: at('schema.json'),
      keyCols: ['k'],
    };
    const { sql } = await profileScript(options);
    const order = {
      query: sql,
      useLegacySql: false,
      queryParameters: [{ name: 'keytwin_secret', parameterValue: { value: SECRET } }],
      destinationTable: { projectId: bq.project, datasetId: bq.dataset, tableId: 'hist' },
    };
    await query(bq.standIn, order, 'europe-west1');
    const rows = await bq.rows('SELECT k, frequency FROM {hist} WHERE frequency > 0');
    expect(Object.fromEntries(rows.map(([k, n]) => [k, Number(n)]))).toEqual(countsOf(['5', '5', '0.5']));
    const { tables } = await match({ ...bq.options, histogramTable: bq.path('hist'), output: at('twin/') });
    expect(tables).toMatchObject([{ table: 't', rows: 3 }]);
    const creating = await profileScript({ ...options, outputTable: bq.path('hist') });
    expect(creating.sql).toContain(`CREATE TABLE \`${bq.path('hist')}\` AS\nWITH`);
  });
});

describe('starting Spark', () => {
  /** A `spark-submit` that runs `body`, and the options of a profile that starts it. */
  function fakeSpark(body) {
    const at = workspace({ 't.csv': 'k\n1\n', 'bin/spark-submit': `#!/bin/sh\ncd "$SPARK_HOME"\n${body}\n` });
    chmodSync(at('bin/spark-submit'), 0o755);
    vi.stubEnv('SPARK_HOME', at());
    return { at, options: { engine: 'spark', source: at('t.csv'), keyCols: ['k'], output: at('hist/') } };
  }

  test.each([
    [{ engine: 'flink' }, /--engine must be one of duckdb, spark, bigquery/],
    [{ engine: undefined, master: 'yarn' }, /--master is for --engine spark/],
    [{ engine: 'bigquery' }, /Leave --engine out/],
    [{ conf: ['spark.a'] }, /--conf must be name=value/],
    [{ conf: ['fs.s3a.endpoint=x'] }, /Spark ignores --conf fs.s3a.endpoint/],
    [{ conf: ['spark.sql.session.timeZone=CET'] }, /needs spark.sql.session.timeZone=UTC/],
    [{ source: 'postgres://127.0.0.1/shop' }, /reads files and catalog tables/],
    [{ source: 'shop.sales' }, /does not exist.*catalog:\/\/db\/table/],
    [{ encoding: 'latin1' }, /as UTF-8/],
    [{ queries: 'q.sql' }, /--queries needs the embedded engine/],
    [{ dryRun: true }, /--dry-run is for a source in BigQuery/],
  ])('%j is refused first', async (more, message) => {
    const { at, options } = fakeSpark('touch started');
    await expectBadInput(profile({ ...options, ...more }), message);
    expect(existsSync(at('started'))).toBe(false);
  });

  test('passes on its last words, and keeps secrets off its command line and out of its environment', async () => {
    const { at, options } = fakeSpark(
      `echo "$@" > given; env >> given; printf 'Exception in thread "main" no queue\\n\\tat a.B.c(B.java)\\n' >&2; exit 3`,
    );
    const conf = ['spark.executor.memory=8g', 'spark.hadoop.fs.s3a.secret.key=hidden-marker'];
    await expectBadInput(
      profile({ ...options, master: 'yarn', conf }),
      /^Spark did not start \(exit code 3\): .*no queue$/,
    );
    const given = readFileSync(at('given'), 'utf8');
    expect(given).toMatch(/^--master yarn .*--conf spark.executor.memory=8g/);
    expect([SECRET, 'hidden-marker'].filter((secret) => given.includes(secret))).toEqual([]);

    vi.stubEnv('SPARK_HOME', at('nowhere'));
    await expectBadInput(profile(options), /has no bin\/spark-submit/);
  });

  test('ends it on Ctrl-C', async () => {
    const { at } = fakeSpark("trap 'touch ended; exit' TERM; touch started; sleep 100 & wait");
    const flags = ['--engine', 'spark', '--key-cols', 'k', '-o', at('hist/')];
    const { child, done } = startNode([MAIN, 'profile', at('t.csv'), ...flags]);
    await expect.poll(() => existsSync(at('started')), { timeout: 60_000 }).toBe(true);
    child.kill('SIGINT');
    expect((await done).signal).toBe('SIGINT');
    await expect
      .poll(at.list, { timeout: 20_000 })
      .toEqual(['bin', 'bin/spark-submit', 'ended', 'started', 't.csv']);
  });
});
