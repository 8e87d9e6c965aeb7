import { InputError } from '../errors/input-error.js';
import { counted, quoted } from '../errors/wording.js';
import { nodesIn, type EngineName } from '../plan/expr.js';
import type { Plan, PlannedColumn } from '../plan/plan.js';
import { fullName, type ColumnType } from '../schema/types.js';
import { bigquery } from '../../backends/bigquery/sql/dialect.js';
import { isBoxed } from '../../backends/bigquery/sql/types.js';
import { compile, Unable, type Dialect } from '../dialect/dialect.js';
import { duckdbDialect } from '../duckdb/dialect.js';
import { typesIn } from './lowering/held.js';
import { spark } from '../../backends/spark/sql/dialect.js';

export const DIALECTS: Record<EngineName, Dialect> = { duckdb: duckdbDialect, spark, bigquery };

/** Of BigQuery's 1,024,000 characters. The rest is for the statement around the values. */
const MOST_TEXT = 900_000;

const usesSql = ({ value }: PlannedColumn): boolean =>
  nodesIn([value]).some((expr) => expr.node === 'sql' && expr.lacks);

function obstacleIn(column: PlannedColumn, engine: EngineName): string | undefined {
  const { value, role } = column;
  if (engine !== 'duckdb') {
    if (nodesIn([value]).some(({ node }) => node === 'plugin'))
      return 'it needs a plug-in, which runs only in the embedded engine. Use --engine duckdb, with --shard to spread the work.';
    const types = typesIn(value.type);
    // keytwin's own timestamps are whole microseconds, whatever their type.
    const isForeign = role === 'kept' || role === 'given' || usesSql(column);
    if (isForeign && types.some((type) => type.kind === 'timestamp' && type.precision > 6))
      return 'it may hold nanoseconds, and the engine has only microseconds. Use --engine duckdb.';
    // Whether the user's own SQL puts a null in an array shows only when it runs.
    if (engine === 'bigquery' && !usesSql(column) && types.some(holdsNullElements))
      return 'an array there cannot hold a null. Give its elements no nulls, or put each in a struct.';
  }
  try {
    compile(DIALECTS[engine], [value], '');
    return undefined;
  } catch (error) {
    if (error instanceof Unable) return error.message;
    throw error;
  }
}

/** A list in a list lies in a struct, which may hold a null. */
function holdsNullElements(type: ColumnType): boolean {
  return type.kind === 'list' && type.holdsNulls === true && !isBoxed(type.element);
}

function lengthOf(columns: PlannedColumn[]): number {
  const { values, from } = compile(
    bigquery,
    columns.map(({ value }) => value),
    '',
  );
  return Buffer.byteLength(from + values.join());
}

/** Fails, by table and column, if the engine cannot make some value of the plans. */
export function refuseUnable(plans: readonly Plan[], engine: EngineName): void {
  for (const plan of plans) {
    const refuse = ({ name }: PlannedColumn, why: string): never => {
      throw new InputError(`${engine} cannot make the column ${quoted(name)} of ${fullName(plan)}: ${why}`);
    };
    for (const column of plan.columns) {
      const obstacle = obstacleIn(column, engine);
      if (obstacle !== undefined) refuse(column, obstacle);
    }
    const length = engine === 'bigquery' ? lengthOf(plan.columns) : 0;
    if (length <= MOST_TEXT) continue;
    const [own, longest] = plan.columns
      .map((column) => [lengthOf([column]), column] as const)
      .reduce((a, b) => (b[0] > a[0] ? b : a));
    refuse(
      longest,
      `it takes ${counted(own, 'byte')} of SQL and the table ${counted(length, 'byte')}, and a query has room for ${counted(MOST_TEXT, 'byte')}. Give it fewer values, or the table fewer columns.`,
    );
  }
}
