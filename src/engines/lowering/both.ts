import { native, type Expr } from '../../plan/expr.js';
import type { ColumnType } from '../../schema/types.js';

type Operand = Expr | string | number;

/** SQL that reads the same on Spark and BigQuery, or one text for each. `$0` stands for the first operand. */
export function both(
  type: ColumnType,
  sql: string | [spark: string, bigquery: string],
  ...operands: Operand[]
): Expr {
  const [spark, bigquery] = typeof sql === 'string' ? [sql, sql] : sql;
  return native(type, { spark, bigquery }, ...operands);
}

/** One expression for Spark and another for BigQuery. */
export function either(spark: Expr, bigquery: Expr): Expr {
  return both(spark.type, ['$0', '$1'], spark, bigquery);
}

/** The same value under a type that the engine holds alike. */
export function retyped(value: Expr, type: ColumnType): Expr {
  return both(type, '$0', value);
}
