import { each, positionAt, shared, type Expr } from '../../plan/expr.js';
import { BIGINT, TEXT, type ColumnType, type TypeOf } from '../../schema/types.js';
import { identifier as forBigQuery } from '../../../backends/bigquery/sql/quote.js';
import { isBoxed } from '../../../backends/bigquery/sql/types.js';
import { literal } from '../../../backends/spark/sql/quote.js';
import { both } from './both.js';

/** Deeper than any list of a plan, so that lists made here lie inside those. */
export const INNERMOST = 1000;

export function fieldsOf(value: Expr, { fields }: TypeOf<'struct'>): { name: string; value: Expr }[] {
  return fields.map(({ name, type }) => ({
    name,
    // As pieces, since a name may hold what a template takes for an operand.
    value: {
      node: 'sql',
      type,
      args: [value],
      texts: { spark: [0, `[${literal(name)}]`], bigquery: [0, `.${forBigQuery(name)}`] },
    },
  }));
}

/** A list of what `make` gives for each element of a list, or for each value and key of a map. */
export function eachPart(
  whole: Expr,
  type: TypeOf<'list' | 'map'>,
  level: number,
  make: (item: Expr, key: Expr | undefined) => Expr,
): Expr {
  const place = positionAt(INNERMOST + level);
  const at = (of: ColumnType, spark: string, path: string): Expr =>
    both(of, [`${spark}[CAST($1 AS INT)]`, `$0[OFFSET($1)]${path}`], whole, place);
  const item =
    type.kind === 'list'
      ? make(at(type.element, '$0', isBoxed(type.element) ? '.element' : ''), undefined)
      : make(at(type.value, 'map_values($0)', '.value'), at(type.key, 'map_keys($0)', '.key'));
  return each(place, both(BIGINT, ['size($0)', 'ARRAY_LENGTH($0)'], whole), item);
}

/** Null if the value is, else what `make` gives. It may use the value many times. */
export function unlessNull(given: Expr, make: (value: Expr) => Expr): Expr {
  const value = shared(given);
  const made = make(value);
  return both(made.type, 'IF($0 IS NULL, NULL, $1)', value, made);
}

export function joined(texts: Expr, separator: string): Expr {
  return both(TEXT, ['array_join($0, $1)', 'ARRAY_TO_STRING($0, $1)'], texts, separator);
}
