// Casts a column's values to a type that the output dictates, as an Avro schema or an existing BigQuery table does.
// The cast is checked row by row in DuckDB, so a value that does not fit stops the run and is never changed silently.
import { literal } from '../duckdb/quote.js';
import { asText } from '../duckdb/text.js';
import { toDuckdb } from '../duckdb/types.js';
import { InputError, messageOf } from '../errors/input-error.js';
import { quoted } from '../errors/wording.js';
import type { Plan, PlannedColumn } from '../plan/plan.js';
import { isNested, type ColumnType } from '../schema/types.js';

/** A column whose type the output dictates. */
export interface TargetColumn {
  type: ColumnType;
  nullable: boolean;
  /** For errors, as in "INT64 in shop.sales". */
  description: string;
  /** Returns SQL for the nearest value that the target holds, if the target is coarser than `type`. */
  rounded?: (value: string) => string;
}

/** Marks the messages that the SQL below raises, so that they can be found in DuckDB's error. */
const MISFIT = 'keytwin misfit: ';

function converted(from: ColumnType, to: ColumnType, value: string): string {
  if (toDuckdb(from) === toDuckdb(to)) return value;
  if (to.kind === 'text') return isNested(from) ? `CAST(to_json(${value}) AS VARCHAR)` : asText(from, value);
  return `TRY_CAST(${value} AS ${toDuckdb(to)})`;
}

/** The end of a sentence of advice, for a column whose type keytwin chose and which does not fit its target. */
export function keyTypeAdvice({ isGenerated }: Plan): string {
  return isGenerated
    ? ", or change the column's type in the schema or spec"
    : ', or keep the types of keys with --keys dense';
}

/** Returns SQL for a value in the target's type. It fails the query if a value would be lost, or a key changed. */
export function castToTarget(plan: Plan, column: PlannedColumn, value: string, target: TargetColumn): string {
  const from = column.value.type;
  const cast = converted(from, target.type, value);
  const result = target.rounded?.(cast) ?? cast;
  const fail = (problem: string): string =>
    `error(${literal(`${MISFIT}${quoted(column.name)} ${problem}.`)})`;
  const cases: string[] = [];
  if (!target.nullable && column.nullable)
    cases.push(
      `WHEN ${value} IS NULL THEN ${fail(`has NULLs, which ${target.description} does not allow. Make it nullable`)}`,
    );
  if (result !== value && target.type.kind !== 'text') {
    const isLost =
      column.role === 'key' || column.role === 'kept'
        ? `TRY_CAST(${result} AS ${toDuckdb(from)}) IS DISTINCT FROM ${value}`
        : `${value} IS NOT NULL AND ${result} IS NULL`;
    const advice = plan.isGenerated || column.declared === undefined ? keyTypeAdvice(plan) : '';
    cases.push(
      `WHEN ${isLost} THEN ${fail(`has ${toDuckdb(from)} values that ${target.description} cannot hold. Change that type${advice}`)}`,
    );
  }
  return cases.length === 0 ? result : `CASE ${cases.join(' ')} ELSE ${result} END`;
}

/** Turns the DuckDB error that a cast of `castToTarget` raised into an InputError, and returns any other as it is. */
export function explainCastError(error: unknown): unknown {
  const problem = messageOf(error).split('\n')[0]?.split(MISFIT)[1];
  return problem === undefined ? error : new InputError(problem);
}
