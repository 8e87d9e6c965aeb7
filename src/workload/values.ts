// The expression tree on which a workload is analysed. A Value is a query's expression after name resolution, with
// every alias, CTE and subquery replaced by what it computes, so that its leaves are base columns and constants.

import { fullName, type Column, type TableName } from '../schema/types.js';

export interface QueryTable extends TableName {
  columns: Column[];
}

/** A base column, as it is read through one mention of its table in a query. */
export interface ColumnValue {
  kind: 'column';
  table: QueryTable;
  column: Column;
  /** Identifies that mention. In a self-join, columns share it only if they come from the same row. */
  row: symbol;
}

export interface Constant {
  kind: 'constant';
  text: string | null;
  /** DuckDB's name for its type. */
  type: string;
  readsClock?: boolean;
}

/** An operator or a function. CASE is `if`, BETWEEN is `and`, and a cast is `cast` with the type as a last argument. */
export interface Call {
  kind: 'call' | 'aggregate';
  name: string;
  args: Value[];
  isDistinct?: boolean;
}

export type Value =
  | ColumnValue
  | Constant
  | Call
  /** One of several values, as a column of a UNION is. */
  | { kind: 'either'; args: Value[] }
  | { kind: 'unknown'; what: string };

/**
 * What one clause requires of the twin for its counts to be the source's: that a predicate holds for as many rows,
 * or that a grouping expression has the same groups.
 */
export interface Requirement {
  of: 'predicate' | 'grouping';
  value: Value;
  /**
   * The clause's keyword, for reports. Absent where it does not decide the counts, as for a CASE in the select
   * list.
   */
  clause?: string;
}

export const AGGREGATES =
  /^(count(_star|_if)?|sum|avg|mean|min|max|median|mode|every|any_value|first|last|arg_(min|max)|corr|list|(stddev|var|covar|regr|percentile|quantile|approx|bool|bit)(_\w+)?|variance|\w+_agg|group_concat)$/;

export const call = (name: string, ...args: Value[]): Call => ({ kind: 'call', name, args });

export const textConstant = (text: string | null): Constant => ({ kind: 'constant', text, type: 'VARCHAR' });

export function columnsIn(value: Value): ColumnValue[] {
  return value.kind === 'column' ? [value] : 'args' in value ? value.args.flatMap(columnsIn) : [];
}

export function qualifiedName({ table, column }: ColumnValue): string {
  return `${fullName(table)}.${column.name}`;
}

const INFIX: Record<string, string | undefined> = {
  '~~': 'LIKE',
  '~~*': 'ILIKE',
  '!~~': 'NOT LIKE',
  '!~~*': 'NOT ILIKE',
  and: 'AND',
  or: 'OR',
  same: 'IS NOT DISTINCT FROM',
};
const DEEPEST = 4;

/** Prints a value for a report, roughly as the query wrote it. */
export function printValue(value: Value, depth = 0, isInner = false): string {
  if (value.kind === 'column') return value.column.name;
  if (value.kind === 'unknown') return value.what;
  if (value.kind === 'constant') {
    if (value.text === null) return 'NULL';
    return /INT(EGER)?$|DECIMAL|DOUBLE/.test(value.type) ? String(Number(value.text)) : `'${value.text}'`;
  }
  if (value.kind === 'either') return value.args[0] ? printValue(value.args[0], depth, isInner) : '…';
  if (depth > DEEPEST) return '…';
  const infix = INFIX[value.name] ?? (/^\W/.test(value.name) ? value.name : undefined);
  const args = value.args.slice(0, 4).map((arg) => printValue(arg, depth + 1, infix !== undefined));
  if (value.name === 'cast') return `CAST(${args[0]} AS ${args[1]?.replaceAll("'", '')})`;
  if (infix === undefined || args.length < 2)
    return `${value.name.replace('_star', '')}(${args.join(', ') || (value.kind === 'aggregate' ? '*' : '')})`;
  return depth > 1 && isInner ? `(${args.join(` ${infix} `)})` : args.join(` ${infix} `);
}
