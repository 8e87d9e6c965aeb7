import { expect, test } from 'vitest';
import { rows } from '../../index.ts';
import { generated, oneTable } from '../support/specs.js';

test('a derived column is a function of its bases, in whatever order they come', async () => {
  const db = await generated(
    oneTable(5000, {
      pair: { type: 'long', from: ['device', 'side'] },
      note: { text: { words: 5 }, from: 'device' },
      shown: { from: 'device', prefix: 'd', suffix: '.' },
      indexed: { values: ['a', 'b', 'c'], from: 'device', by: 'value' },
      stepped: { type: 'int', range: [100, 130], step: 10, from: 'device', by: 'value' },
      filled: { template: String.raw`\v1:\v0`, from: ['device', 'side'] },
      ofText: { type: 'int', from: 'doubled' },
      doubled: { expr: 'concat(side, side)' },
      both: { type: 'struct', from: ['device', 'side'] },
      listed: { type: 'array', from: ['stepped', 'ofText'] },
      device: { type: 'int', unique: 50 },
      side: { values: ['left', 'right'], nulls: 0.1 },
    }),
  );
  expect(
    await db.facts(`SELECT count(DISTINCT pair), count(DISTINCT (device, side, pair)), count(DISTINCT note), count(DISTINCT (device, note)),
    count(DISTINCT (doubled, ofText)), count(DISTINCT ofText),
    bool_and(shown = 'd' || device || '.' AND indexed = chr(97 + device % 3) AND stepped = 100 + 10 * (device % 4)
      AND filled = concat(side, ':', device) AND "both".device = device AND listed = [stepped, ofText]) FROM t`),
  ).toEqual([150, 150, 50, 50, 3, 3, true]);
});

test('look-up lists change no value', async () => {
  const columns = {
    device: { type: 'long', seeds: [-20, 979] },
    id: { from: 'device', format: 'x%6d' },
    name: { from: 'device', faker: 'person.fullName', nulls: 0.2 },
    level: { type: 'double', from: 'device', range: [0, 9], distribution: 'normal' },
    tags: { length: [0, 3], items: { values: ['a', 'A', 'b', "'", ''] } },
    city: { faker: 'location.city' },
    kind: { values: ['one', 'two', 'three', 'four', 'five'] },
  };
  // Only a table of 100,000 rows or more is made with lists.
  const [plain, listed] = [
    await generated(oneTable(5000, columns)),
    await generated(oneTable(250_000, columns)),
  ];
  expect(await listed.types('t')).toEqual(await plain.types('t'));
  expect(await listed.rows('FROM t LIMIT 5000')).toEqual(await plain.rows('FROM t'));
  const alone = await generated(oneTable(250_000, columns), { threads: 1, shards: 3 });
  const digest = 'SELECT md5(string_agg(t::VARCHAR)) FROM t';
  expect(await alone.rows(`SET threads = 1; ${digest}`)).toEqual(
    await listed.rows(`SET threads = 1; ${digest}`),
  );
});

test('an expr has a seeded draw and the clock of the run', async () => {
  const spec = {
    now: '2030-01-02 03:04:05',
    ...oneTable(100, { a: { expr: 'random()' }, b: { expr: 'now()' }, c: { expr: 'a * 10', type: 'int' } }),
  };
  const made = await rows({ spec }).take(100);
  expect(await rows({ spec }).take(100)).toEqual(made);
  expect(new Set(made.map(({ a }) => a)).size).toBe(100);
  expect(
    made.filter(({ a, b, c }) => c === Math.round(a * 10) && b.toISOString() === '2030-01-02T03:04:05.000Z'),
  ).toHaveLength(100);
});

test('a correlated group gives one tuple for each seed, the same in two tables', async () => {
  const table = (seeds) => ({
    rows: 2000,
    columns: { a: 'byte', s: { fields: { b: 'string', free: 'int' } }, c: 'date' },
    groups: { key: { columns: ['a', 's.b', 'c'], seeds } },
  });
  const db = await generated({ tables: { one: table([0, 999]), two: table([700, 1699]) } });
  const tuples = (name) => `SELECT DISTINCT a, s.b, c FROM ${name}`;
  expect([
    await db.count(`(${tuples('one')})`),
    await db.count(`(${tuples('one')} INTERSECT ${tuples('two')})`),
  ]).toEqual([1000, 300]);
});

test.each([
  [1000, 1000],
  [1100, 1100],
  [997, 990],
])('a combinatorial group of %i has %i tuples', async (unique, tuples) => {
  const groups = { key: { kind: 'combinatorial', columns: ['a', 'b', 'c'], unique } };
  const db = await generated(oneTable(30_000, { a: 'int', b: 'string', c: 'long' }, { groups }));
  expect(
    await db.facts(
      'SELECT count(DISTINCT (a, b, c)), count(DISTINCT a) * count(DISTINCT b) * count(DISTINCT c) FROM t',
    ),
  ).toEqual([tuples, tuples]);
});

test('references join, with their fan-out and their orphans', async () => {
  const db = await generated({
    tables: {
      lines: {
        rows: 20_000,
        columns: {
          flat: { references: 'orders.id' },
          skewed: { references: 'orders.id', distribution: 'zipf' },
          lost: { references: 'orders.id', orphans: 0.25 },
        },
      },
      orders: {
        rows: 500,
        primaryKey: ['id'],
        columns: { id: { template: 'AA-dddd' }, parent: { references: 'orders.id' } },
      },
    },
  });
  const [flat, used, skewed, kept] =
    await db.facts(`SELECT count(*) FILTER (flat IN (SELECT id FROM orders)), count(DISTINCT flat),
    count(*) FILTER (skewed IN (SELECT id FROM orders)), count(*) FILTER (lost IN (SELECT id FROM orders)) FROM lines`);
  expect([flat, used, skewed]).toEqual([20_000, 500, 20_000]);
  expect(Math.abs(kept - 15_000)).toBeLessThan(250);
  const harmonic = Array.from({ length: 500 }, (_, k) => (k + 1) ** -1.25).reduce((a, b) => a + b);
  const [busiest] = await db.facts('SELECT count(*) AS n FROM lines GROUP BY skewed ORDER BY n DESC');
  expect(Math.abs(busiest - 20_000 / harmonic)).toBeLessThan(250);
  expect(await db.count('orders child JOIN orders parent ON child.parent = parent.id')).toBe(499);
});
