import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT, startNode } from './support/cli.js';
import { duckdb, text, workspace } from './support/files.js';
import { generated } from './support/specs.js';

const example = (name) => join(ROOT, 'examples', name);

test('every example has a test', () => {
  // test/readme.test.js runs shop.js, and test/tutorial.test.js the tutorial.
  expect(readdirSync(example('')).sort()).toEqual([
    'iot.yaml',
    'nested-events.yaml',
    'scale-test',
    'shop.js',
    'star.yaml',
    'tutorial',
  ]);
});

test('each of 100,000 devices keeps its attributes in all its events', async () => {
  // bench/generate.js writes all 20 million.
  const db = await generated(example('iot.yaml'), { numRecords: 2_000_000 });
  expect(
    await db.facts(`SELECT sum(n), count(*), count(DISTINCT device_id), count(DISTINCT country)
    FROM (SELECT device_id, country, manufacturer, model, count(*) AS n FROM events GROUP BY ALL)`),
  ).toEqual([2_000_000, 100_000, 100_000, 19]);
});

test('the JSON payload of a click is its nested columns', async () => {
  const db = await generated(example('nested-events.yaml'));
  expect(
    await db.facts(`SELECT count(*) FILTER ((payload ->> '$.user.city') = user.city AND (payload ->> '$.path') = path
      AND json_array_length(payload, '$.basket') = len(basket)), min(len(basket)), max(len(basket)), max(cardinality(experiments)),
      count(DISTINCT user) = count(DISTINCT user.id) FROM clicks`),
  ).toEqual([100_000, 0, 5, 3, true]);
});

test('sales join their dimensions, but for the orphans', async () => {
  const db = await generated(example('star.yaml'));
  const [all, known, named] = await db.facts(`SELECT count(*), count(c.customer_key), count(s.customer_key)
    FROM sales s JOIN dates USING (date_key) JOIN stores USING (store_key) JOIN products USING (product_key)
    LEFT JOIN customers c ON c.customer_key = s.customer_key WHERE amount = quantity * unit_price`);
  expect(all).toBe(1_000_000);
  expect(1 - known / named).toBeCloseTo(0.02, 3);
});

test('the scale test runs its queries, on keys that overlap by 99, 90 and 50%', async () => {
  const at = workspace();
  const { code, stdout, stderr } = await startNode([example('scale-test/run.js'), at('out'), '0.1']).done;
  expect([
    code,
    stderr,
    stdout.match(/ ms /g).length,
    at.list('out').filter((name) => name.endsWith('.parquet')).length,
  ]).toEqual([0, '', 8, 7]);
  const db = await duckdb();
  const keys = (table, columns) => `SELECT ${columns} FROM ${text(at('out', table, '*.parquet'))}`;
  const common = (a, b, columns) => db.count(`(${keys(a, columns)} INTERSECT ${keys(b, columns)})`);
  const wide = 'key_text, key_day, key_number';
  expect([
    await common('facts', 'flat_99', 'key'),
    await common('facts', 'skewed_90', 'key'),
    await common('wide_facts', 'wide_90', wide),
    await common('wide_facts', 'wide_skewed_50', wide),
  ]).toEqual([990, 900, 900, 500]);
});
