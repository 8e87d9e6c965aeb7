// Registers the plug-ins of a spec, which are the user's JavaScript functions, as scalar functions in DuckDB.

import { BIGINT, DuckDBScalarFunction, VARCHAR } from '@duckdb/node-api';
import { nodesIn, type Expr } from '../plan/expr.js';
import type { DuckDb } from './duckdb.js';

/** Defines the plug-ins in the expressions. Each is called for a vector of rows at a time. */
export async function definePlugins(duckdb: DuckDb, exprs: readonly Expr[]): Promise<void> {
  for (const node of nodesIn(exprs)) {
    if (node.node !== 'plugin') continue;
    await duckdb.define(node.name, (fail) =>
      DuckDBScalarFunction.create({
        name: node.name,
        parameterTypes: node.args.map(() => BIGINT),
        returnType: VARCHAR,
        mainFunction(info, input, output) {
          const columns = node.args.map((_, index) => input.getColumnVector(index));
          try {
            for (let row = 0; row < input.rowCount; row++)
              output.setItem(row, node.run(columns.map((column) => column.getItem(row) as bigint | null)));
            output.flush();
          } catch (error) {
            info.setError(fail(error));
          }
        },
      }),
    );
  }
}
