import { commonSql } from '../../src/engines/lowering/idioms.js';
import { cast, nodesIn, shared, native, type Expr } from '../../src/plan/expr.js';
import { isExactNumeric, isNested, type ColumnType } from '../../src/schema/types.js';

/** Its message names what has no counterpart on the other engines. */
export class Untranslatable extends Error {}

/** A part of the user's expression, with the type that DuckDB gives it. */
export interface Term {
  type: ColumnType;
  /** Fails for an interval, which only a date or a timestamp can take. */
  expr: () => Expr;
  /** DuckDB's text of a constant. */
  constant?: string | null;
  span?: { months: number; micros: Expr };
}

/** Undefined where it does not apply to these operands. */
export type Translation = (operands: Term[], result: ColumnType) => Expr | undefined;
export type Templates = string | [spark: string, bigquery: string];

export function both(type: ColumnType, templates: Templates, ...args: (Expr | string | number)[]): Expr {
  if (typeof templates === 'string') return commonSql(type, templates, ...args);
  return native(type, { spark: templates[0], bigquery: templates[1] }, ...args);
}

/** Past so many nodes an operand is computed once, so that texts which repeat it cannot multiply. */
const MOST_REPEATED = 40;

export const as = (term: Term, type: ColumnType): Expr => cast(term.expr(), type);
export const repeatable = (expr: Expr): Expr =>
  nodesIn([expr]).length > MOST_REPEATED ? shared(expr) : expr;

/** SQL for Spark and BigQuery, whose value is then given the type that DuckDB's has. */
export function applied(result: ColumnType, templates: Templates, ...operands: (Expr | string)[]): Expr {
  const isRepeated = (index: number): boolean =>
    [templates].flat().some((text) => text.split(`$${index}`).length > 2);
  const args = operands.map((one, index) =>
    typeof one !== 'string' && isRepeated(index) ? repeatable(one) : one,
  );
  const value = both(result, templates, ...args);
  return value.node === 'sql' ? cast({ ...value, lacks: {} }, result) : value;
}

/** The one type in which DuckDB compares them. Text is a literal of whatever type stands beside it. */
export function comparable(terms: Term[]): Expr[] {
  const types = terms.filter(({ constant }) => constant !== null).map(({ type }) => type);
  const find = (kind: ColumnType['kind']): ColumnType | undefined => types.find((type) => type.kind === kind);
  const common = find('timestamp') ?? find('float') ?? types.find(({ kind }) => kind !== 'text') ?? types[0];
  if (common && isNested(common)) throw new Untranslatable('a comparison of nested values');
  return terms.map((term) =>
    !common || (isExactNumeric(term.type) && isExactNumeric(common) && term.constant !== null)
      ? term.expr()
      : as(term, common),
  );
}
