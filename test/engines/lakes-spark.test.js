// Spark refuses and groups files as the embedded engine does. A `file:` URL has Spark itself list them.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { lazySpark } from '../../backends/spark/client/runner.ts';
import { SparkReader } from '../../backends/spark/reader/reader.ts';
import { findSparkSource } from '../../backends/spark/reader/source.ts';
import { expectBadInput, workspace } from '../support/files.js';
import { LAKE_SOURCES, lakeFiles, parquetBytes } from '../support/lakes.js';
import { SPARK_HOME, sparkConf, sparkEnvironment } from '../support/spark.js';

describe.skipIf(!SPARK_HOME)('on Spark', () => {
  let folder, session, reader;
  beforeAll(() => {
    folder = mkdtempSync(join(tmpdir(), 'keytwin-spark-'));
    Object.assign(process.env, sparkEnvironment());
    session = lazySpark({
      master: 'local[1]',
      conf: sparkConf(folder, { 'spark.sql.shuffle.partitions': 1 }),
    });
    reader = new SparkReader(session.spark);
  });
  afterAll(async () => {
    await session.close();
    rmSync(folder, { recursive: true, force: true });
  });

  async function opened(source, options = {}) {
    const tables = [];
    for (const table of (await findSparkSource(reader, source, options)).tables)
      tables.push(await table.open());
    return tables;
  }

  test.each(['', 'file:'])('the files of a table format are refused at %j paths', async (scheme) => {
    const rows = await parquetBytes();
    const at = workspace({ ...(await lakeFiles()), 'd/t/_delta_log/0.json': '', 'd/t/k=1/a.parquet': rows });
    for (const [source, message] of [
      ...LAKE_SOURCES,
      ['d/t/k=1', /Delta Lake/],
      ['d/*/*/*.parquet', /Delta Lake/],
    ])
      await expectBadInput(opened(scheme + at(source)), message);
    await expectBadInput(opened(scheme + at('d'), { keyCols: ['id'] }), /Delta Lake/);
    expect((await findSparkSource(reader, scheme + at('d'), {})).tables.map(({ name }) => name)).toEqual([
      't',
    ]);
  });

  test('tables two levels down stay apart', async () => {
    const rows = await parquetBytes();
    const paths = ['silver/follows/k=1', 'silver/follows/k=2', 'silver/users', 'gold/users'];
    const at = workspace(Object.fromEntries(paths.map((path) => [`${path}/part-0.parquet`, rows])));
    const counts = {};
    for (const { table, relation } of await opened(`file:${at()}`))
      counts[table] = (await (await session.spark()).rows(`SELECT id FROM ${relation}`)).length;
    expect(counts).toEqual({ follows: 6, silver_users: 3, gold_users: 3 });
  });

  test('values are not taken for names', async () => {
    const at = workspace({
      'codes.csv': 'Bonaire,BQ\nAruba,AW\n',
      'nested.jsonl': '{"id":1,"mails":{"ann@mail.example":1}}\n',
      'db.csv': 'SQLite format 3\0\x10\0',
    });
    await expectBadInput(opened(at('codes.csv')), /--columns/);
    await expectBadInput(opened(at('db.csv')), /a SQLite database/);
    expect(JSON.stringify((await opened(at('nested.jsonl')))[0].columns)).not.toContain('ann@');
  });
});
