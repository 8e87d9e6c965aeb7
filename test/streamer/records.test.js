import { appendFileSync, utimesSync } from 'node:fs';
import { dirname } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { stream } from '../../index.ts';
import { duckdb, expectBadInput, workspace } from '../support/files.js';
import { batchRows, EVENTS, range, streamed } from '../support/streams.js';

const withColumns = (columns) => ({
  ...EVENTS,
  tables: { events: { ...EVENTS.tables.events, columns: { ...EVENTS.tables.events.columns, ...columns } } },
});

/** Files are taken once they have been still for a while, and these have. */
let age = 1e9;
const arrive = (at, name, text) => utimesSync(at.write(`in/${name}`, text), ++age, age);

test("a record's id is its row number, its timestamp is the clock, and the spec reads its other fields", async () => {
  const spec = withColumns({
    name: 'string',
    loud: { expr: 'upper(name)' },
    next: { expr: 'n + 1' },
    now: { expr: 'now()' },
    tier: { from: 'name', values: range(50) },
  });
  const when = new Date('2020-05-06T07:08:09.123Z');
  async function* records() {
    yield { key: 700, when, name: "o'neil", n: 2n ** 60n + 1n };
    yield [
      { key: 3, when, name: null, n: 1 },
      { key: 9, when, name: "o'neil" },
    ];
  }
  const rows = await streamed({ spec, records: records(), idField: 'key', timestampField: 'when' });
  const batch = await batchRows({ spec: EVENTS });
  expect(rows).toMatchObject([
    { ...batch[700], key: 700n, when, now: when, name: "o'neil", loud: "O'NEIL", next: 2n ** 60n + 2n },
    { ...batch[3], name: null, loud: null, next: 2n },
    { ...batch[9], next: null, tier: rows[0].tier },
  ]);
});

test('a field that no column reads may change its type', async () => {
  const records = [[{ n: 1, other: 1 }], [{ n: 2, other: 'text' }]];
  expect(await streamed({ spec: withColumns({ n: 'int' }), records })).toMatchObject([{ n: 1 }, { n: 2 }]);
});

test('ids and timestamps are made where records have none', async () => {
  const before = Date.now() - 1000;
  const rows = await streamed({
    spec: EVENTS,
    records: [{}, {}, { other: 1 }],
    idField: 'n',
    timestampField: 'seen',
  });
  expect(rows).toMatchObject(
    (await batchRows({ spec: EVENTS })).slice(0, 3).map((row) => ({ ...row, n: row.id })),
  );
  for (const { seen } of rows) expect(+seen).toBeGreaterThan(before);
});

test('a record goes out without waiting for the next, and a source that is silent does not hold up the end', async () => {
  async function* records() {
    yield { n: 1 };
    await new Promise(() => undefined);
  }
  const stop = new AbortController();
  const counts = [];
  for await (const { count } of stream({ spec: EVENTS, records: records(), signal: stop.signal }))
    setTimeout(() => stop.abort(), counts.push(count));
  expect(counts).toEqual([1]);
});

test('records go on from a checkpoint, which skips those that are done', async () => {
  const options = {
    spec: withColumns({ n: 'int' }),
    checkpoint: workspace()('state'),
    records: range(9).map((n) => ({ n })),
  };
  const rows = [...(await streamed({ ...options, maxRows: 4 })), ...(await streamed(options))];
  expect(rows.map(({ id, n }) => [Number(id), n])).toEqual(range(9).map((n) => [n, n]));
  await expectBadInput(streamed({ ...options, records: [] }), /the records end after 0/);
});

test('files of any format are read as they arrive, each once, also across runs that end inside one', async () => {
  const at = workspace();
  arrive(at, 'b.csv', 'name;n\r\na;1\r\nb;2\r\nc;3\r\n');
  arrive(at, '.hidden.csv', 'name,n\nno,0\n');
  arrive(at, 'header.csv', 'name,n\n');
  arrive(at, 'notes.txt', 'no data');
  const notices = [];
  const options = {
    spec: withColumns({ pair: { expr: 'name || n' } }),
    watch: at('in'),
    checkpoint: at('state.json'),
    onNotice: (one) => notices.push(one),
  };
  const rows = await streamed({ ...options, maxRows: 2 });
  const db = await duckdb();
  for await (const batch of stream({ ...options, maxRows: 5 })) {
    if (rows.push(...batch.rows) === 3) arrive(at, 'a.jsonl', '{"n": 4, "name": "d"}\n');
    if (rows.length !== 4) continue;
    appendFileSync(at('in/a.jsonl'), '{"n": 0, "name": "no"}\n');
    await db.rows(`COPY (SELECT 'e' AS name, 5 AS n) TO '${at('in/c.parquet')}'`);
  }
  expect(rows.map(({ id, pair }) => `${id}${pair}`)).toEqual(['0a1', '1b2', '2c3', '3d4', '4e5']);
  expect(notices.join()).toMatch(/Left out .*notes.txt.*a.jsonl has changed/);
  expect(await streamed({ ...options, duration: '600ms' })).toEqual([]);
});

test('a file from a spreadsheet is read as meant, and leaves no copy behind', async () => {
  const at = workspace();
  const text = 'Sales\r\n\r\ncode;day;price;unused\r\n13/02/2024;01/02/2024;1.234,5;01/02/2024\r\n;;;\r\n';
  arrive(at, 'a.csv', Buffer.from(`\ufeff${text}`, 'utf16le'));
  const spec = { tables: { t: { columns: { code: 'string', day: 'date', price: 'decimal(9,2)' } } } };
  vi.stubEnv('TMPDIR', dirname(at.write('tmp/mine', '')));
  onTestFinished(() => void vi.unstubAllEnvs());
  const batches = stream({ spec, watch: at('in'), dateOrder: 'dmy' });
  const { rows } = (await batches.next()).value;
  const left = at.list('tmp').filter((name) => name.includes('file_'));
  await batches.return();
  expect(rows).toEqual([{ code: '13/02/2024', day: new Date('2024-02-01'), price: '1234.50' }]);
  expect(left).toEqual([]);
});

test.each([
  [[[{ n: 1 }], [{ n: 2 }, { n: 2.5 }]], {}, /record 2: n is "2.5", which is not of the type long/],
  [[{ n: 1, key: -1 }], { idField: 'key' }, /key is "-1", which is not a whole number from 0/],
  [[{ n: 1, ts: 1700000000 }], { timestampField: 'ts' }, /ts is "1700000000", which is not a timestamp/],
  [[{ m: 1 }], {}, /no column "n"/],
  [['text'], {}, /record 1 is not an object/],
  [[], { late: 0.1 }, /--late is not for a stream of records/],
])('the records %j are refused', (records, options, message) =>
  expectBadInput(streamed({ spec: withColumns({ twice: { expr: 'n * 2' } }), records, ...options }), message),
);
