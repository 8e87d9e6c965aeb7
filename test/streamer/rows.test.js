import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { generate, match, profile, rows as firstRows, stream } from '../../index.ts';
import { Schedule } from '../../streamer/schedule.ts';
import { duckdb, expectBadInput, workspace } from '../support/files.js';
import { batchesOf, batchRows, EVENTS, range, SHOP, streamed } from '../support/streams.js';

const seed = Number(process.env.KEYTWIN_TEST_SEED ?? 8);
const rowsOf = (batches, name) => batches.filter(({ table }) => table === name).flatMap(({ rows }) => rows);
const distinct = (rows, ...names) =>
  new Set(rows.map((row) => names.map((name) => row[name]).join('|'))).size;

/** The rows that come before the parent that they reference. */
function early(batches, references) {
  const seen = new Set();
  return batches.flatMap(({ table, rows }) =>
    rows.filter((row) => {
      seen.add(`${table} ${row.id}`);
      return Object.entries(references[table] ?? {}).some(
        ([column, parent]) => !seen.has(`${parent} ${row[column]}`),
      );
    }),
  );
}

describe('row n of the stream is row n of the batch run', () => {
  test.each([70, 25_000])('in batches of %i, and past the rows of the spec', async (rowsPerBatch) => {
    const maxRows = rowsPerBatch === 70 ? 2500 : 30_000;
    const rows = await streamed({ spec: EVENTS, rowsPerBatch, maxRows });
    expect(rows.slice(0, 1000)).toEqual(await batchRows({ spec: EVENTS }));
    expect(rows.map(({ id }) => Number(id))).toEqual(range(maxRows));
    expect(distinct(rows, 'device')).toBe(40);
  });

  test('for the IoT example, whose dictionaries are listed for a long stream', async () => {
    const spec = 'examples/iot.yaml';
    const rows = [];
    for await (const batch of stream({ spec, rowsPerBatch: 500 }))
      if (rows.push(...batch.rows) >= 1500) break;
    expect(rows).toEqual(await firstRows({ spec }).take(1500));
  });

  test('for each table of a schema, whose keys stay unique and whose parents come first', async () => {
    const at = workspace({ 's.sql': SHOP });
    const from = { schemaFile: at('s.sql'), numRecords: 30, tableRows: { tags: 5 } };
    const spec = at.write('spec.yaml', (await generate({ ...from, printSpec: true })).spec);
    const batches = await batchesOf({ ...from, rowsPerBatch: 40, maxRows: 400, outOfOrder: 0.3 });
    const ordered = await batchesOf({ ...from, rowsPerBatch: 700, maxRows: 2000 });
    const keys = {
      users: [['id'], ['email'], ['code'], ['u']],
      orders: [['id']],
      items: [['order_id', 'line']],
      tagged: [['order_id', 'tag_id']],
    };
    for (const [table, own] of Object.entries(keys)) {
      const rows = rowsOf(ordered, table);
      expect(rows.slice(0, 30)).toEqual(await batchRows({ spec, table }));
      expect(rows.length).toBeGreaterThanOrEqual(150);
      for (const key of own) expect(distinct(rows, ...key), `${table} ${key}`).toBe(rows.length);
    }
    // 30 orders and 5 tags have no more pairs.
    expect(rowsOf(ordered, 'tagged')).toHaveLength(150);
    const references = {
      orders: { user_id: 'users' },
      items: { order_id: 'orders' },
      tagged: { order_id: 'orders', tag_id: 'tags' },
    };
    expect(early(ordered, references)).toEqual([]);
    expect(early(batches, references)).toEqual([]);
    expect(batches.flatMap(({ rows }) => rows)).toHaveLength(400);
  });

  test('a table whose only key runs out ends the stream, and says so', async () => {
    const spec = {
      tables: { t: { rows: 100, primaryKey: ['id'], columns: { id: { type: 'tinyint', seeds: [1, 100] } } } },
    };
    const notices = [];
    const rows = await streamed({ spec, rowsPerBatch: 50, onNotice: (notice) => notices.push(notice) });
    expect(rows.map(({ id }) => id)).toEqual(range(127).map((n) => n + 1));
    expect(notices.join()).toMatch(/t within 127 rows.*has ended/);
  });
});

test('every slot is one row of one table, in SQL as in JavaScript', async () => {
  const db = await duckdb();
  const table = fc.record({
    rows: fc.integer({ min: 0, max: 9 }),
    rounds: fc.constantFrom(1, 2, Infinity),
    parents: fc.subarray(range(5)),
  });
  await fc.assert(
    fc.asyncProperty(
      fc.array(table, { minLength: 1, maxLength: 5 }),
      fc.boolean(),
      async (tables, isRenewed) => {
        const members = tables.map(({ rows, rounds, parents }, i) => ({
          name: `t${i}`,
          rows,
          maxRows: rows && rows * rounds,
          parents: parents.map((p) => `t${p}`),
        }));
        const schedule = new Schedule(members, isRenewed);
        const end = Math.min(schedule.length, 120);
        const all = [];
        for (const { name } of members.filter((one) => schedule.rowsBefore(one.name, end) > 0)) {
          const sql = `SELECT ${schedule.slotsOf(name, 'range').slot} FROM range(${schedule.rowsBefore(name, end)})`;
          const slots = (await db.column(sql)).map(Number);
          expect(
            slots.map((slot) => [schedule.rowsBefore(name, slot), schedule.rowsBefore(name, slot + 1)]),
          ).toEqual(slots.map((_, row) => [row, row + 1]));
          all.push(...slots);
        }
        expect(all.sort((a, b) => a - b)).toEqual(range(end));
      },
    ),
    { seed, numRuns: 60 },
  );
});

describe('a histogram', () => {
  test.each(['dense', 'hash'])('goes on with fresh copies of its key space, with %s keys', async (keys) => {
    const at = workspace({
      'in/users.csv': `id,name\n${range(20)
        .map((n) => `${n + 1},n${n}`)
        .join('\n')}\n`,
      'in/orders.csv': `user_id,code,day,note\n${range(60)
        .map((n) => `${1 + ((n * n) % 20)},c${n % 7},2024-01-0${1 + (n % 4)},x${n}`)
        .join('\n')}\n`,
    });
    await profile({
      source: at('in'),
      keyCols: ['users.id', 'orders.user_id', 'orders.code', 'orders.day'],
      output: at('hist/'),
    });
    const from = { histogram: at('hist'), keys, seed: 5, format: 'jsonl' };
    await match({ ...from, output: at('twin/') });
    await batchesOf({ ...from, output: at('feed/'), rowsPerBatch: 33, maxRows: 240 });
    const lines = (folder) =>
      at
        .list(folder)
        .filter((name) => name.endsWith('.jsonl'))
        .flatMap((name) => readFileSync(at(folder, name), 'utf8').trim().split('\n'));
    expect(lines('feed/users').slice(0, 20)).toEqual(lines('twin/users'));
    expect(lines('feed/orders').slice(0, 60)).toEqual(lines('twin/orders'));

    const db = await duckdb();
    const counts = (users, orders) =>
      db.rows(`SELECT (SELECT count(*) FROM '${users}' JOIN '${orders}' ON id = user_id),
      (SELECT count(*) FROM '${orders}' a JOIN '${orders}' b USING (user_id)), (SELECT count(DISTINCT id) FROM '${users}'),
      (SELECT count(DISTINCT code) FROM '${orders}'), (SELECT count(DISTINCT day) FROM '${orders}')`);
    const [source] = await counts(at('in/users.csv'), at('in/orders.csv'));
    expect(await counts(at('feed/users/*.jsonl'), at('feed/orders/*.jsonl'))).toEqual([
      source.map((count) => String(3 * count)),
    ]);
    const batches = await batchesOf({
      histogram: at('hist'),
      keys,
      rowsPerBatch: 13,
      maxRows: 240,
      outOfOrder: 0.4,
    });
    expect(early(batches, { orders: { user_id: 'users' } })).toEqual([]);
  });
});

describe('event time', () => {
  const spec = { tables: { t: { rowId: 'id', columns: { at: { expr: 'now()' }, n: { type: 'int' } } } } };
  const simulated = { spec, rowsPerBatch: 100, startTimestamp: '2024-02-29 23:59:00', batchInterval: '30s' };
  const start = Date.UTC(2024, 1, 29, 23, 59);

  test("a column has its batch's clock, and a duration is simulated time", async () => {
    const batches = await batchesOf({ ...simulated, duration: '2m', timestampField: 'made' });
    expect(batches.map(({ time, count }) => [time - start, count])).toEqual(
      range(4).map((k) => [k * 30_000, 100]),
    );
    for (const { rows, time } of batches)
      expect(rows.filter(({ at, made }) => +at !== +time || +made !== +time)).toEqual([]);
  });

  test('late, out-of-order and duplicate rows have their shares and delays, and are the same rows', async () => {
    const options = {
      ...simulated,
      maxRows: 10_000,
      late: 0.05,
      lateBy: '150s',
      outOfOrder: 0.1,
      duplicates: 0.2,
    };
    const batches = await batchesOf(options);
    const plain = await streamed({ ...simulated, maxRows: 10_000 });
    const delays = plain.map(() => []);
    for (const { rows, time } of batches)
      for (const row of rows) delays[row.id].push((time - row.at) / 30_000);
    const rows = batches.flatMap((batch) => batch.rows);
    expect(rows).toEqual(rows.map(({ id }) => plain[id]));
    expect(delays.filter((own) => own.length === 0)).toEqual([]);
    // The last rows come early, when the stream ends.
    const share = (pattern) => delays.slice(0, 9500).filter((own) => own.join() === pattern).length / 9500;
    for (const [pattern, expected] of Object.entries({ 5: 0.05, 1: 0.1, '0,1': 0.2, 0: 0.65 }))
      expect(Math.abs(share(pattern) - expected), pattern).toBeLessThan(
        4 * Math.sqrt((expected * (1 - expected)) / 9500),
      );
    expect(await batchesOf(options)).toEqual(batches);
  });

  test('a parent column that follows the clock cannot be referenced', () => {
    const tables = { ...spec.tables, child: { columns: { at: { references: 't.at' } } } };
    return expectBadInput(streamed({ spec: { tables }, rowsPerBatch: 1 }), /follows the clock/);
  });
});

test.each([
  [{ rowsPerSecond: 0 }, /--rows-per-second must be a number from 0.001/],
  [{ rowsPerBatch: 0 }, /--rows-per-batch must be/],
  [{}, /exactly one of/],
  [{ rowsPerSecond: 1, rowsPerBatch: 1 }, /exactly one of/],
  [{ rowsPerBatch: 1, duration: 'soon' }, /--duration must be a time/],
  [{ rowsPerBatch: 1, late: 0.6, duplicates: 0.6 }, /more than 1/],
  [{ rowsPerBatch: 1, lateBy: 5 }, /--late-by does nothing/],
  [{ rowsPerBatch: 1, timestampField: 'device' }, /events.device is no timestamp/],
  [{ rowsPerBatch: 1, output: 'events.csv' }, /is one file/],
  [{ rowsPerBatch: 1, output: 'bq://p/d' }, /a stream goes to/],
  [{ rowsPerBatch: 1, output: '-', format: 'parquet' }, /needs a folder/],
  [{ rowsPerBatch: 1, output: '-', keyColumn: 'id' }, /--key-column is for Kafka/],
  [{ rowsPerBatch: 1, numRecords: 0 }, /nothing to stream/],
  [{ rowsPerBatch: 1, resume: true }, /--resume is for a batch run.*--checkpoint/],
  [{ rowsPerBatch: 1, shard: '0/2' }, /--shard is for a batch run/],
  [{ rowsPerBatch: 1, output: '-', spreadsheetSafe: true }, /--spreadsheet-safe is for CSV/],
  [{ watch: 'no such folder' }, /cannot watch no such folder/],
])('%j is refused', (options, message) => expectBadInput(streamed({ spec: EVENTS, ...options }), message));
