// The `Dialect` interface, which holds all of one engine's SQL, and `compile`, which prints a plan's
// expression trees through a dialect.

import { InputError } from '../errors/input-error.js';
import type { EngineName, Expr, Fn, Position } from '../plan/expr.js';
import type { PlannedColumn } from '../plan/plan.js';
import { Sharing, type Shared } from '../plan/sharing.js';
import { BIGINT, type ColumnType } from '../schema/types.js';
import { stepsOf, type Fencing } from './fences.js';
import type { QuerySql } from './query-sql.js';

export interface NamedSql {
  name: string;
  value: string;
}

/**
 * A list that is computed element by element. Its SQL reads the element's index as `<variable>.place`, and
 * each value of a layer as `<variable>.<name>`.
 */
export interface EachList {
  variable: string;
  length: string;
  /** The shared values that each element computes once. Each layer reads only the layers before it. */
  layers: NamedSql[][];
  item: string;
  type: ColumnType;
}

/**
 * Thrown for a value that an engine cannot compute. The message gives the reason and the fix, and follows a
 * column's name.
 */
export class UnsupportedByEngine extends InputError {}

export function infix(operator: string): (args: string[]) => string {
  return (args) => `(${args.join(` ${operator} `)})`;
}

export function calling(name: string): (args: string[]) => string {
  return (args) => `${name}(${args.join(', ')})`;
}

/** All of one engine's SQL. The members here print expressions, and those of `QuerySql` build queries. */
export interface Dialect extends QuerySql {
  name: EngineName;
  identifier: (name: string) => string;
  literal: (text: string) => string;
  type(type: ColumnType): string;
  /** Prints an integer literal, for an engine in which plain digits are not a 64-bit integer. */
  integer?(value: bigint): string;
  /** Rewrites what the engine would compute otherwise than DuckDB does. */
  lower?(exprs: readonly Expr[]): Expr[];
  /** Why the engine cannot make a column although its SQL can be printed, and what to do about it. */
  obstacleIn?(column: PlannedColumn): string | undefined;
  /** The most bytes of SQL that the values of one table may take. */
  maxValuesBytes?: number;
  fencing?: Fencing;
  /** Chooses which of an element's shared values get a name. The others are printed wherever they are read. */
  passes?(layers: Shared[][], item: Expr): Shared[][];
  /** The SQL of each function. It sees lowered expressions, so with `lower`, `toJson` only ever gets text. */
  functions: Record<Fn, (args: string[], result: ColumnType) => string>;
  /** The element at a 0-based index. */
  pick(values: string[], index: string): string;
  list(items: string[]): string;
  each(list: EachList): string;
  map(key: string, value: string): string;
  struct(fields: NamedSql[]): string;
}

export function asBigint(dialect: Dialect, sql: string | number): string {
  return `CAST(${sql} AS ${dialect.type(BIGINT)})`;
}

/** Integer division, for operands that are not negative. */
export function quotient(dialect: Dialect, a: string, b: string | number): string {
  return dialect.functions.divide([a, String(b)], BIGINT);
}

/**
 * Implements `each` for an engine with lambdas. Each layer is one pass over a list of structs, which carry
 * the values that later passes read.
 */
export function chained(
  { variable, layers, item }: EachList,
  positions: string,
  struct: (fields: NamedSql[]) => string,
  transform: (from: string, body: string) => string,
): string {
  let from = transform(positions, struct([{ name: 'place', value: variable }]));
  let names = ['place'];
  for (const [index, layer] of layers.entries()) {
    const later = [...layers.slice(index + 1).flatMap((next) => next.map(({ value }) => value)), item].join();
    const carried = names.filter((name) => new RegExp(`${variable}\\.${name}\\b`).test(later));
    const fields = [...carried.map((name) => ({ name, value: `${variable}.${name}` })), ...layer];
    from = transform(from, struct(fields));
    names = fields.map(({ name }) => name);
  }
  return transform(from, item);
}

const variableOf = ({ depth }: Position): string => `element_${depth}`;

/**
 * Prints expressions over the relation `from`, and wraps it in the subqueries that compute their shared
 * parts: not every engine lets a select list use its own aliases.
 */
export function compile(
  dialect: Dialect,
  given: readonly Expr[],
  from: string,
): { values: string[]; from: string } {
  const exprs = dialect.lower?.(given) ?? given;
  const sharing = new Sharing();
  const aliases = new Map<Expr, string>();
  let count = 0;

  function aliased(expr: Expr, value: string, prefix = ''): NamedSql {
    const name = `shared_${count++}`;
    aliases.set(expr, prefix + name);
    return { name, value };
  }

  const named = (layer: Shared[], prefix = ''): NamedSql[] =>
    layer.map((expr) => aliased(expr, print(expr.value), prefix));

  function print(expr: Expr): string {
    switch (expr.node) {
      case 'input':
        return aliases.get(expr) ?? dialect.identifier(expr.name);
      case 'integer':
        return dialect.integer?.(expr.value) ?? (expr.value < 0n ? `(${expr.value})` : String(expr.value));
      case 'text':
        return dialect.literal(expr.value);
      case 'null':
        return `CAST(NULL AS ${dialect.type(expr.type)})`;
      case 'call':
        return dialect.functions[expr.fn](expr.args.map(print), expr.type);
      case 'when':
        return `CASE WHEN ${print(expr.test)} THEN ${print(expr.then)} ELSE ${print(expr.otherwise)} END`;
      case 'cast':
        return `CAST(${print(expr.value)} AS ${dialect.type(expr.type)})`;
      case 'pick':
        return dialect.pick(expr.values.map(dialect.literal), print(expr.index));
      case 'lookUp':
        return `CAST(${dialect.pick(expr.values.map(String), print(expr.index))} AS ${dialect.type(expr.type)})`;
      case 'list':
        return dialect.list(expr.items.map(print));
      case 'position':
        return `${variableOf(expr)}.place`;
      case 'each': {
        const [variable, length] = [variableOf(expr.position), print(expr.length)];
        const all = sharing.layers([expr.item], expr.position);
        const layers = (dialect.passes?.(all, expr.item) ?? all).map((layer) => named(layer, `${variable}.`));
        const item = print(expr.item);
        // Another list may run through the same position, and name other values.
        for (const one of all.flat()) aliases.delete(one);
        return dialect.each({ variable, length, layers, item, type: expr.type });
      }
      case 'map':
        return dialect.map(print(expr.key), print(expr.value));
      case 'struct':
        return dialect.struct(expr.fields.map(({ name, value }) => ({ name, value: print(value) })));
      case 'sql': {
        const args = expr.args.map(print);
        const pieces = expr.texts[dialect.name];
        if (!pieces)
          throw new UnsupportedByEngine(
            expr.lacks?.[dialect.name] ?? `its expr has no text for ${dialect.name}. Give one.`,
          );
        return `(${pieces.map((piece) => (typeof piece === 'number' ? `(${args[piece]})` : piece)).join('')})`;
      }
      case 'plugin':
        return `${expr.name}(${expr.args.map(print).join(', ')})`;
      case 'shared':
        return aliases.get(expr) ?? print(expr.value);
    }
  }

  const { fencing } = dialect;
  for (const step of stepsOf(sharing.layers(exprs), exprs, fencing)) {
    const added =
      'computes' in step
        ? named(step.computes)
        : step.carries.map((expr) => aliased(expr, (fencing as Fencing).carry(print(expr), expr.type)));
    from = `(SELECT *, ${added.map(({ name, value }) => `${value} AS ${name}`).join(', ')} FROM ${from})`;
  }
  return { values: exprs.map(print), from };
}
