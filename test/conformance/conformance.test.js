// One suite for all engines, and so one file: starting Spark costs more than most of its queries.
import { isDeepStrictEqual } from 'node:util';
import { afterAll, describe, expect, inject, test } from 'vitest';
import { openEngines } from '../support/engines.js';
import { plansOf, tableOf } from '../support/plans.js';
import { SPARK_HOME } from '../support/spark.js';
import { GROUPS, NUMBERS } from './expressions.js';
import { DISTRIBUTIONS, SPECS } from './specs.js';
import { COLUMNS, OWN, SINGLE } from './texts.js';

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

const withTexts = (texts) =>
  tableOf({
    ...Object.fromEntries(Object.entries(COLUMNS).map(([name, column]) => [name, { ...column, omit: true }])),
    ...Object.fromEntries(texts.map((expr) => [expr.spark ?? expr, { expr }])),
  });
const TABLES = {
  ...SPECS,
  ...Object.fromEntries(
    Object.entries(SINGLE).map(([name, texts]) => [`single texts on ${name}`, withTexts(texts)]),
  ),
  'a text for each engine': withTexts(OWN),
};
const planOf = once(async (name) => (await plansOf(TABLES[name]))[0]);

/** The first rows, the last, and some from all over the table. */
function sampleOf({ rows }) {
  const spread = Array.from({ length: 60 }, (_, index) => Math.floor(((index + 1) * rows) / 61));
  return [...new Set([...NUMBERS, ...spread, rows - 1])];
}

describe.each(Object.keys(TABLES))('%s', (name) => {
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
