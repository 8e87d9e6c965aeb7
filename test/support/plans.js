import { planSpec } from '../../dist/generator/plans.js';
import { findTables } from '../../dist/generator/find-tables.js';
import { withDuckDb } from '../../dist/src/duckdb/duckdb.js';
import { fullName } from '../../dist/src/schema/types.js';

/** The plans that `generate` would run with these options. */
export function plansOf(options, engine) {
  if (!engine) return withDuckDb({ threads: 1 }, (own) => plansOf(options, own));
  return findTables(engine, options).then(
    async (found) =>
      (await planSpec(engine, await found.describe(), found.tables.map(fullName), options)).plans,
  );
}

/** Options for a table `t` of these columns. */
export function tableOf(columns, rows = 1000) {
  return { spec: { seed: 1, now: '2025-03-01 12:00:00', tables: { t: { rows, columns } } } };
}
