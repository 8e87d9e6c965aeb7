// One suite for all engines, and so one file: starting Spark costs more than most of its queries.
import { afterAll, describe, expect, inject, test } from 'vitest';
import { openEngines } from '../support/engines.js';
import { SPARK_HOME } from '../support/spark.js';
import { GROUPS, NUMBERS } from './expressions.js';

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
