import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { expect, onTestFinished, test, vi } from 'vitest';
import { generate } from '../../index.ts';
import { generating, rulesOf } from '../support/generated.js';
import { PYTHON } from '../support/tools.js';

const ROWS = 50_000;

/** Within four standard deviations of a binomial count. */
function expectShare(count, share, rows = ROWS) {
  expect(Math.abs(count - rows * share)).toBeLessThan(4 * Math.sqrt(rows * share * (1 - share)));
}

test('nulls have their share in each nullable field, independently, and never in a required one', async () => {
  const { make, one } = await generating();
  const ddl =
    'a int, b date, c int not null, r struct<x: int, y: int not null> not null, l array<int> not null';
  const table = await make({ ddl, numRecords: ROWS, pNull: 0.2, seed: 1 });
  const nulls = ['a', 'b', 'r.x', 'coalesce(a::TEXT, b::TEXT)', 'c', 'r', 'r.y', 'l'].map(
    (value) => `count(*) - count(${value})`,
  );
  const [a, b, x, both, ...required] = await one(`SELECT ${nulls} FROM ${table}`);
  for (const count of [a, b, x]) expectShare(count, 0.2);
  expectShare(both, 0.04);
  expect(required).toEqual([0, 0, 0, 0]);
  for (const count of await one(`SELECT ${[0, 1, 2, 3].map((n) => `count_if(len(l) = ${n})`)} FROM ${table}`))
    expectShare(count, 0.25);
});

test('a key column has exactly the keys from 1 to --n-keys, and tables made apart join', async () => {
  const { make, one, count } = await generating();
  const facts = await make({ ddl: 'cust_key string, part_id long', numRecords: 5000, nKeys: 4000, seed: 2 });
  const parts = await make({
    ddl: 'id int, supplierId decimal(9,0)',
    numRecords: 4000,
    nKeys: 4000,
    table: 'parts',
    seed: 3,
  });
  for (const key of ['cust_key::INT', 'part_id'])
    expect(await one(`SELECT count(DISTINCT ${key}), min(${key}), max(${key}) FROM ${facts}`)).toEqual([
      4000, 1, 4000,
    ]);
  for (const on of ['part_id = id', 'cust_key = id::TEXT', 'part_id = supplierId'])
    expect(await count(`${facts} JOIN ${parts} ON ${on}`)).toBe(5000);
  expect(await count(`${facts} WHERE cust_key = part_id::TEXT`)).toBeLessThan(10);
});

const FIT = `
import json, sys
import numpy as np
from scipy import stats
laws = {'none': stats.randint(1, 21), 'zipf': stats.zipfian(1.25, 20), 'binomial': stats.binom(19, 0.5, loc=1)}
def fit(counts, law):
    expected = law.pmf(np.arange(1, 21)) * sum(counts)
    pooled = lambda values: [*values[expected >= 5], *([values[expected < 5].sum()] if min(expected) < 5 else [])]
    return stats.chisquare(pooled(np.array(counts)), pooled(expected)).pvalue
print(json.dumps([[name for name, law in laws.items() if fit(counts, law) > 0.0001] for counts in json.load(sys.stdin)]))`;

test.skipIf(!existsSync(PYTHON))("each skew fits SciPy's law of that name, and no other", async () => {
  const { make, one } = await generating();
  const counts = [];
  for (const keySkewDistribution of ['none', 'zipf', 'binomial']) {
    const table = await make({
      ddl: 'a_id int, b_key string',
      numRecords: ROWS,
      nKeys: 20,
      keySkewDistribution,
      seed: 4,
    });
    for (const key of ['a_id', 'b_key::INT'])
      counts.push(
        await one(
          `SELECT ${Array.from({ length: 20 }, (_, n) => `count_if(${key} = ${n + 1})`)} FROM ${table}`,
        ),
      );
  }
  const fits = JSON.parse(execFileSync(PYTHON, ['-c', FIT], { input: JSON.stringify(counts) }));
  expect(fits).toEqual([['none'], ['none'], ['zipf'], ['zipf'], ['binomial'], ['binomial']]);
});

test('measures rise with a date, with noise of a tenth of their range, and keys and ages do not', async () => {
  const { make, one } = await generating();
  const options = {
    ddl: 'date date, day date, n int, price double, age int, a_id int',
    numRecords: ROWS,
    maxInt: 1000,
    seed: 5,
  };
  const correlations = (table, date) =>
    one(
      `SELECT ${['n', 'price', 'age', 'a_id'].map((name) => `corr(${name}, epoch(${date}))`)} FROM ${table}`,
    );
  const rising = async (table, date) =>
    (await correlations(table, date)).map((r) => (r > 0.9 ? 'up' : Math.abs(r) < 0.02 ? 'flat' : r));
  const table = await make(options);
  expect(await rising(table, 'date')).toEqual(['up', 'up', 'flat', 'flat']);
  // In the middle of the period, where no noise is folded back in.
  const share = "(date - DATE '2000-01-01') / (DATE '2024-12-31' - DATE '2000-01-01')";
  const [mean, spread] = await one(
    `SELECT avg(n - 1000 * ${share}), stddev(n - 1000 * ${share}) FROM ${table} WHERE ${share} BETWEEN 0.4 AND 0.6`,
  );
  expect(Math.abs(mean)).toBeLessThan(5);
  expect(Math.abs(spread - 100)).toBeLessThan(4);
  expect(await rising(await make({ ...options, trendBy: 'day' }), 'day')).toEqual([
    'up',
    'up',
    'flat',
    'flat',
  ]);
  expect(await rising(await make({ ...options, trendBy: 'none' }), 'date')).toEqual([
    'flat',
    'flat',
    'flat',
    'flat',
  ]);
});

test.each([
  ['a_id int, b_key string', { nKeys: 50, keySkewDistribution: 'zipf' }],
  ['order_key string, line_number int', { nKeys: 400 }],
  ['day date, up boolean', { minDate: '2021-01-01' }],
  ['email varchar(24)', {}],
])('a primary key of %s gives exactly the rows, all different and none null', async (ddl, options) => {
  const { make, one } = await generating();
  const primaryKeyCols = ddl.split(', ').map((column) => column.split(' ')[0]);
  const table = await make({ ddl, primaryKeyCols, numRecords: 2500, pNull: 0.5, ...options });
  const complete = primaryKeyCols.map((name) => `${name} IS NOT NULL`).join(' AND ');
  expect(
    await one(`SELECT count(*), count(DISTINCT (${primaryKeyCols})) FILTER (${complete}) FROM ${table}`),
  ).toEqual([2500, 2500]);
});

test('numbers and dates reach both ends of their ranges, and pass neither', async () => {
  const { make, rows } = await generating();
  const ddl = 'n int, n_max_3 int, x double, d date, t timestamp, p range<date>';
  const limits = {
    minInt: -2,
    maxInt: 9,
    minFloat: -1,
    maxFloat: 0.5,
    floatPrecision: 1,
    minDate: '2020-02-28',
    maxDate: '2020-03-01',
  };
  const table = await make({ ddl, ...limits });
  const ends = ['n', 'n_max_3', 'x', 'd', 't::DATE'].map((value) => `min(${value}) || ' ' || max(${value})`);
  const days = '2020-02-28 2020-03-01';
  expect(
    await rows(`SELECT ${ends}, min(p[2:11]) || ' ' || max(p[13:22]), count(DISTINCT x)::INT FROM ${table}`),
  ).toEqual([['-2 9', '-2 3', '-1.0 0.5', days, days, days, 16]]);
});

test.each([
  [{}, '1, 100000000 | 0.01, 0.3 | 18, 90 | 0, 1 | -90, 90'],
  [{ strictlyPos: true }, '1, 100000000 | 0.01, 0.3 | 18, 90 | 1, 1 | 0.000001, 90'],
  [{ strictlyPos: false }, '-100000000, 100000000 | 0, 0.3 | 18, 90 | 0, 1 | -90, 90'],
  [{ maxInt: 10 }, '1, 10 | 0.01, 0.3 | 1, 10 | 0, 1 | -90, 90'],
])('with %j, the ranges are %s', async (options, expected) => {
  const rules = await rulesOf({
    ddl: 'n int, discount double, age int, is_idle int, lat double',
    ...options,
  });
  expect(
    Object.values(rules)
      .map((rule) => /\[(.*)\]/.exec(rule)[1])
      .join(' | '),
  ).toBe(expected);
});

test('a quantity gets decimals under a maximum that leaves it no whole number', async () =>
  expect(await rulesOf({ ddl: 'qty double', maxFloat: 0.5 })).toEqual({
    qty: 'range: [0.01, 0.5], step: 0.01',
  }));

test('a time or a status in an integer keeps within --max-int', async () =>
  expect(await rulesOf({ ddl: 'time_sec long, status_code int', maxInt: 99 })).toEqual({
    time_sec: 'range: [1, 99]',
    status_code: 'range: [1, 99]',
  }));

test('a size in a description limits bytes, cuts no character, and leaves domains reserved', async () => {
  const { make, rows } = await generating();
  const sizes = { name: 10, city: 7, note: 20, email: 12, url: 18 };
  const fields = Object.entries(sizes).map(([name, size]) => ({
    name,
    type: 'STRING',
    description: `VARCHAR(${size})`,
  }));
  const found = await rows(
    `FROM ${await make({ ddl: JSON.stringify(fields), locale: 'ja', numRecords: 300 })}`,
  );
  for (const [index, size] of Object.values(sizes).entries())
    expect(
      found
        .map((row) => row[index])
        .filter((value) => !value || Buffer.byteLength(value) > size || value.includes('\uFFFD')),
    ).toEqual([]);
  expect(
    found.filter(
      ([name, , , email, url]) => /^[ -~]*$/.test(name) || !email.endsWith('@test') || !url.endsWith('.test'),
    ),
  ).toEqual([]);
});

test('a row agrees with itself, also where the user gave the hint', async () => {
  const { make, count } = await generating();
  const table = await make({
    ddl: `firstName string, LAST_NAME string, email_address string, x string, y string, dob date, age int, hire_date date,
      created_at timestamp, updated_at timestamp, price string`,
    hints: { x: 'person.fullName', y: 'username', updated_at: { range: ['2010-01-01', '2011-01-01'] } },
  });
  const claims = [
    "email_address LIKE regexp_replace(lower(firstName), '[^a-z]', '', 'g') || '.%@example.___'",
    "x = firstName || ' ' || LAST_NAME",
    'y[1] = lower(firstName[1])',
    "age = date_sub('year', dob, DATE '2024-12-31')",
    "date_sub('year', dob, hire_date) >= 18",
    "updated_at BETWEEN created_at AND '2011-01-01'",
    "regexp_full_match(price, '\\d+\\.\\d\\d')",
  ];
  for (const claim of claims) expect([claim, await count(`${table} WHERE ${claim}`)]).toEqual([claim, 1000]);
});

test('a hint in the options replaces one in a file, which may name columns by their last words', async () => {
  const { at } = await generating({
    'hints.yaml': 'sku: commerce.ean\nref: { values: [a] }\nnothing: none\n',
  });
  const options = { ddl: 'sku string, orderRef string, r struct<sku: string>', hintsFile: at('hints.yaml') };
  expect(await rulesOf({ ...options, hints: { 'r.sku': 'commerce.isbn' } })).toMatchObject({
    sku: 'faker: commerce.ean',
    orderRef: 'values: [a]',
    'r.sku': 'faker: commerce.isbn',
  });
  expect((await generate({ ...options, preview: 1, nKeys: 5 })).notices).toEqual([
    expect.stringMatching(/^No column matches nothing/),
    expect.stringMatching(/^--n-keys changes nothing/),
  ]);
});

test('rows that depend on today say so, and the flag that they name pins them', async () => {
  const options = { ddl: 'd date, t timestamp, dob date', preview: 20 };
  onTestFinished(() => vi.useRealTimers());
  vi.useFakeTimers({ toFake: ['Date'], now: new Date('2025-06-01T15:00:00Z') });
  const { preview, notices } = await generate(options);
  const [, maxDate] = /--max-date '(.*)'/.exec(notices.join());
  expect(maxDate).toBe('2025-06-01 00:00:00');
  vi.setSystemTime(new Date('2026-01-01'));
  expect((await generate(options)).preview).not.toEqual(preview);
  expect(await generate({ ...options, maxDate })).toMatchObject({ preview, notices: [] });
  expect((await generate({ ...options, maxDate, seed: 1 })).preview).not.toEqual(preview);
  expect((await generate({ ddl: 'n int', preview: 1 })).notices).toEqual([]);
});

test('with an output, a preview writes nothing and an explanation writes', async () => {
  const { at } = await generating();
  const options = { ddl: 'n int', output: at('t.parquet') };
  expect((await generate({ ...options, preview: 3 })).preview[0].rows).toHaveLength(3);
  expect(at.list()).toEqual([]);
  expect((await generate({ ...options, explain: true })).tables).toMatchObject([{ rows: 1000 }]);
});

const SHOP = `
CREATE TABLE users (id bigserial PRIMARY KEY, boss_id bigint REFERENCES users, email varchar(40) NOT NULL UNIQUE, full_name text,
  dob date, age int, tags text[], fine numeric(30,20), "a: b" jsonb, "null" text CHECK ("null" IN ('007', 'true', '1e3')));
CREATE TABLE orders (user_id bigint NOT NULL REFERENCES users, line smallint NOT NULL, date timestamptz, amount numeric(8,2),
  starts date, ends date CHECK (ends > starts), during daterange, PRIMARY KEY (user_id, line));`;

test.each([
  ['SQL', { ddl: SHOP, keySkewDistribution: 'zipf', locale: 'de' }],
  [
    'nested columns',
    {
      ddl: 'id long, m map<string, int>, r array<struct<name: string, email: string, b: binary>>',
      seed: 9,
      maxInt: '9007199254740993',
    },
  ],
])('the spec that is printed for %s gives the same rows, and nothing else is written', async (_, given) => {
  const { at } = await generating();
  const options = { ...given, numRecords: 50, pNull: 0.1, maxDate: '2024-12-31', format: 'jsonl' };
  const { spec } = await generate({ ...options, printSpec: true, output: at('schema/') });
  expect(at.list()).toEqual([]);
  const linesOf = ({ tables }) => tables.map(({ files }) => readFileSync(files[0], 'utf8'));
  const expected = linesOf(await generate({ ...options, output: at('schema/') }));
  expect(
    linesOf(await generate({ spec: at.write('spec.yaml', spec), format: 'jsonl', output: at('spec/') })),
  ).toEqual(expected);
});
