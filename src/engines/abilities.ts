import { InputError } from '../errors/input-error.js';
import { quoted } from '../errors/wording.js';
import { nodesIn, type EngineName } from '../plan/expr.js';
import type { Plan, PlannedColumn } from '../plan/plan.js';
import { fullName } from '../schema/types.js';
import { bigquery } from './bigquery/dialect.js';
import { compile, Unable, type Dialect } from './dialect.js';
import { duckdb } from './duckdb/dialect.js';
import { spark } from './spark/dialect.js';

export const DIALECTS: Record<EngineName, Dialect> = { duckdb, spark, bigquery };

function obstacleIn({ value }: PlannedColumn, engine: EngineName): string | undefined {
  if (engine !== 'duckdb' && nodesIn([value]).some(({ node }) => node === 'plugin'))
    return 'it needs a plug-in, which runs only in the embedded engine. Use --engine duckdb, with --shard to spread the work.';
  try {
    compile(DIALECTS[engine], [value], '');
    return undefined;
  } catch (error) {
    if (error instanceof Unable) return error.message;
    throw error;
  }
}

/** Fails, by table and column, if the engine cannot make some value of the plans. */
export function refuseUnable(plans: readonly Plan[], engine: EngineName): void {
  for (const plan of plans)
    for (const column of plan.columns) {
      const obstacle = obstacleIn(column, engine);
      if (obstacle !== undefined)
        throw new InputError(
          `${engine} cannot make the column ${quoted(column.name)} of ${fullName(plan)}: ${obstacle}`,
        );
    }
}
