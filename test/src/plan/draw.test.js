import { expect, test } from 'vitest';
import { withDuckDb } from '../../../src/duckdb/duckdb.ts';
import { openRows } from '../../../src/duckdb/rows.ts';
import { drawBelow, lanesOf, permute, wideDraw, withNulls } from '../../../src/plan/draw.ts';
import { add } from '../../../src/plan/expr.ts';
import { ROW } from '../../../src/plan/plan.ts';

const lanes = lanesOf(ROW);
const at = (...path) => ({ lanes, path });

/** Runs `query` over a table `t` of these expressions, as `column_0`, `column_1`, … */
function evaluate(values, rows, query) {
  const plan = { table: 't', rows, source: { kind: 'range' }, columns: values.map((value) => ({ value })) };
  return withDuckDb({}, async (engine) => {
    const shard = (await openRows(engine, plan)).query({ start: 0, end: rows });
    return Object.values(await engine.row(`WITH t AS (${shard}) ${query}`)).map(Number);
  });
}

// The 0.1% and 99.9% points of chi-square with 99 degrees of freedom.
const [LOW, HIGH] = [61.14, 148.23];

test.each([
  ['one column is uniform', [drawBelow(100, at('a'))]],
  ['two columns are independent', [drawBelow(10, at('a')), drawBelow(10, at('b'))]],
  ['two seeds are independent', [drawBelow(10, at(1, 'a')), drawBelow(10, at(2, 'a'))]],
  [
    'neighbouring rows are independent',
    [drawBelow(10, at('a')), drawBelow(10, { lanes: lanesOf(add(ROW, 1)), path: ['a'] })],
  ],
  [
    'rows 2^32 apart are independent',
    [drawBelow(10, at('a')), drawBelow(10, { lanes: lanesOf(add(ROW, 2 ** 32)), path: ['a'] })],
  ],
])('%s', async (_, values) => {
  const [cells, chiSquare] = await evaluate(
    values,
    1_000_000,
    'SELECT count(*) AS cells, sum((n - 10000) ** 2 / 10000) FROM (SELECT *, count(*) AS n FROM t GROUP BY ALL)',
  );
  expect(cells).toBe(100);
  expect(chiSquare).toBeGreaterThan(LOW);
  expect(chiSquare).toBeLessThan(HIGH);
});

test('draws do not overflow at the largest row numbers', async () => {
  const last = { lanes: lanesOf(add(ROW, 2n ** 63n - 100_000n)), path: ['a'] };
  expect(
    await evaluate([wideDraw(last)], 100_000, 'SELECT count(DISTINCT column_0), min(column_0) >= 0 FROM t'),
  ).toEqual([100_000, 1]);
});

test.each([1, 2, 360, 65_536, 99_991])('a permutation of %i takes each value once', async (count) => {
  const query = 'SELECT count(DISTINCT column_0), min(column_0), max(column_0) FROM t';
  expect(await evaluate([permute(ROW, count, at('a'))], count, query)).toEqual([count, 0, count - 1]);
});

test('nulls take their share, whatever the value', async () => {
  const value = withNulls(drawBelow(2, at('a')), 0.2, at('a'));
  const [present, mean] = await evaluate(
    [value],
    1_000_000,
    'SELECT count(column_0) / count(*), avg(column_0) FROM t',
  );
  expect(present).toBeCloseTo(0.8, 2);
  expect(mean).toBeCloseTo(0.5, 2);
});
