import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { rows } from '../../index.ts';
import { ROOT } from '../support/cli.js';
import { generated, oneTable } from '../support/specs.js';

test('a spec of version 1 gives what it says', async () => {
  const db = await generated(join(ROOT, 'test/fixtures/spec-v1/events.yaml'));
  expect(Object.keys(await db.types('events'))).toEqual([
    'join_key',
    'skewed',
    'device_id',
    'country',
    'seen_at',
    'parcels',
    'note',
    'label',
  ]);
  expect(await db.count('events JOIN facts USING (join_key)')).toBe(100_000);
  expect(
    await db.facts(String.raw`SELECT count(DISTINCT device_id), count(DISTINCT (device_id, country)),
    bool_and(regexp_full_match(device_id, '0x[0-9a-f]{16}') AND label = country || '/' || device_id AND second(seen_at) % 15 = 0
      AND seen_at BETWEEN '2025-03-01' AND '2025-09-30 12:00:00' AND coalesce(length(note), 12) = 12
      AND len([p FOR p IN parcels IF NOT regexp_full_match(p, '[A-Z]{2}-\d{6}')]) = 0),
    min(len(parcels)), max(len(parcels)), round(avg((note IS NULL)::INT), 2), round(avg((country = 'BR')::INT), 1) FROM events`),
  ).toEqual([5000, 5000, true, 0, 4, 0.2, 0.6]);
});

test("distinct counts are NVIDIA's, in 10 million rows", async () => {
  const db = await generated(
    oneTable(10_000_000, { few: { type: 'string', seeds: [0, 100] }, free: 'string' }),
  );
  expect(await db.facts('SELECT count(DISTINCT few), count(DISTINCT free) FROM t')).toEqual([
    101, 10_000_000,
  ]);
});

const NORMAL = { normal: { mean: 50, sd: 1 } };

test.each([
  ['normal', NORMAL, [38_286, 24_279, 24_122, 6147, 5977]],
  ['exponential', { exponential: { target: 50, sd: 1 } }, [63_428, 23_026, 8602, 3141]],
  // NVIDIA publishes 33,532 for the top, which is off the mathematics.
  [
    'mixed',
    {
      mix: [
        { weight: 10, distribution: NORMAL },
        { weight: 1, distribution: 'flat' },
      ],
    },
    [34_901, 22_066, 22_066],
  ],
])("the top counts of NVIDIA's %s example agree", async (_, distribution, published) => {
  const db = await generated(oneTable(100_000, { k: { type: 'long', seeds: [0, 100], distribution } }));
  const top = await db.rows('SELECT k::INT, count(*)::INT AS n FROM t GROUP BY k ORDER BY n DESC');
  expect(top[0][0]).toBe(50);
  // Both are samples, so the variance of their difference is twice a count's.
  for (const [index, count] of published.entries())
    expect(Math.abs(top[index][1] - count)).toBeLessThan(4 * Math.sqrt(2 * count * (1 - count / 1e5)));
});

test('distinct is a true permutation, sequential cycles, and flat has exactly its seeds, at any size', async () => {
  const sizes = [1, 2, 3, 7, 64, 1000, 4097];
  const table = (n) => ({
    rows: n,
    rowId: 'id',
    columns: {
      once: { type: 'long', seeds: [5, n + 4], distribution: 'distinct' },
      cycle: { type: 'int', seeds: [10, 12], distribution: 'sequential' },
      flat: { type: 'string', unique: n },
    },
  });
  const db = await generated({ tables: Object.fromEntries(sizes.map((n) => [`t${n}`, table(n)])) });
  for (const n of sizes)
    expect(
      await db.facts(
        `SELECT count(DISTINCT once), min(once), max(once), bool_and(cycle = 10 + id % 3), count(DISTINCT flat), min(id) FROM t${n}`,
      ),
    ).toEqual([n, 5, n + 4, true, n, 0]);
});

const POOL = {
  a: 'long',
  b: { type: 'string', length: [3, 9], nulls: 0.3 },
  c: { type: 'date', unique: 9, distribution: 'zipf' },
  d: { type: 'array<int>', length: [0, 3] },
  e: { faker: 'person.fullName' },
  f: { expr: 'random()' },
  g: { fields: { x: 'double', y: { template: 'Add' } } },
};

test('adding, removing or reordering columns changes no other', async () => {
  const make = (names) =>
    rows({ spec: oneTable(40, Object.fromEntries(names.map((name) => [name, POOL[name]]))) }).take(40);
  const all = await make(Object.keys(POOL));
  await fc.assert(
    fc.asyncProperty(fc.shuffledSubarray(Object.keys(POOL), { minLength: 1 }), async (names) => {
      expect(await make(names)).toEqual(
        all.map((row) => Object.fromEntries(names.map((name) => [name, row[name]]))),
      );
    }),
    { numRuns: 8, seed: Number(process.env.KEYTWIN_TEST_SEED ?? 1) },
  );
});

test('the seed decides values and lengths; equal options differ, unless they share a stream', async () => {
  const text = { type: 'string', length: [1, 20] };
  const spec = oneTable(200, {
    a: text,
    b: text,
    c: { ...text, stream: 's' },
    d: { ...text, stream: 's' },
    own: { ...text, seed: 3 },
  });
  const [one, two] = await Promise.all([1, 2].map((seed) => rows({ spec: { ...spec, seed } }).take(200)));
  const equal = (left, a, right, b, by = String) =>
    left.filter((row, index) => by(row[a]) === by(right[index][b])).length;
  expect([equal(one, 'c', one, 'd'), equal(one, 'own', two, 'own')]).toEqual([200, 200]);
  expect(equal(one, 'a', one, 'b')).toBeLessThan(5);
  expect(equal(one, 'a', two, 'a', (value) => value.length)).toBeLessThan(30);
});

test.each(['random', -1])('seed: %s tells the seed that gives its rows again', async (seed) => {
  const [spec, notices] = [oneTable(5, { a: 'long' }), []];
  const drawn = await rows({ spec: { ...spec, seed }, onNotice: (notice) => notices.push(notice) }).take(5);
  expect(await rows({ spec, seed: Number(/--seed (\d+)/.exec(notices[0])[1]) }).take(5)).toEqual(drawn);
  expect(await rows({ spec }).take(5)).not.toEqual(drawn);
});

/** Each is a column, and a claim about it as `v`, over 3,000 rows. */
const CLAIMS = {
  'a stepped range': [
    { type: 'int', range: [-10, 10], step: 5 },
    'list_sort(list(DISTINCT v)) = [-10, -5, 0, 5, 10]',
  ],
  'stepped decimals': [
    { type: 'decimal(4,2)', range: [0.1, 0.3], step: 0.1 },
    'list_sort(list(DISTINCT v)) = [0.1, 0.2, 0.3]',
  ],
  'weekly dates': [
    { type: 'date', range: ['2024-01-01', '2024-01-31'], step: '1 week' },
    'count(DISTINCT v) = 5 AND bool_and(isodow(v) = 1)',
  ],
  'monthly dates': [
    { type: 'date', range: ['2024-01-31', '2024-03-31'], step: '1 month' },
    'list_sort(list(DISTINCT day(v))) = [29, 31]',
  ],
  'large integers keep their digits': [
    { type: 'long', range: [9223372036854775805n, 9223372036854775807n] },
    'count(DISTINCT v) = 3 AND min(v) = 9223372036854775805',
  ],
  'weights that add up to 1': [
    { values: ['a', 'b'], weights: [0.9, 0.1] },
    "avg((v = 'a')::INT) BETWEEN 0.88 AND 0.92",
  ],
  'a weight of 0': [
    { values: [1, 2, null], weights: [1, 0, 1] },
    'max(v) = 1 AND count(v) BETWEEN 1400 AND 1600',
  ],
  apostrophes: [
    { values: ["O'Brien", "'); --", 'a\\'] },
    String.raw`list_sort(list(DISTINCT v)) = ['''); --', 'O''Brien', 'a\']`,
  ],
  'skew on a range': [
    { type: 'int', range: [1, 100], distribution: 'zipf' },
    'avg((v = 1)::INT) BETWEEN 0.27 AND 0.33',
  ],
  'skew on values': [
    { values: ['x', 'y', 'z'], distribution: { zipf: { exponent: 3 } } },
    "avg((v = 'x')::INT) BETWEEN 0.83 AND 0.89",
  ],
  'prefix, suffix and format': [
    { type: 'string', range: [7, 7], format: '%04d', prefix: '<', suffix: '>' },
    "bool_and(v = '<0007>')",
  ],
  'template letters': [
    { template: String.raw`aAxXdDkK\a-\n.\N` },
    String.raw`bool_and(regexp_full_match(v, '[a-z][A-Z][0-9a-f][0-9A-F]\d[1-9][0-9a-z][0-9A-Z]a-\d{1,3}\.\d{1,5}'))`,
  ],
  'template words and alternatives': [
    { template: String.raw`\w|\W!` },
    "bool_and(regexp_full_match(v, '[a-z]+|[A-Z]+!')) AND avg((v LIKE '%!')::INT) BETWEEN 0.45 AND 0.55",
  ],
  words: [{ text: { words: [2, 4] } }, "list_sort(list(DISTINCT len(split(v, ' ')))) = [2, 3, 4]"],
  paragraphs: [
    { text: { paragraphs: 2, sentences: 3 } },
    "bool_and(len(split(v, '.')) = 7 AND contains(v, chr(10)))",
  ],
  'a ranged length': [
    { type: 'binary', length: [0, 3] },
    'list_sort(list(DISTINCT octet_length(v))) = [0, 1, 2, 3]',
  ],
  'a Faker provider': [
    { faker: 'internet.email' },
    "bool_and(v LIKE '%_@example.%') AND count(DISTINCT v) > 2900",
  ],
  'elements of their own': [
    { type: 'array', length: 4, items: 'long' },
    'bool_and(len(list_distinct(v)) = 4)',
  ],
  'nulls at each level': [
    { nulls: 0.5, length: 1, items: { nulls: 0.5, fields: { x: { type: 'int', nulls: 0.5 } } } },
    'count(v) BETWEEN 1400 AND 1600 AND count(v[1]) BETWEEN 660 AND 840 AND count(v[1].x) BETWEEN 310 AND 440',
  ],
  'a map of arrays': [
    { length: [1, 3], key: { type: 'string', unique: 3 }, value: { type: 'array<date>', length: 2 } },
    'max(cardinality(v)) = 3 AND bool_and(len(map_values(v)[1]) = 2)',
  ],
  'an array as JSON': [{ type: 'array<int>', length: 2, json: true }, 'bool_and(json_array_length(v) = 2)'],
};

test('each option gives what it says', async () => {
  const db = await generated(
    oneTable(3000, Object.fromEntries(Object.entries(CLAIMS).map(([name, [column]]) => [name, column]))),
  );
  const failed = [];
  for (const [name, [, claim]] of Object.entries(CLAIMS))
    if (!(await db.facts(`SELECT ${claim} FROM (SELECT "${name}" AS v FROM t)`))[0]) failed.push(name);
  expect(failed).toEqual([]);
});

test('every scalar type has exactly the values asked for, and integer widths agree', async () => {
  const types = {
    boolean: 'BOOLEAN',
    byte: 'TINYINT',
    short: 'SMALLINT',
    int: 'INTEGER',
    long: 'BIGINT',
    float: 'FLOAT',
    double: 'DOUBLE',
    'decimal(30,4)': 'DECIMAL(30,4)',
    string: 'VARCHAR',
    binary: 'BLOB',
    date: 'DATE',
    time: 'TIME',
    timestamp: 'TIMESTAMP',
    timestamptz: 'TIMESTAMP WITH TIME ZONE',
    uuid: 'UUID',
  };
  const count = (type) => (type === 'boolean' ? 2 : 100);
  const db = await generated(
    oneTable(
      100,
      Object.fromEntries(
        Object.keys(types).map((type) => [type, { type, unique: count(type), stream: 'one' }]),
      ),
    ),
  );
  expect(await db.types('t')).toEqual(types);
  expect(await db.facts('SELECT count(DISTINCT COLUMNS(*)) FROM t')).toEqual(Object.keys(types).map(count));
  expect(await db.count('t WHERE byte = short AND short = int AND int = long')).toBe(100);
});

test('columns start from DDL, and may have any name', async () => {
  const db = await generated(
    oneTable(
      50,
      {
        'nest.inner': { range: [1, 1] },
        select: { type: 'int', from: 'id', by: 'value', values: [7, 8] },
        r: { type: 'int', repeat: 3 },
        hidden: { type: 'int', omit: true },
      },
      { ddl: 'id int, nest struct<inner: int, other: string>', rowId: 'row number' },
    ),
  );
  expect(Object.keys(await db.types('t'))).toEqual([
    'row number',
    'id',
    'nest',
    'select',
    'r_0',
    'r_1',
    'r_2',
  ]);
  expect(await db.count('t WHERE nest.inner = 1 AND "select" = 7 + abs(id % 2) AND r_0 <> r_1')).toBe(50);
});
