import { cpSync, readFileSync, rmSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { stream } from '../../index.ts';
import { keytwin, MAIN, startNode } from '../support/cli.js';
import { SERVERS } from '../support/databases.js';
import { duckdb, expectBadInput, workspace } from '../support/files.js';
import { batchesOf, batchRows, EVENTS, range, SHOP, streamed } from '../support/streams.js';

const ids = (rows) => rows.map(({ id }) => Number(id));

describe('a checkpoint', () => {
  test('of version 1 goes on with the commit that it had begun', async () => {
    const at = workspace();
    cpSync('test/fixtures/checkpoint-v1', at(), { recursive: true });
    const rows = await streamed({
      spec: at('spec.yaml'),
      rowsPerBatch: 10,
      maxRows: 50,
      checkpoint: at('checkpoint.json'),
    });
    expect(rows.map(({ id, at: time }) => [Number(id), time.getUTCSeconds()])).toEqual(
      range(50)
        .slice(20)
        .map((n) => [n, Math.floor(n / 10)]),
    );
  });

  test('keeps a seed that was drawn, and allows another pace', async () => {
    const notices = [];
    const options = {
      spec: EVENTS,
      seed: 'random',
      checkpoint: workspace()('state'),
      onNotice: (one) => notices.push(one),
    };
    const rows = [
      ...(await streamed({ ...options, rowsPerBatch: 7, maxRows: 10 })),
      ...(await streamed({ ...options, rowsPerSecond: 1e6, maxRows: 1000 })),
    ];
    expect(rows).toEqual(await batchRows({ spec: EVENTS, seed: Number(/seed (\d+)/.exec(notices[0])[1]) }));
  });

  test('that is of other rows, broken or newer is refused, and nothing changes', async () => {
    const at = workspace();
    const options = {
      spec: EVENTS,
      rowsPerBatch: 10,
      maxRows: 20,
      checkpoint: at('state.json'),
      output: at('out/'),
    };
    await batchesOf(options);
    const [good, files] = [readFileSync(at('state.json'), 'utf8'), at.list()];
    const other = {
      ...EVENTS,
      tables: {
        events: { ...EVENTS.tables.events, columns: { ...EVENTS.tables.events.columns, label: 'string' } },
      },
    };
    for (const [change, text, message] of [
      [{ seed: 4 }, good, /with the seed 3, and this one has 4/],
      [{ spec: other }, good, /another spec/],
      [{ late: 0.1 }, good, /other fields or delays/],
      [{ startTimestamp: '2001-01-01' }, good, /a clock that started at 2025/],
      [{ output: at('elsewhere/') }, good, /files are not in/],
      [{ checkpoint: undefined }, good, /has files already/],
      [{}, good.slice(0, 99), /is broken: it is not whole JSON/],
      [{}, '', /is broken/],
      [{}, 'null', /keytwin did not write it/],
      [{}, good.replace('"slot": 20', '"slot": 10'), /it has been changed/],
      [{}, good.replace('Checkpoint": 1', 'Checkpoint": 2'), /has version 2.*Upgrade/],
    ]) {
      at.write('state.json', text);
      await expectBadInput(batchesOf({ ...options, maxRows: 40, ...change }), message);
      expect([readFileSync(at('state.json'), 'utf8'), at.list()]).toEqual([text, files]);
    }
  });

  test('serves one run at a time', async () => {
    const options = { spec: EVENTS, rowsPerBatch: 10, checkpoint: workspace()('state') };
    const first = stream(options);
    await first.next();
    await expectBadInput(streamed(options), /another run \(process \d+\) is using/);
    await first.return();
    // The first reader never came back for more, so its batch is not known to be done.
    expect(ids(await streamed({ ...options, maxRows: 20 }))).toEqual(range(20));
  });
});

describe('rolling files', () => {
  test('of several tables are whole after a commit that reached only one of them', async () => {
    const at = workspace();
    const spec = { tables: { a: { rowId: 'id' }, b: { rowId: 'id' } } };
    const options = {
      spec,
      rowsPerBatch: 10,
      maxRows: 100,
      late: 0.2,
      lateBy: 3,
      duplicates: 0.2,
      timestampField: 'at',
      format: 'csv',
    };
    await batchesOf({ ...options, output: at('whole/') });
    const resumable = { ...options, output: at('out/'), checkpoint: at('state') };
    for await (const { time } of stream(resumable)) if (time.getUTCSeconds() === 4) break;
    rmSync(at('out/b/batch-0000000005.csv'));
    await batchesOf(resumable);
    const contents = (folder) =>
      at
        .list(folder)
        .filter((name) => name.endsWith('.csv'))
        .map((name) => [name, readFileSync(at(folder, name), 'utf8')]);
    expect(contents('out')).toEqual(contents('whole'));
  });

  test('of CSV are guarded for spreadsheets on request', async () => {
    const at = workspace();
    const spec = { tables: { t: { columns: { '@a': { values: ['=1+1'] } } } } };
    await batchesOf({
      spec,
      rowsPerBatch: 1,
      maxRows: 1,
      format: 'csv',
      spreadsheetSafe: true,
      output: at('out/'),
    });
    expect(readFileSync(at('out/t/batch-0000000001.csv'), 'utf8')).toBe("'@a\n'=1+1\n");
  });

  test('are replaced only on request, and only if keytwin wrote them', async () => {
    const at = workspace();
    const options = { spec: EVENTS, rowsPerBatch: 10, output: at('out/'), overwrite: true };
    await batchesOf({ ...options, maxRows: 30, format: 'avro' });
    await batchesOf({ ...options, maxRows: 15 });
    expect(at.list('out/events').slice(1)).toEqual(['batch-0000000001.parquet', 'batch-0000000002.parquet']);
    expect(await (await duckdb()).count(`'${at('out/events/*.parquet')}'`)).toBe(15);
    at.write('out/events/mine.csv', 'a\n1\n');
    await expectBadInput(batchesOf(options), /did not write .*mine.csv/);
  });
});

describe.each(SERVERS.filter(({ missing }) => !missing))('$name', ({ create, schema }) => {
  const constraints = (db, type) =>
    db.count(
      `information_schema.table_constraints WHERE constraint_type = '${type}' AND table_schema = ${schema} AND table_name NOT LIKE '%keytwin%'`,
    );

  test('takes several tables under their keys, and a commit that is made again adds nothing', async () => {
    const [db, at] = [await create(), workspace({ 's.sql': SHOP })];
    const options = {
      schemaFile: at('s.sql'),
      numRecords: 20,
      rowsPerBatch: 70,
      outOfOrder: 0.2,
      output: db.url,
      checkpoint: at('state'),
    };
    const batches = stream(options);
    await batches.next();
    await batches.return();
    cpSync(at('state'), at('old'), { recursive: true });
    await batchesOf({ ...options, maxRows: 500 });
    for (const table of ['users', 'tags', 'orders', 'items', 'tagged'])
      expect(await db.count(table)).toBe(100);
    expect([await constraints(db, 'PRIMARY KEY'), await constraints(db, 'FOREIGN KEY')]).toEqual([5, 4]);
    await expectBadInput(
      batchesOf({ ...options, checkpoint: at('old') }),
      /checkpoint is older than the database/,
    );
    await expectBadInput(batchesOf({ ...options, checkpoint: at('new') }), /exists already/);
    await expectBadInput(batchesOf({ ...options, output: (await create()).url }), /is not in this database/);
    await batchesOf({ ...options, checkpoint: at('new'), maxRows: 100, duplicates: 0.5, overwrite: true });
    expect(await db.count('users')).toBeGreaterThan(20);
    expect(await constraints(db, 'PRIMARY KEY')).toBe(0);
  });

  test("fills the user's table, and a batch that it refuses leaves those before it whole", async () => {
    const db = await create('CREATE TABLE t (id bigint CHECK (id + id <> 50), note varchar(9))');
    await expectBadInput(
      batchesOf({ spec: { tables: { t: { rowId: 'id' } } }, rowsPerBatch: 10, output: db.url }),
      /cannot load t/,
    );
    expect((await db.column('SELECT id FROM t ORDER BY id')).map(Number)).toEqual(range(20));
  });
});

describe('the command', () => {
  const args = ['stream', '--ddl', 'n int, s string', '--table', 't', '--id-field', 'id'];

  test('prints CSV with one header, as generate does', async () => {
    const from = ['--ddl', 'n int, s string', '--num-records', '6000', '--format', 'csv', '-o', '-'];
    const batch = await keytwin(['generate', ...from]);
    expect(await keytwin(['stream', ...from, '--rows-per-batch', '7', '--max-rows', '6000'])).toEqual({
      ...batch,
      code: 0,
    });
  });

  test('ends quietly when its pipe closes', async () => {
    const { child, done } = startNode([MAIN, ...args, '--rows-per-batch', '100']);
    child.stdout.once('data', () => child.stdout.destroy());
    expect(await done).toMatchObject({ code: 0, stderr: '' });
  });

  test('ends cleanly on Ctrl-C, with the late rows', async () => {
    const { child, done } = startNode([MAIN, ...args, '--rows-per-second', '200', '--late', '0.5']);
    child.stdout.once('data', () => child.kill('SIGINT'));
    const { code, stdout } = await done;
    const all = ids(
      stdout
        .trim()
        .split('\n')
        .map((line) => JSON.parse(line)),
    ).sort((a, b) => a - b);
    expect([code, all]).toEqual([0, range(all.length)]);
  });
});
