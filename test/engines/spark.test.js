// match, generate and sql with Spark as the engine, on two executors. The reference is the embedded engine.
import { basename, join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { afterAll, beforeAll, describe, expect, inject, test } from 'vitest';
import { generate } from '../../generator/generate.ts';
import { profile, sql } from '../../index.ts';
import { match } from '../../matcher/match.ts';
import { openFiles, startCluster } from '../support/cluster.js';
import { duckdb, expectBadInput, text, workspace } from '../support/files.js';
import { FLIGHTS } from '../support/flights.js';
import { expectSameRows, shop } from '../support/same-rows.js';
import { SPARK_HOME } from '../support/spark.js';

const { data } = inject('services');
const IOT = { spec: 'examples/iot.yaml', numRecords: Number(process.env.KEYTWIN_TEST_ROWS ?? 20_000) };
const parquet = (files) => `read_parquet([${files.map(text)}])`;

describe.skipIf(!SPARK_HOME)('on a cluster', () => {
  let cluster;
  beforeAll(() => void (cluster = startCluster()));
  afterAll(() => cluster.stop());

  test('text files hold the same values', async () => {
    const at = workspace();
    const columns = {
      note: { values: [' a, "b" ', '', 'two\nlines', '#é\\'], nulls: 0.2 },
      bytes: { type: 'binary', length: 90 },
      seen: 'timestamp',
      tiny: { type: 'decimal(12,10)', range: [0, 0.0000001] },
    };
    const nested = {
      parts: { type: 'array', items: 'timestamp' },
      doc: { type: 'array', items: 'int', json: true },
      raw: 'json',
    };
    const db = await duckdb();
    for (const [name, more, read] of [
      ['t.csv', {}, (path) => `read_csv(${text(path)}, all_varchar = true, allow_quoted_nulls = false)`],
      ['t.jsonl', nested, (path) => `read_json(${text(path)})`],
    ]) {
      const spec = { tables: { t: { rows: 40, columns: { ...columns, ...more } } } };
      await generate({ spec, output: at(`expected-${name}`) });
      await cluster.run(generate, { spec, output: at(name) });
      await expectSameRows(db, read(at(name)), read(at(`expected-${name}`)));
    }
  });

  const SMALL = { spec: { tables: { t: { rows: 2, rowId: 'id', columns: { n: 'int' } } } }, shards: 3 };
  const failing = {
    tables: {
      ...SMALL.spec.tables,
      u: {
        rows: 1,
        rowId: 'id',
        columns: { c: { type: 'int', expr: { duckdb: '1', spark: "CAST(concat('no luck', id) AS INT)" } } },
      },
    },
  };

  test.each([
    ['a folder', (at) => at('out/')],
    ['a URL', (at) => `file://${at('out/')}`],
  ])('%s is written whole or not at all, and only a twin is replaced', async (_, place) => {
    const at = workspace();
    const options = { ...SMALL, output: place(at) };
    const count = async () => (await duckdb()).count(text(at('out/t/*.parquet')));
    await cluster.run(generate, options);
    await expectBadInput(cluster.run(generate, options), /exists already/);
    const replacing = { ...options, overwrite: true, numRecords: 5 };
    await expect(cluster.run(generate, { ...replacing, spec: failing })).rejects.toThrow(
      /Spark.*CAST_INVALID_INPUT.*no luck/,
    );
    expect(await count()).toBe(2);
    await cluster.run(generate, replacing);
    expect(await count()).toBe(5);
    at.write('out/t/mine.txt', 'mine');
    await expectBadInput(cluster.run(generate, replacing), /not a twin/);
  });

  test('so is a table of the catalog', async () => {
    const options = { ...SMALL, output: 'catalog://default' };
    const tables = async () =>
      (await cluster.rows('SHOW TABLES')).filter((one) => !one.isTemporary).map((one) => one.tableName);
    await cluster.run(generate, options);
    await expectBadInput(cluster.run(generate, options), /exists already.*--overwrite/);
    await expect(cluster.run(generate, { ...options, overwrite: true, spec: failing })).rejects.toThrow(
      /no luck/,
    );
    await cluster.run(generate, { ...SMALL, outputTable: 'default.t', overwrite: true, numRecords: 5 });
    expect([await cluster.rows('SELECT count(*) AS n FROM t'), await tables()]).toEqual([[{ n: 5n }], ['t']]);
    const replace = (outputTable) => cluster.run(generate, { ...SMALL, outputTable, overwrite: true });
    await cluster.execute('ALTER TABLE t RENAME TO moved');
    await expectBadInput(replace('moved'), /has the properties of "default.t"/);
    await cluster.execute('ALTER TABLE moved RENAME TO t');
    await cluster.execute('INSERT INTO t SELECT * FROM t LIMIT 1');
    await expectBadInput(replace('t'), /has 6 rows where keytwin wrote 5/);
    await cluster.execute("ALTER TABLE t UNSET TBLPROPERTIES ('keytwin.table', 'keytwin.rows')");
    await replace('t');
    await cluster.execute("ALTER TABLE t UNSET TBLPROPERTIES ('keytwin')");
    await expectBadInput(cluster.run(generate, { ...options, overwrite: true }), /not a twin/);
  });

  test('a histogram in the catalog gives the embedded twin, scaled and clustered, with its kept columns', async () => {
    const { at } = await shop(400);
    const file = at('hist/sales.parquet');
    const db = await duckdb();
    await db.rows(`COPY (SELECT *, NULL AS keytwin_manifest FROM ${text(file)} UNION ALL BY NAME
      SELECT 0 AS frequency, decode(value) AS keytwin_manifest FROM parquet_kv_metadata(${text(file)})) TO ${text(at('table.parquet'))}`);
    await cluster.execute(`CREATE TABLE hist USING parquet LOCATION ${text(at('table.parquet'))}`);
    const options = { order: 'clustered', scale: 2 };
    await match({ ...options, histogram: file, output: at('expected.parquet') });
    await cluster.run(match, { ...options, histogramTable: 'hist', output: at('twin.parquet') });
    await expectSameRows(db, text(at('twin.parquet')), text(at('expected.parquet')));
  });

  test('a script gives the same rows', async () => {
    const { at } = await shop(100);
    const options = { histogram: at('hist/sales.parquet') };
    await match({ ...options, output: at('expected.parquet') });
    const script = await sql({ ...options, engine: 'spark', output: at('printed/') });
    for (const statement of script.sql.split(';\n').filter(Boolean)) await cluster.execute(statement);
    await expectSameRows(await duckdb(), text(at('printed/sales/*.parquet')), text(at('expected.parquet')));
  });

  async function twoExecutors() {
    for (;;) {
      const pids = await cluster.executors();
      if (pids.length === 2) return pids;
      await setTimeout(1000);
    }
  }

  /** Kills the first executor that has a file of `table` open, and compares all the files with the embedded engine's. */
  async function expectSameDespiteKill(command, options, at, table) {
    const expected = await command({ ...options, output: at('expected/') });
    const pids = await twoExecutors();
    const isWriting = (pid) => openFiles(pid).some((path) => /attempt_.*parquet$/.test(path));
    let [watch, victim] = [];
    const made = await cluster
      .run(command, { ...options, output: at('tw*in [1]/') }, (step) => {
        if (step !== `writing ${table}`) return;
        watch = setInterval(() => {
          victim = pids.find(isWriting);
          if (!victim) return;
          clearInterval(watch);
          cluster.kill(victim);
        }, 10);
      })
      .finally(() => clearInterval(watch));
    expect(pids).toContain(victim);

    const db = await duckdb();
    for (const [index, { files }] of expected.tables.entries()) {
      const own = made.tables[index].files;
      expect(own.map((file) => basename(file))).toEqual(files.map((file) => basename(file)));
      await expectSameRows(db, parquet(own.map((file) => file.replace(/[*[]/g, '[$&]'))), parquet(files));
    }
    expect(at.list().filter((name) => name.includes('partial'))).toEqual([]);
  }

  // These come last, since an executor that takes a dead one's place is slow at first.
  test('the IoT example is the embedded one, though an executor dies in the middle of a file', () =>
    expectSameDespiteKill(generate, { ...IOT, shards: 4 }, workspace(), 'events'));

  test.skipIf(!data)('so is the OpenFlights twin, though that executor holds shuffled rows too', async () => {
    const at = workspace();
    for (const [table, [columns, keys]] of Object.entries(FLIGHTS))
      await profile({
        source: join(data, 'openflights', `${table}.dat`),
        columns: columns.split(','),
        keyCols: keys.split(','),
        nullString: '\\N',
        output: at('hist/'),
      });
    await expectSameDespiteKill(match, { histogram: at('hist'), shards: 2 }, at, 'routes');
  });
});

test.each([
  [{ output: '-' }, /Spark writes files, or tables of its catalog/],
  [{ output: 'postgres://host/db' }, /Spark writes files, or tables of its catalog/],
  [{ format: 'avro' }, /not Avro/],
  [{ conf: ['spark.sql.files.maxRecordsPerFile=5'] }, /Leave that --conf out/],
  [{ shard: '0/2' }, /--shard is for the embedded engine/],
  [{ resume: true }, /--resume is for the embedded engine, and Spark retries/],
  [{ format: 'csv', spreadsheetSafe: true }, /--spreadsheet-safe is for the embedded engine/],
  [{ outputTable: 'db.t' }, /name one output/],
  [
    { spec: { tables: { t: { rows: 1, columns: { c: { type: 'int', expr: { duckdb: '1' } } } } } } },
    /spark cannot make the column "c" of t/,
  ],
])('%o is refused before Spark starts', async (options, message) => {
  const at = workspace();
  await expectBadInput(
    generate({ ...IOT, engine: 'spark', master: 'no master', output: at('out/'), ...options }),
    message,
  );
  expect(at.list()).toEqual([]);
});
