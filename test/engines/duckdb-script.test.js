// The portable numbering of rows, through the script for DuckDB. Spark and BigQuery get the same queries.
import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { generate, match, profile, sql } from '../../index.ts';
import { keytwin } from '../support/cli.js';
import { expectSameRows, shop } from '../support/same-rows.js';
import { duckdb, expectBadInput, text, workspace } from '../support/files.js';
import { histogramsOf, rewriteManifest } from '../support/histograms.js';

const IOT = 'examples/iot.yaml';
const parquet = (files) => `read_parquet([${files.map(text)}])`;

async function expectScriptEqualsRun(command, options, at) {
  const { tables } = await command({ ...options, output: at('twin/'), overwrite: true });
  const db = await duckdb((await sql(options)).sql);
  for (const { table, files, rows } of tables) {
    if (rows > 0) await expectSameRows(db, table, parquet(files));
    else expect(await db.count(table)).toBe(0);
  }
  expect(await db.column('SHOW TABLES')).toEqual(tables.map(({ table }) => table).sort());
}

test.each([
  { keys: 'dense' },
  { keys: 'hash', scale: 3, seed: 5 },
  { order: 'clustered', scale: 2 },
  { order: 'source', scale: 2.5 },
])('the script gives the rows of match in their order: %o', async (options) => {
  const { at, histogram } = await shop(800);
  await expectScriptEqualsRun(match, { histogram, ...options }, at);
});

test('it does so for a histogram with the classes of queries', async () => {
  const at = workspace({ 'q.sql': 'SELECT count(*) FROM t WHERE id < 40 AND price BETWEEN 3 AND 9;' });
  await duckdb(
    `COPY (SELECT range % 90 AS id, range % 13 AS price FROM range(300)) TO ${text(at('t.parquet'))}`,
  );
  await profile({ source: at('t.parquet'), keyCols: ['id'], queries: at('q.sql'), output: at('hist/') });
  await expectScriptEqualsRun(match, { histogram: at('hist') }, at);
});

test('it does so for any frequencies', async () => {
  const cell = fc.option(fc.integer({ min: 0, max: 9 }));
  const tuples = fc.array(fc.tuple(cell, cell, fc.constantFrom(1, 2, 9_999, 10_000, 10_001)), {
    maxLength: 5,
  });
  const property = fc.asyncProperty(tuples, fc.constantFrom('shuffled', 'clustered'), async (all, order) => {
    const parts = [[0, 0, 0], ...all].map(
      ([a, b, n]) => `SELECT ${a}::INT AS a, ${b}::VARCHAR AS b, range AS c FROM range(${n})`,
    );
    const { at, histogram } = await histogramsOf({ t: [parts.join(' UNION ALL '), ['a', 'b']] });
    await expectScriptEqualsRun(match, { histogram, order }, at);
  });
  await fc.assert(property, {
    numRuns: 4,
    seed: Number(process.env.KEYTWIN_TEST_SEED ?? 1),
    examples: [[[], 'shuffled']],
  });
});

test.each(['shuffled', 'clustered'])('one busy key lies in many buckets, %s', async (order) => {
  const { at, histogram } = await histogramsOf({ t: ['SELECT 1 AS k, 2 AS v', ['k']] });
  await rewriteManifest(at('hist/t.parquet'), 100_000, (column) => column);
  const script = (await sql({ histogram, order, keys: 'hash' })).sql;
  const db = await duckdb(script.slice(0, script.indexOf('CREATE TABLE')));
  const sizes = script.match(/keytwin_\d+_bucket_sizes/g).at(-1);
  const [[largest, total]] = await db.rows(`SELECT max(size), sum(size) FROM ${sizes}`);
  expect(Number(total)).toBe(100_000);
  expect(Number(largest)).toBeLessThan(8_000);
});

test('a key with billions of rows is cut into pieces that leave no gap', async () => {
  const { at, histogram } = await histogramsOf({ t: ['SELECT 1 AS k', ['k']] });
  await rewriteManifest(at('hist/t.parquet'), 3e9 + 7, (column) => column);
  const [before, pieces] = /^.*(keytwin_\d+_pieces) AS\n.*?;\n/s.exec(
    (await sql({ histogram, keys: 'hash' })).sql,
  );
  const starts = 'count(*), count(DISTINCT piece), min(piece), max(piece), max(piece % 10000)';
  const [found] = await (await duckdb(before)).rows(`SELECT ${starts} FROM ${pieces}`);
  expect(found.map(Number)).toEqual([300_001, 300_001, 0, 3e9, 0]);
});

test('the script for a spec, and for the keys of a fact table, gives the rows of generate', async () => {
  const at = workspace({ 'facts.csv': "k\na\nb\nb\nit's\n" });
  await expectScriptEqualsRun(generate, { spec: IOT, numRecords: 3000 }, at);
  const columns = { k: { type: 'string', keysOf: { source: at('facts.csv'), column: 'k' } }, n: 'int' };
  await expectScriptEqualsRun(generate, { spec: { tables: { dim: { rows: 50, columns } } } }, at);
});

test('with --select it is one query', async () => {
  const { at } = await shop(200);
  const histogram = at('hist/sales.parquet');
  const options = ['--histogram', histogram, '--keys', 'dense', '--order', 'clustered'];
  const { stdout, code } = await keytwin(['sql', '--engine', 'duckdb', '--select', ...options]);
  expect(code).toBe(0);
  await match({ histogram, keys: 'dense', order: 'clustered', output: at('twin.parquet') });
  await expectSameRows(await duckdb(), `(${stdout})`, text(at('twin.parquet')));
});

test('a script writes the files that generate does, and never over others', async () => {
  const at = workspace();
  const options = { spec: IOT, numRecords: 50, format: 'csv' };
  await generate({ ...options, output: at('run.csv') });
  for (const [output, file] of [
    ['one.csv', 'one.csv'],
    ['new/', 'new/events/part-0.csv'],
  ]) {
    const script = (await sql({ ...options, output: at(output) })).sql;
    await duckdb(script);
    expect(readFileSync(at(file), 'utf8')).toBe(readFileSync(at('run.csv'), 'utf8'));
    await expect(duckdb(script)).rejects.toThrow(/exists already|not empty/);
  }
});

test("the profile query is printed without the secret, and its histogram's twin has the source's counts", async () => {
  const at = workspace({ 't.csv': 'k;v\na;1\na;2\nb;3\n' });
  const secret = 'what only the owner knows';
  const flags = [at('t.csv'), '--key-cols', 'k', '--delimiter', ';', '-o', at('hist/')];
  const { stdout, code } = await keytwin(['sql', ...flags], { env: { KEYTWIN_SECRET: secret } });
  expect([code, stdout.includes(secret), at.list()]).toEqual([0, false, ['t.csv']]);
  const db = await duckdb(`SET VARIABLE keytwin_secret = ${text(secret)}; ${stdout}`);
  await match({ histogram: at('hist'), output: at('twin.parquet') });
  const counts = await db.column(`SELECT count(*) FROM ${text(at('twin.parquet'))} GROUP BY k ORDER BY 1`);
  expect(counts.map(Number)).toEqual([1, 2]);
});

test.each([
  ['t.csv --key-cols k --select', '--select is not for the profile query'],
  [`--spec ${IOT} --keep-cols k`, '--keep-cols is for the profile query'],
  [`--spec ${IOT} --scale 2`, '--scale is for a twin'],
  ['--histogram hist --num-records 5', '--num-records is not for a twin'],
])("sql %s mixes two commands' flags", async (flags, message) => {
  expect(await keytwin(['sql', ...flags.split(' ')])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining(message),
  });
});

test.each([
  [{ select: true, output: 'out/' }, /--output is for an output, and --select writes none/],
  [{ overwrite: true }, /--overwrite is not for a script/],
  [{ output: 'out/', resume: true }, /--resume is not for a script/],
  [{ output: 'out.csv', spreadsheetSafe: true }, /--spreadsheet-safe is not for a script/],
  [{ output: 'postgres://host/db' }, /a DuckDB script writes tables, or files/],
  [{ output: 'out/', format: 'avro' }, /cannot write Avro/],
  [{ engine: 'spark', output: 'out.csv' }, /out.csv names a file/],
  [{ engine: 'spark', format: 'csv' }, /--format is for files/],
  [{ engine: 'bigquery', output: 'out/' }, /writes only to BigQuery/],
  [{ master: 'local' }, /--master is for --engine spark/],
])('a script refuses %o', async (options, message) => {
  await expectBadInput(sql({ spec: IOT, numRecords: 1, ...options }), message);
});
