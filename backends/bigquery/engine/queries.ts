// Builds the SELECT and INSERT statements that make a twin inside BigQuery, and decides how many jobs share the work.
// It also checks that an existing table can hold the twin's values. Nothing here runs a query.
import { identifier } from '../sql/quote.js';
import { toGoogleSql } from '../sql/types.js';
import type { Split, RowQuery } from '../../../src/dialect/row-queries.js';
import { clamp } from '../../../src/engines/portable/stages.js';
import { InputError } from '../../../src/errors/input-error.js';
import { quoted } from '../../../src/errors/wording.js';
import type { Plan, PlannedColumn } from '../../../src/plan/plan.js';
import { declaredType, fromBigQuery, typeOf, type Field } from '../types.js';
import { fieldFor, outline } from '../sink/encoding.js';

// With on-demand pricing, a query may use about 256 CPU seconds for each MiB that it scans, and is billed for at
// least 10 MiB. A query that generates rows without scanning a table soon exceeds that. One that reads an 8-byte row
// number for each row gets 2 ms per row.

/** Up to this many rows, a job generates its row numbers. Beyond it, the job reads them from a table. */
const MAX_ROWS_WITHOUT_SCAN = 1_000_000;
/** This keeps a job far below BigQuery's limit of six hours, and little work is lost if one fails. */
export const ROWS_PER_JOB = 1_000_000_000;
/** Jobs run one after another and each takes seconds to start, so a table gets no more unless --shards asks for them. */
export const MOST_JOBS = 1000;
/**
 * Bounds on the rows that one job expands from a histogram's tuples. A row takes a few microseconds, and the job gets
 * the minimum CPU allowance, or 10 ms for each tuple that it reads.
 */
const [LEAST_EXPANDED, EXPANDED_PER_TUPLE, MOST_EXPANDED] = [200_000_000, 1000, 10_000_000_000];

export function splitOf({ rows }: Plan, jobs: number): Split {
  return {
    jobs,
    numberings: rows / jobs > MAX_ROWS_WITHOUT_SCAN ? clamp(rows / jobs / LEAST_EXPANDED, 1, MOST_JOBS) : 0,
    expansions: (tuples) =>
      clamp(rows / clamp(tuples * EXPANDED_PER_TUPLE, LEAST_EXPANDED, MOST_EXPANDED), 1, MOST_JOBS),
  };
}

/** Whether INSERT puts every value of `own` into `field` unchanged, or else fails. */
function holdsUnchanged(field: Field, own: Field): boolean {
  const scaleOf = (one: Field): number => {
    const { type } = fromBigQuery({ ...one, mode: undefined });
    return type.kind === 'decimal' ? (type.scale ?? 0) : 0;
  };
  const numbers = ['INT64', 'NUMERIC', 'BIGNUMERIC'];
  const [from, to] = [numbers.indexOf(typeOf(own)), numbers.indexOf(typeOf(field))];
  const isWider = from >= 0 && to > from && own.mode !== 'REPEATED' && field.mode !== 'REPEATED';
  return (outline(field) === outline(own) || isWider) && scaleOf(field) >= scaleOf(own);
}

/** Fails unless each column of a table that exists takes the plan's values as they are. */
export function checkFields(plan: Plan, targets: Field[], tableName: string): void {
  for (const [index, column] of plan.columns.entries()) {
    const [field, own] = [targets[index] as Field, fieldFor(plan, column)];
    if (!holdsUnchanged(field, own))
      throw new InputError(
        `${quoted(column.name)} is ${declaredType(own)} in the twin, and ${declaredType(field)} in ${tableName}. Change that type, or choose a new table.`,
      );
  }
}

/** Converts a value that is computed as text to the type of its field. */
function castToField(plan: Plan, column: PlannedColumn, value: string): string {
  const field = fieldFor(plan, column);
  if (column.value.type.kind !== 'text' || typeOf(field) === 'STRING') return value;
  const parse = { GEOGRAPHY: 'ST_GEOGFROMTEXT', JSON: 'PARSE_JSON' }[typeOf(field)];
  return parse ? `${parse}(${value})` : `CAST(${value} AS ${toGoogleSql(column.type)})`;
}

export function twinQuery(plan: Plan, { values, from }: RowQuery): string {
  const cells = plan.columns.map(
    (column, i) => `${castToField(plan, column, values[i] ?? '')} AS ${identifier(column.name)}`,
  );
  return `SELECT\n  ${cells.join(',\n  ')}\nFROM ${from}`;
}

export function insertInto(table: string, columns: { name: string }[], select: string): string {
  return `INSERT INTO ${table} (${columns.map(({ name }) => identifier(name)).join(', ')})\n${select}`;
}
