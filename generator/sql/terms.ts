// The types and building blocks that the translations of DuckDB's functions share. A term is an operand that has been
// translated, and a template is SQL for Spark and BigQuery with $0, $1 and so on for the operands.
import { commonSql } from '../../src/engines/lowering/idioms.js';
import { cast, nodesIn, shared, native, type Expr } from '../../src/plan/expr.js';
import { isExactNumeric, isNested, type ColumnType } from '../../src/schema/types.js';

/** The message names the construct that has no counterpart on the other engines. */
export class Untranslatable extends Error {}

/** A part of the user's expression, with the type that DuckDB gives it. */
export interface Term {
  type: ColumnType;
  /** This throws for an interval, which can only be added to a date or a timestamp, by way of `span`. */
  expr: () => Expr;
  /** If the term is a constant, this is its value as DuckDB prints it. */
  constant?: string | null;
  span?: { months: number; micros: Expr };
}

/** A translation returns undefined if it does not apply to the operands. */
export type Translation = (operands: Term[], result: ColumnType) => Expr | undefined;
export type Templates = string | [spark: string, bigquery: string];

export function engineSql(type: ColumnType, templates: Templates, ...args: (Expr | string | number)[]): Expr {
  if (typeof templates === 'string') return commonSql(type, templates, ...args);
  return native(type, { spark: templates[0], bigquery: templates[1] }, ...args);
}

/**
 * An operand with more nodes than this is computed once. Otherwise nested templates that repeat it grow exponentially.
 */
const MAX_REPEATED_NODES = 40;

export const castTo = (term: Term, type: ColumnType): Expr => cast(term.expr(), type);
export const repeatable = (expr: Expr): Expr =>
  nodesIn([expr]).length > MAX_REPEATED_NODES ? shared(expr) : expr;

/** Fills in a template, and casts its value to `result`, the type that DuckDB gives the same expression. */
export function fromTemplate(result: ColumnType, templates: Templates, ...operands: (Expr | string)[]): Expr {
  const isRepeated = (index: number): boolean =>
    [templates].flat().some((text) => text.split(`$${index}`).length > 2);
  const args = operands.map((one, index) =>
    typeof one !== 'string' && isRepeated(index) ? repeatable(one) : one,
  );
  const value = engineSql(result, templates, ...args);
  return value.node === 'sql' ? cast({ ...value, lacks: {} }, result) : value;
}

/** Casts terms to the type in which DuckDB compares them. Text is read as a literal of the other operand's type. */
export function comparable(terms: Term[]): Expr[] {
  const types = terms.filter(({ constant }) => constant !== null).map(({ type }) => type);
  const find = (kind: ColumnType['kind']): ColumnType | undefined => types.find((type) => type.kind === kind);
  const common = find('timestamp') ?? find('float') ?? types.find(({ kind }) => kind !== 'text') ?? types[0];
  if (common && isNested(common)) throw new Untranslatable('a comparison of nested values');
  return terms.map((term) =>
    !common || (isExactNumeric(term.type) && isExactNumeric(common) && term.constant !== null)
      ? term.expr()
      : castTo(term, common),
  );
}
