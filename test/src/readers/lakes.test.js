// Table formats, folders of tables, and files that are no table at all.
import { readFileSync, rmSync, statSync, symlinkSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { match, profile, sql, stream, verify } from '../../../index.ts';
import { groupTables } from '../../../backends/files/reader/group-tables.ts';
import { withFastavro } from '../../support/avro.js';
import { cloud, standInTest } from '../../support/cloud.js';
import { deltalake, hasDeltalake } from '../../support/delta.js';
import { duckdb, expectBadInput, readHistogram, text, workspace } from '../../support/files.js';
import { LAKE_SOURCES, lakeFiles, parquetBytes } from '../../support/lakes.js';
import { hasPythonPackage } from '../../support/tools.js';

const spec = { tables: { t: { columns: { n: { type: 'int' } } } } };

describe('an Iceberg or Hudi table', () => {
  test.each(LAKE_SOURCES)('is refused by name as %s', async (source, message) => {
    const at = workspace(await lakeFiles());
    await expectBadInput(profile({ source: at(source), output: at('h/') }), message);
  });

  test('is refused by every command and through a link, and can be left out', async () => {
    const at = workspace(await lakeFiles());
    await profile({ source: at('lake'), exclude: ['ice', 'hudi'], output: at('h/') });
    expect(at.list('h')).toEqual(['plain.parquet']);

    const [source, keyCols, output] = [at('lake/ice/data'), ['id'], at('out/')];
    symlinkSync(source, at('link'));
    for (const run of [
      () => profile({ source: at('link'), output }),
      () => verify({ histogram: at('h'), twin: at('lake/ice') }),
      () => sql({ engine: 'duckdb', source, keyCols, output }),
      () => sql({ engine: 'spark', source, keyCols, output }),
      () => stream({ spec, watch: at('lake/ice') }).next(),
    ])
      await expectBadInput(run(), /is an Iceberg table/);
  });

  standInTest('is refused in a bucket', async () => {
    const { bucket, options } = await cloud();
    const at = await bucket(await lakeFiles());
    for (const [source, message] of LAKE_SOURCES)
      await expectBadInput(profile({ ...options, source: at(source), output: workspace()('h/') }), message);
  });
});

describe.skipIf(!hasDeltalake)('a Delta table', () => {
  function withDeletedRow() {
    const at = workspace();
    const live = deltalake(
      `write_deltalake(args[0], pa.table({'id': [1, 2, 3, 4], 'plan': ['a', 'a', 'ERASED', 'b'], 'area': ['x y', 'x y', 'x y', 'z']}), partition_by=['area'])
DeltaTable(args[0]).delete('id = 3')
DeltaTable(args[0]).create_checkpoint()
result = read(args[0], 'id')`,
      at('lake/t'),
    );
    return { at, live };
  }

  async function plansIn(source, options) {
    const output = workspace()('h.parquet');
    await profile({ ...options, source, keyCols: ['id'], keepCols: ['plan'], output });
    return (await duckdb()).column(`SELECT plan FROM ${text(output)}, range(frequency) ORDER BY plan`);
  }

  test('gives its current rows, however it is named', async () => {
    const { at, live } = withDeletedRow();
    for (const source of ['lake/t', 'lake', 'lake/t/**/*.parquet'])
      expect(await plansIn(at(source))).toEqual(live.map(({ plan }) => plan));
    await expectBadInput(stream({ spec, watch: at('lake/t') }).next(), /is a Delta Lake table/);
    rmSync(at('lake/t/area=z'), { recursive: true });
    await expectBadInput(plansIn(at('lake/t')), /its log names 1 file that its folder lacks/);
  });

  standInTest('gives its current rows in a bucket', async () => {
    const { at, live } = withDeletedRow();
    const files = at.list().filter((name) => statSync(at(name)).isFile());
    const { bucket, options } = await cloud();
    const url = await bucket(Object.fromEntries(files.map((name) => [name, readFileSync(at(name))])));
    for (const source of ['lake/t', 'lake/t/area=*/*.parquet'])
      expect(await plansIn(url(source), options)).toEqual(live.map(({ plan }) => plan));
  });

  test('is refused where a file holds rows that are marked as deleted', async () => {
    const { at } = withDeletedRow();
    const [path] = at.list('lake/t').filter((name) => name.startsWith('area=z/'));
    const deletionVector = { storageType: 'i', pathOrInlineDv: 'x', sizeInBytes: 1, cardinality: 1 };
    at.write(
      'lake/t/_delta_log/00000000000000000002.json',
      JSON.stringify({ add: { path, deletionVector } }),
    );
    await expectBadInput(plansIn(at('lake/t')), /is a Delta Lake table, with deletion vectors/);
  });

  test('that keytwin wrote is verified', async () => {
    const at = workspace({ 't.csv': 'id\n1\n1\n2\n' });
    await profile({ source: at('t.csv'), keyCols: ['id'], output: at('h/') });
    await match({ histogram: at('h'), format: 'delta', output: at('twin/') });
    await match({ histogram: at('h'), format: 'delta', output: at('twin/'), overwrite: true });
    for (const twin of ['twin', 'twin/t'])
      expect((await verify({ histogram: at('h'), twin: at(twin) })).ok).toBe(true);
  });
});

test.each([
  ['silver/follows/a silver/blocks/a gold/users/a', 'follows blocks users'],
  ['a/b/c/users/x a/b/d/users/x a/b/d/orders/x', 'a_b_c_users a_b_d_users orders'],
  ['dt=1/orders/a dt=1/users/a dt=2/orders/a', 'orders users'],
  ['orders/2024/01/a orders/2024-02-01/a users/batch_1/a users/batch_2/a', 'orders users'],
  ['orders/part-0 orders/archive/part-0', 'orders archive'],
  ['orders/v1/a users/a', 'orders users'],
  ['2024-01-01/a 2024-01-02/a', undefined],
])('the files %s are the tables %s', (paths, tables) => {
  const groups = groupTables(
    paths.split(' ').map((path) => `${path}.csv`),
    'lake',
  );
  expect(groups && [...groups.keys()].join(' ')).toBe(tables);
});

test('tables two levels down are profiled apart, and found again as a source', async () => {
  const rows = await parquetBytes();
  const names = ['silver/follows', 'silver/users', 'gold/users'];
  const at = workspace(Object.fromEntries(names.map((name) => [`lake/${name}/part-0.parquet`, rows])));
  await profile({ source: at('lake'), output: at('h/') });
  expect(at.list('h')).toEqual(['follows.parquet', 'gold_users.parquet', 'silver_users.parquet']);
  await match({ histogram: at('h'), output: at('twin/') });
  expect((await verify({ histogram: at('h'), source: at('lake'), twin: at('twin') })).ok).toBe(true);
  const { notices } = await profile({ source: at('lake'), keyCols: ['id'], output: at('one.parquet') });
  expect(notices.join()).toMatch(/gold\/users, silver\/follows, silver\/users as parts of the one table/);
});

test.skipIf(!hasDeltalake)('ORC, SQLite and DuckDB files are named whatever their extension', async () => {
  const at = workspace();
  deltalake(
    `import sqlite3, pyarrow.orc as orc
orc.write_table(pa.table({'id': [1]}), args[0])
orc.write_table(pa.table({'id': [1]}), args[1], compression='zlib')
sqlite3.connect(args[2]).executescript('create table t(id)')
result = None`,
    ...['a.csv', 'b.parquet', 'c.csv'].map((name) => at(name)),
  );
  await duckdb(`ATTACH ${text(at('d.bin'))} AS d; CREATE TABLE d.t AS SELECT 1 AS id; DETACH d`);
  const kinds = {
    'a.csv': /an ORC file/,
    'b.parquet': /an ORC file/,
    'c.cs*': /a SQLite database. Name that file by itself/,
    'd.bin': /a DuckDB database/,
  };
  for (const [name, kind] of Object.entries(kinds))
    await expectBadInput(profile({ source: at(name), output: at('h/') }), kind);
});

test.skipIf(!hasPythonPackage('fastavro'))(
  'an Avro default need not fit the first type of its union',
  async () => {
    const at = workspace();
    await withFastavro(
      `level = {'name': 'level', 'type': ['float', 'null'], 'default': None}
inner = {'name': 'inner', 'type': {'type': 'record', 'name': 'i', 'fields': [level]}}
with open(sys.argv[1], 'wb') as out:
    fastavro.writer(out, {'type': 'record', 'name': 'r', 'fields': [level, inner]}, [{'level': 1.5, 'inner': {}}, {'inner': {}}])`,
      at('t.avro'),
    );
    await profile({ source: at('t.avro'), keyCols: ['level'], output: at('h.parquet') });
    expect((await readHistogram(at('h.parquet'))).manifest).toMatchObject({
      rows: 2,
      columns: [{ nullShare: 0.5 }, { name: 'inner' }],
    });
  },
);

test.each([
  ['last.csv', 3, (long) => `id,v\n1,a\n2,${long}\n`],
  ['first.csv', 1, (long) => `id,${long}\n1,a\n`],
  ['last.csv.gz', 3, (long) => gzipSync(`id,v\r\n1,a\r\n2,${long}`, { level: 1 })],
  ['last.jsonl', 2, (long) => `{"id":1}\n{"id":2,"v":"${long}"}\n`],
])('a line of 40 MB in %s is refused', async (name, line, content) => {
  const at = workspace({ [name]: content('x'.repeat(40e6)) });
  await expectBadInput(
    profile({ source: at(name), keyCols: ['id'], output: at('h/') }),
    new RegExp(`line ${line}: the row is longer than 16 MB`),
  );
});

test('a column that a row of units or a currency makes text draws a notice where its values are used', async () => {
  const at = workspace({
    't.csv': 'id,weight,price,name\n0,kg,$0,a\n1,5,$1.50,b\n2,5,"$1,200.00",7\n3,5,$3,d\n',
    'q.sql': "SELECT * FROM t WHERE price = '$3'",
  });
  async function noticed(options) {
    const { notices } = await profile({
      source: at('t.csv'),
      keyCols: ['id'],
      output: at('h/'),
      overwrite: true,
      ...options,
    });
    return notices.flatMap(
      (notice) => /"(\w+)" is read(, compared and sorted)? as text/.exec(notice)?.[1] ?? [],
    );
  }
  expect(await noticed({ keepCols: ['weight', 'price', 'name'] })).toEqual(['weight', 'price']);
  expect(await noticed({ keyCols: ['weight'] })).toEqual(['weight']);
  expect(await noticed({ queries: at('q.sql') })).toEqual(['price']);
  expect(await noticed({ keepCols: ['price'], textCols: ['price'] })).toEqual([]);
});

test('a table of 9,000 columns, with a header of more than 256 KB, is read within the default memory', async () => {
  const places = Array.from({ length: 9000 }, (_, place) => place);
  const names = places.map((place) => `a_rather_long_name_for_column_${place}`);
  const values = places.map((place) => 'x'.repeat(place % 7));
  const at = workspace({ 't.csv': `${names.join()}\n${values.join()}\n` });
  await profile({ source: at('t.csv'), keyCols: [names[1]], output: at('h.parquet') });
  const { columns } = (await readHistogram(at('h.parquet'))).manifest;
  expect(columns.map(({ name, meanWidth }) => [name, meanWidth])).toEqual(
    places.map((place) => [names[place], place % 7]),
  );
});
