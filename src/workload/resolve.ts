// Name resolution (binding) for one query. It walks the syntax tree, resolves each name to a base column, and
// collects every predicate (WHERE, ON, USING, HAVING) and grouping expression (GROUP BY, DISTINCT, UNION) as a
// Requirement. CTEs and derived tables are inlined: in `WITH c AS (SELECT price * 2 AS p FROM items) SELECT * FROM
// c WHERE p > 10`, the predicate that is collected is `items.price * 2 > 10`.

import { quoted, suggestion } from '../errors/wording.js';
import { QueryError } from '../backend/table.js';
import { fullName } from '../schema/types.js';
import { valueOf, type ResolveContext } from './expressions.js';
import { named, renamed, sameName, type Output, type FromItem, type Scope } from './scope.js';
import type { Expression, FromNode, QueryNode } from './parse-tree.js';
import { call, columnsIn, type QueryTable, type Requirement, type Value } from './values.js';

/** What one query reads, and what it requires of the twin. */
export interface ResolvedQuery {
  requirements: Requirement[];
  /** The names of the columns that it reads, by table, in the order that it names the tables. */
  reads: Map<QueryTable, Set<string>>;
  /** The schemas that it names tables in, in lower case. */
  schemas: Set<string>;
}

/** The CTEs in scope, innermost first. Each mention of one is resolved anew, since it reads rows of its own. */
type Ctes = { name: string; outputs: () => Output[] }[];

function tableNamed(
  tables: QueryTable[],
  { table_name: name = '', schema_name: schema = '' }: FromNode,
): QueryTable {
  const all = tables.map((table) => ({ name: fullName(table), table }));
  const inAnySchema = tables.filter(({ table }) => sameName(table, name));
  const found =
    named(all, `${schema}.${name}`)[0]?.table ??
    named(all, name)[0]?.table ??
    (inAnySchema.length === 1 ? inAnySchema[0] : undefined);
  if (found) return found;
  throw new QueryError(`there is no table ${quoted(name)}. ${suggestion(name, tables.map(fullName))}`);
}

function unionOf(left: Output[], right: Output[]): Output[] {
  return left.map(({ name, value }, index) => ({
    name,
    value: { kind: 'either', args: [value, right[index]?.value ?? value] },
  }));
}

function hasAggregate(value: Value): boolean {
  return value.kind === 'aggregate' || ('args' in value && value.args.some(hasAggregate));
}

class Resolver {
  readonly result: ResolvedQuery = { requirements: [], reads: new Map(), schemas: new Set() };

  constructor(private readonly tables: QueryTable[]) {}

  private require(of: Requirement['of'], value: Value, clause?: string): void {
    this.result.requirements.push({ of, value, clause });
  }

  private context(scope: Scope, ctes: Ctes): ResolveContext {
    return {
      ...this.result,
      scope,
      subquery: (node, isExists) => this.query(node, scope, ctes, isExists ? 'exists' : 'inner'),
    };
  }

  private relation(from: FromNode, scope: Scope, ctes: Ctes): FromItem {
    const { table_name: name = '', column_name_alias: names } = from;
    const alias = from.alias || name;
    if (from.sample) this.require('predicate', { kind: 'unknown', what: 'a sample' }, 'FROM');
    if (from.subquery) {
      const lateral = { ...scope, relations: [], merged: [], outer: scope };
      return { alias, outputs: renamed(this.query(from.subquery.node, lateral, ctes, 'inner'), names) };
    }
    if (from.values) {
      const rows = from.values.map((row) => row.map((item) => valueOf(item, this.context(scope, ctes))));
      const outputs = (rows[0] ?? []).map((_, i): Output => ({
        name: `col${i}`,
        value: { kind: 'either', args: rows.flatMap((row) => row[i] ?? []) },
      }));
      return { alias, outputs };
    }
    if (from.type !== 'BASE_TABLE') return { alias, outputs: [], isOpen: true };
    const cte = from.schema_name ? undefined : ctes.find((one) => sameName(one.name, name));
    if (cte) return { alias, outputs: renamed(cte.outputs(), names) };
    const [table, row] = [tableNamed(this.tables, from), Symbol(alias)];
    if (from.schema_name) this.result.schemas.add(from.schema_name.toLowerCase());
    if (!this.result.reads.has(table)) this.result.reads.set(table, new Set());
    const outputs = table.columns.map((column): Output => ({
      name: column.name,
      value: { kind: 'column', table, column, row },
    }));
    return { alias, outputs: renamed(outputs, names) };
  }

  /** Adds the relations of a FROM clause to the scope. */
  private from(from: FromNode, scope: Scope, ctes: Ctes): void {
    if (from.type === 'EMPTY') return;
    if (!from.left || !from.right) {
      scope.relations.push(this.relation(from, scope, ctes));
      return;
    }
    const sideOf = (side: FromNode): Output[] => {
      const first = scope.relations.length;
      this.from(side, scope, ctes);
      return scope.relations.slice(first).flatMap(({ outputs }) => outputs);
    };
    const [left, right] = [sideOf(from.left), sideOf(from.right)];
    const common = left
      .map(({ name }) => name)
      .filter((name) => from.ref_type === 'NATURAL' && named(right, name).length > 0);
    for (const name of [...(from.using_columns ?? []), ...common]) {
      const sides = [left, right].map((side) => named(side, name).map(({ value }) => value));
      if (sides.some((side) => side.length === 0))
        throw new QueryError(`there is no column ${quoted(name)} on both sides of USING`);
      const [a, b] = sides.map((args): Value => ({ kind: 'either', args })) as [Value, Value];
      this.require('predicate', call('=', a, b), 'USING');
      scope.merged.push({ name, value: { kind: 'either', args: [a, b] } });
    }
    if (from.condition) this.require('predicate', valueOf(from.condition, this.context(scope, ctes)), 'ON');
  }

  private selected(item: Expression, context: ResolveContext): Output[] {
    const { relations, merged } = context.scope;
    if (item.class !== 'STAR') {
      const name = item.alias || (item.column_names?.at(-1) ?? item.function_name ?? '');
      return [{ name, value: valueOf(item, context) }];
    }
    if (item.relation_name)
      return relations.find(({ alias }) => sameName(alias, item.relation_name ?? ''))?.outputs ?? [];
    return [
      ...merged,
      ...relations.flatMap(({ outputs }) => outputs).filter(({ name }) => named(merged, name).length === 0),
    ];
  }

  private select(node: QueryNode, outer: Scope | undefined, ctes: Ctes): Output[] {
    const scope: Scope = { relations: [], merged: [], aliases: [], outer };
    const context = this.context(scope, ctes);
    if (node.from_table) this.from(node.from_table, scope, ctes);
    if (node.where_clause) this.require('predicate', valueOf(node.where_clause, context), 'WHERE');
    for (const item of node.select_list ?? []) scope.aliases.push(...this.selected(item, context));
    const values = scope.aliases.map(({ value }) => value);
    const termOf = (term: Expression): Value =>
      (term.value?.type.id === 'INTEGER' ? values[Number(term.value.value) - 1] : undefined) ??
      valueOf(term, context);

    const isByAll = node.aggregate_handling === 'FORCE_AGGREGATES';
    for (const value of isByAll
      ? values.filter((one) => !hasAggregate(one))
      : (node.group_expressions ?? []).map(termOf))
      this.require('grouping', value, 'GROUP BY');
    if (node.having) this.require('predicate', valueOf(node.having, context), 'HAVING');
    if (node.qualify) this.require('predicate', valueOf(node.qualify, context), 'QUALIFY');
    for (const { distinct_on_targets: on, orders = [] } of node.modifiers) {
      for (const value of on ? (on.length > 0 ? on.map(termOf) : values) : [])
        this.require('grouping', value, 'DISTINCT');
      // ORDER BY changes no count, and is resolved only to find unknown columns. In it, an alias hides a column of
      // the same name.
      for (const { expression } of orders.filter((order) => order.expression.class !== 'STAR'))
        valueOf(expression, { ...context, requirements: [], scope: { ...scope, merged: scope.aliases } });
    }
    return scope.aliases;
  }

  /**
   * Resolves a query or subquery, and returns its columns. `position` is `exists` where only a row's existence
   * counts.
   */
  query(
    node: QueryNode,
    outer: Scope | undefined,
    given: Ctes,
    position: 'top' | 'inner' | 'exists',
  ): Output[] {
    const ctes = node.cte_map.map.reduce<Ctes>((earlier, { key, value: { query, aliases } }) => {
      const outputs = (): Output[] => renamed(this.query(query.node, outer, earlier, 'inner'), aliases);
      return [{ name: key, outputs }, ...earlier];
    }, given);
    if (position === 'inner' && node.modifiers.some(({ type }) => type.startsWith('LIMIT')))
      this.require('predicate', { kind: 'unknown', what: 'in a subquery' }, 'LIMIT');
    if (node.type === 'SELECT_NODE') return this.select(node, outer, ctes);
    if (!node.left || !node.right) throw new QueryError('it is not a SELECT');

    const [first, second] = [node.left, node.right];
    const left = renamed(this.query(first, outer, ctes, 'inner'), node.aliases);
    const step = (before: Output[]): Output[] => {
      const visible = node.cte_name ? [{ name: node.cte_name, outputs: () => before }, ...ctes] : ctes;
      return unionOf(left, this.query(second, outer, visible, 'inner'));
    };
    // A recursive term also reads its own output, so it is resolved twice.
    const outputs = node.cte_name ? step(step(left)) : step(left);
    if (!(node.union_all ?? (node.setop_all && node.setop_type?.startsWith('UNION'))))
      for (const { value } of outputs) this.require('grouping', value, node.setop_type ?? 'UNION');
    return outputs;
  }
}

/** Throws a QueryError for a table or column that does not exist. */
export function resolve(tree: QueryNode, tables: QueryTable[]): ResolvedQuery {
  const resolver = new Resolver(tables);
  resolver.query(tree, undefined, [], 'top');
  // A star and USING read columns that the query does not name.
  const { requirements, reads } = resolver.result;
  for (const { table, column } of requirements.flatMap(({ value }) => columnsIn(value)))
    reads.get(table)?.add(column.name);
  return resolver.result;
}
