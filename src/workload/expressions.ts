// Converts an expression of DuckDB's syntax tree to a Value, resolving its column names in a scope. It reduces
// SQL's many forms to a few: BETWEEN becomes AND, IN becomes OR, and CASE becomes nested `if` calls.

import { QueryError } from '../backend/table.js';
import { typeName } from './constants.js';
import { lookUp, type Output, type Scope } from './scope.js';
import type { Expression, QueryNode } from './parse-tree.js';
import {
  AGGREGATES,
  call,
  columnsIn,
  textConstant,
  type QueryTable,
  type Requirement,
  type Value,
} from './values.js';

export interface ResolveContext {
  scope: Scope;
  requirements: Requirement[];
  reads: Map<QueryTable, Set<string>>;
  /** Resolves a subquery. `isExists` is set where only the existence of a row counts. */
  subquery(node: QueryNode, isExists: boolean): Output[];
}

const OPERATORS: Record<string, string | undefined> = {
  COMPARE_EQUAL: '=',
  COMPARE_NOTEQUAL: '<>',
  COMPARE_LESSTHAN: '<',
  COMPARE_LESSTHANOREQUALTO: '<=',
  COMPARE_GREATERTHAN: '>',
  COMPARE_GREATERTHANOREQUALTO: '>=',
  COMPARE_DISTINCT_FROM: 'same',
  COMPARE_NOT_DISTINCT_FROM: 'same',
};

/** MySQL compares a YEAR with 1 to 69 as with 2001 to 2069, and with 70 to 99 as with 1970 to 1999. The text '0' is 2000. */
function asFullYear(literal: Value, other: Value): Value {
  if (other.kind !== 'column' || other.column.type.kind !== 'year') return literal;
  if (literal.kind !== 'constant' || !/^\d\d?$/.test(literal.text ?? '')) return literal;
  const year = Number(literal.text);
  if (year === 0 && literal.type !== 'VARCHAR') return literal;
  return { ...literal, text: String(year + (year < 70 ? 2000 : 1900)) };
}

/** A comparison. One of two rows, as in `(a, b) = (1, 2)`, becomes a comparison of each field. */
function comparison(operator: string, left: Value, right: Value): Value {
  const [a = [], b = []] = [left, right].map((side) =>
    side.kind === 'call' && side.name === 'row' ? side.args : [side],
  );
  if (a.length < 2 || a.length !== b.length)
    return call(operator, asFullYear(left, right), asFullYear(right, left));
  return call('and', ...a.map((field, index) => call(operator, field, b[index] as Value)));
}

/** The elements of the array in `= ANY (…)`, which PostgreSQL's drivers send as text such as '{1,2}'. */
function elementsOf(value: Value): Value[] {
  const [array] = value.kind === 'call' && value.name === 'unnest' ? value.args : [];
  const inner = array?.kind === 'call' && array.name === 'cast' ? array.args[0] : array;
  if (inner?.kind === 'call' && /^(array_constructor|list_value)$/.test(inner.name)) return inner.args;
  if (inner?.kind !== 'constant' || !inner.text?.startsWith('{')) return [value];
  return [...inner.text.matchAll(/"((?:[^"\\]|\\.)*)"|[^{},]+/gs)].map(([bare, text]) =>
    textConstant(text?.replace(/\\(.)/gs, '$1') ?? (/^null$/i.test(bare) ? null : bare.trim())),
  );
}

function subqueryValue(node: Expression, context: ResolveContext): Value {
  const isExists = node.subquery_type?.includes('EXISTS') ?? false;
  const values = context.subquery(node.subquery?.node as QueryNode, isExists).map(({ value }) => value);
  if (isExists) return call('exists');
  const result: Value =
    values.length === 1 ? { kind: 'either', args: values.flatMap(elementsOf) } : call('row', ...values);
  return node.child
    ? comparison(OPERATORS[node.comparison_type ?? ''] ?? '=', valueOf(node.child, context), result)
    : result;
}

function functionValue(node: Expression, context: ResolveContext): Value {
  const name = node.function_name?.toLowerCase() ?? '';
  const operands = (node.children ?? []).filter((operand) => operand.class !== 'STAR');
  const args = operands.map((operand, index): Value => {
    // Some servers name a unit as if it were a column.
    const isUnit = index === 0 && /^(timestamp|date)(diff|add)$/.test(name) && operands.length === 3;
    const unit = isUnit ? operand.column_names?.[0] : undefined;
    return unit === undefined ? valueOf(operand, context) : textConstant(unit);
  });
  const [list, item] = args;
  // DuckDB's `x IN [1, 2]`.
  if (/^(list_|array_)?contains$/.test(name) && item && list?.kind === 'call' && list.name === 'list_value')
    return call('or', ...list.args.map((element) => call('=', item, element)));
  if (node.class === 'WINDOW') {
    const partitions = (node.partitions ?? []).map((term) => valueOf(term, context));
    const orders = (node.orders ?? []).map(({ expression }) => valueOf(expression, context));
    return call(`${name} over`, ...args, ...partitions, ...orders);
  }
  if (!AGGREGATES.test(name)) return call(name, ...args);
  const filter = node.filter ? valueOf(node.filter, context) : undefined;
  if (filter) context.requirements.push({ of: 'predicate', value: filter });
  if (name === 'count' && node.distinct)
    for (const value of args) context.requirements.push({ of: 'grouping', value, clause: 'count(DISTINCT)' });
  const inputs = filter ? [call('if', filter, ...args)] : args;
  return { kind: 'aggregate', name, args: inputs, isDistinct: node.distinct };
}

/**
 * The Value of an expression. Its subqueries, CASE conditions and FILTERs add their own requirements to the
 * context.
 */
export function valueOf(node: Expression, context: ResolveContext): Value {
  if (node.folded) return { kind: 'constant', ...node.folded };
  const of = (operand: Expression | null | undefined): Value => valueOf(operand as Expression, context);
  switch (node.class) {
    case 'COLUMN_REF': {
      const value = lookUp(context.scope, node.column_names ?? []);
      for (const { table, column } of columnsIn(value)) context.reads.get(table)?.add(column.name);
      return value;
    }
    case 'COMPARISON':
      return comparison(OPERATORS[node.type] ?? node.type, of(node.left), of(node.right));
    case 'BETWEEN': {
      const input = of(node.input);
      return call('and', comparison('>=', input, of(node.lower)), comparison('<=', input, of(node.upper)));
    }
    case 'CONJUNCTION':
    case 'OPERATOR': {
      const args = (node.children ?? []).map(of);
      const [first, ...rest] = args;
      if (first && node.type.endsWith('_IN'))
        return call('or', ...rest.map((item) => comparison('=', first, item)));
      return call(node.type.replace(/^(OPERATOR|CONJUNCTION)_/, '').toLowerCase(), ...args);
    }
    case 'CAST':
      return call('cast', of(node.child), textConstant(node.cast_type ? typeName(node.cast_type) : ''));
    case 'CASE':
      return (node.case_checks ?? []).reduceRight((otherwise, { when_expr: when, then_expr: then }) => {
        const condition = of(when);
        context.requirements.push({ of: 'predicate', value: condition });
        return call('if', condition, of(then), otherwise);
      }, of(node.else_expr));
    case 'SUBQUERY':
      return subqueryValue(node, context);
    case 'FUNCTION':
    case 'WINDOW':
      return functionValue(node, context);
    case 'COLLATE':
      return call('collate', of(node.child));
    case 'PARAMETER':
      throw new QueryError('it has a parameter with no value. Write the value in its place');
    default:
      return { kind: 'unknown', what: `a ${node.class.toLowerCase().replace('_', ' ')}` };
  }
}
