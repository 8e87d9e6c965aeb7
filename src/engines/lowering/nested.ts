// Builds the expressions that take a list, map or struct apart on Spark and BigQuery, so that each value inside it can
// be converted as DuckDB would convert it.

import { each, positionAt, shared, type Expr } from '../../plan/expr.js';
import { BIGINT, isCollection, TEXT, type ColumnType, type TypeOf } from '../../schema/types.js';
import { commonSql, idiom, type Idiom } from './idioms.js';

/** A nesting depth beyond that of any list in a plan, so that the loops made here get variables of their own. */
export const INNERMOST = 1000;

export function fieldsOf(value: Expr, { fields }: TypeOf<'struct'>): { name: string; value: Expr }[] {
  return fields.map(({ name, type }) => ({ name, value: idiom(type, ['field', name], value) }));
}

/** A list of what `make` gives for each element of a list, or for each value and key of a map. */
export function eachPart(
  whole: Expr,
  type: TypeOf<'list' | 'map'>,
  level: number,
  make: (item: Expr, key: Expr | undefined) => Expr,
): Expr {
  const place = positionAt(INNERMOST + level);
  const at = (of: ColumnType, name: Idiom): Expr => idiom(of, name, whole, place);
  const item =
    type.kind === 'list'
      ? make(at(type.element, isCollection(type.element) ? 'nestedElement' : 'element'), undefined)
      : make(at(type.value, 'mapValue'), at(type.key, 'mapKey'));
  return each(place, idiom(BIGINT, 'size', whole), item);
}

/** Gives null if the value is null, and else what `make` gives. `make` may use the value many times. */
export function unlessNull(given: Expr, make: (value: Expr) => Expr): Expr {
  const value = shared(given);
  const made = make(value);
  return commonSql(made.type, 'IF($0 IS NULL, NULL, $1)', value, made);
}

export function joined(texts: Expr, separator: string): Expr {
  return idiom(TEXT, 'joinTexts', texts, separator);
}
