// Checks, before any row is made, that an engine can compute every column of the plans, and names the first
// column that it cannot.

import { compile, UnsupportedByEngine, type Dialect } from '../dialect/dialect.js';
import { InputError } from '../errors/input-error.js';
import { counted, quoted } from '../errors/wording.js';
import { nodesIn } from '../plan/expr.js';
import type { Plan, PlannedColumn } from '../plan/plan.js';
import { fullName } from '../schema/types.js';
import { typesIn } from './lowering/representation.js';

export function usesUserSql({ value }: PlannedColumn): boolean {
  return nodesIn([value]).some((expr) => expr.node === 'sql' && expr.lacks);
}

/** The obstacles of any engine that runs outside keytwin's process and has only microseconds. */
export function externalObstacleIn(column: PlannedColumn): string | undefined {
  const { value, role } = column;
  if (nodesIn([value]).some(({ node }) => node === 'plugin'))
    return 'it needs a plug-in, which runs only in the embedded engine. Use --engine duckdb, with --shard to spread the work.';
  // The timestamps that keytwin generates are whole microseconds, whatever their type.
  const isFromUser = role === 'kept' || role === 'given' || usesUserSql(column);
  return isFromUser && typesIn(value.type).some((type) => type.kind === 'timestamp' && type.precision > 6)
    ? 'it may hold nanoseconds, and the engine has only microseconds. Use --engine duckdb.'
    : undefined;
}

function printingError(dialect: Dialect, { value }: PlannedColumn): string | undefined {
  try {
    compile(dialect, [value], '');
    return undefined;
  } catch (error) {
    if (error instanceof UnsupportedByEngine) return error.message;
    throw error;
  }
}

function sqlBytes(dialect: Dialect, columns: PlannedColumn[]): number {
  const exprs = columns.map(({ value }) => value);
  const { values, from } = compile(dialect, exprs, '');
  return Buffer.byteLength(from + values.join());
}

/** Fails, naming the table and the column, if the engine cannot make some value of the plans. */
export function refuseUnsupported(plans: readonly Plan[], dialect: Dialect): void {
  const { name: engine, maxValuesBytes } = dialect;
  for (const plan of plans) {
    const refuse = ({ name }: PlannedColumn, why: string): never => {
      throw new InputError(`${engine} cannot make the column ${quoted(name)} of ${fullName(plan)}: ${why}`);
    };
    for (const column of plan.columns) {
      const obstacle = dialect.obstacleIn?.(column) ?? printingError(dialect, column);
      if (obstacle !== undefined) refuse(column, obstacle);
    }
    if (maxValuesBytes === undefined) continue;
    const length = sqlBytes(dialect, plan.columns);
    if (length <= maxValuesBytes) continue;
    const [own, longest] = plan.columns
      .map((column) => [sqlBytes(dialect, [column]), column] as const)
      .reduce((a, b) => (b[0] > a[0] ? b : a));
    refuse(
      longest,
      `it takes ${counted(own, 'byte')} of SQL and the table ${counted(length, 'byte')}, and a query has room for ${counted(maxValuesBytes, 'byte')}. Give it fewer values, or the table fewer columns.`,
    );
  }
}
