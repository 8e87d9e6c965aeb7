// One suite for all engines, and so one file: starting Spark costs more than most of its queries.
import { readFileSync } from 'node:fs';
import { isDeepStrictEqual } from 'node:util';
import { afterAll, describe, expect, inject, test } from 'vitest';
import { nodesIn } from '../../dist/src/plan/expr.js';
import { DIALECTS } from '../support/dialects.js';
import { openEngines, queryOf } from '../support/engines.js';
import { plansOf, tableOf } from '../support/plans.js';
import { SPARK_HOME } from '../support/spark.js';
import { BASES, BOUNDED } from './bounds.js';
import { AWKWARD, GROUPS, NUMBERS } from './expressions.js';
import { SPECS } from './specs.js';

const engines = openEngines();
afterAll(engines.close);

const PRESENT = { duckdb: true, spark: SPARK_HOME, bigquery: inject('services').zetasql };

function once(compute) {
  const results = new Map();
  return (key) => results.get(key) ?? results.set(key, compute(key)).get(key);
}

describe.each(Object.entries(GROUPS))('%s', (_, cases) => {
  const exprs = Object.values(cases).map(([expr]) => expr);
  const columnsOn = once((engine) => engines.columns(engine, exprs, NUMBERS));
  for (const engine of Object.keys(PRESENT))
    for (const [index, [name, [, expected]]] of Object.entries(cases).entries())
      test.skipIf(!PRESENT[engine])(`${name} on ${engine}`, async () => {
        const values = (await columnsOn(engine))[index];
        expect(values.slice(0, expected.length)).toEqual(expected);
        expect(values).toEqual((await columnsOn('duckdb'))[index]);
      });
});

const planOf = once(async (name) => (await plansOf(SPECS[name]))[0]);

/** The first rows, the last, and some from all over the table. */
function sampleOf({ rows }) {
  const spread = Array.from({ length: 60 }, (_, index) => Math.floor(((index + 1) * rows) / 61));
  return [...new Set([...NUMBERS, ...spread, rows - 1])];
}

describe.each(Object.keys(SPECS))('%s', (name) => {
  const rowsOn = once(async (engine) => {
    const plan = await planOf(name);
    const columns = await engines.columns(
      engine,
      plan.columns.map(({ value }) => value),
      sampleOf(plan),
    );
    return Object.fromEntries(plan.columns.map((column, index) => [column.name, columns[index]]));
  });
  for (const engine of ['spark', 'bigquery'])
    test.skipIf(!PRESENT[engine])(`${engine} makes DuckDB's rows`, async () => {
      const [found, expected] = [await rowsOn(engine), await rowsOn('duckdb')];
      for (const [column, values] of Object.entries(expected)) {
        expect(
          values.some((value) => value !== null),
          column,
        ).toBe(true);
        const wrong = values.findIndex((value, index) => !isDeepStrictEqual(value, found[column][index]));
        expect.soft(found[column][wrong], `${column}, in row ${wrong} of the sample`).toEqual(values[wrong]);
      }
    });
});

test.skipIf(!SPARK_HOME).each(['the IoT example', 'keys and derived columns'])(
  'Spark makes no method of %s that is too long for the JVM to compile',
  async (name) => {
    const plan = await planOf(name);
    const query = queryOf(
      'spark',
      plan.columns.map(({ value }) => value),
      sampleOf(plan),
    );
    // A run reads the row number only through the columns, so no fence carries it for the query's own use.
    const { rows } = await engines.spark.query(
      `EXPLAIN CODEGEN SELECT * EXCEPT (row_number) FROM (${query})`,
    );
    const sizes = Array.from(String(rows).matchAll(/maxMethodCodeSize:(-?\d+)/g), ([, size]) => Number(size));
    expect(Math.min(...sizes)).toBeGreaterThan(0);
    expect(sizes.reduce((a, b) => Math.max(a, b))).toBeLessThanOrEqual(8000);
  },
);

describe('floating point', () => {
  const cases = Object.entries(BOUNDED);
  const columnsOn = once(async (engine) => {
    const columns = Object.fromEntries(cases.map(([, [column]], index) => [`c${index}`, column]));
    const [plan] = await plansOf(tableOf({ ...BASES, ...columns }));
    const numbers = Array.from({ length: 200 }, (_, index) => index);
    return engines.columns(
      engine,
      plan.columns.map(({ value }) => value),
      numbers,
    );
  });
  for (const engine of ['spark', 'bigquery'])
    for (const [index, [name, [, boundAt]]] of cases.entries())
      test.skipIf(!PRESENT[engine])(`${name} on ${engine} is within its bound`, async () => {
        const [found, expected] = [(await columnsOn(engine))[index], (await columnsOn('duckdb'))[index]];
        for (const [row, value] of expected.entries())
          expect(Math.abs(found[row] - value), `${found[row]} for ${value}`).toBeLessThanOrEqual(
            boundAt(value),
          );
      });
});

// What there is to cover comes from the source, so a new node, type or distribution fails here until it has a case.
describe('there is a case', () => {
  const source = (path) => readFileSync(new URL(`../../${path}`, import.meta.url), 'utf8');
  const members = (path, tag) =>
    Array.from(source(path).matchAll(new RegExp(`\\| \\{\\s+${tag}: '(\\w+)'`, 'g')), ([, name]) => name);
  const expectSame = (found, all) => expect(new Set(found)).toEqual(new Set(all));
  const nodes = nodesIn(Object.values(GROUPS).flatMap((cases) => Object.values(cases).map(([expr]) => expr)));

  test('for each node but a plug-in, which only DuckDB runs', () => {
    expectSame([...nodes.map(({ node }) => node), 'plugin'], members('src/plan/expr.ts', 'node'));
  });

  test.each(Object.keys(DIALECTS))('for each function of %s', (engine) => {
    expectSame(
      nodes.flatMap(({ fn }) => fn ?? []),
      Object.keys(DIALECTS[engine].functions),
    );
  });

  test('for each kind of type, as a column of a spec', async () => {
    const plans = [await planOf('each type'), await planOf('nested types')];
    expectSame(
      plans.flatMap(({ columns }) => columns.map(({ value }) => value.type.kind)),
      members('src/schema/types.ts', 'kind'),
    );
  });

  test('for each distribution', () => {
    const [plain, withParameters] = JSON.parse(source('spec.schema.json')).$defs.distribution.anyOf;
    expectSame(
      Object.values(SPECS['each distribution'].spec.tables.t.columns).flatMap(({ distribution }) =>
        typeof distribution === 'string' ? distribution : Object.keys(distribution),
      ),
      [...plain.enum, ...Object.keys(withParameters.properties)],
    );
  });

  test('for each awkward string, as a constant and as a choice', () => {
    for (const texts of [
      nodes.flatMap(({ node, value }) => (node === 'text' ? value : [])),
      nodes.flatMap(({ node, values }) => (node === 'pick' ? values : [])),
    ])
      expect(AWKWARD.filter((text) => !texts.includes(text))).toEqual([]);
  });
});
