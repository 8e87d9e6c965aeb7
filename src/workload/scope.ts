// Looks up a column's name by SQL's scoping rules: among the tables of the current SELECT, then its aliases, and
// then the enclosing queries. A name that is unknown or ambiguous is an error of that query.

import { quoted, suggestion } from '../errors/wording.js';
import { QueryError } from '../backend/table.js';
import type { Value } from './values.js';

/** A column that a table, a subquery or a select list provides. */
export interface Output {
  name: string;
  value: Value;
}

/** A table or subquery under its alias. */
export interface FromItem {
  alias: string;
  outputs: Output[];
  /** Set for a table function, any of whose columns may exist. */
  isOpen?: boolean;
}

/** What a name can mean in one SELECT. */
export interface Scope {
  relations: FromItem[];
  /** The columns of USING, which stand for both their sides. */
  merged: Output[];
  /** The select list, whose aliases later clauses may use. */
  aliases: Output[];
  outer?: Scope;
}

export const sameName = (a: string, b: string): boolean => a === b || a.toLowerCase() === b.toLowerCase();

/** The items that have exactly this name, or else those that have it in another letter case. */
export function named<T extends { name: string }>(all: T[], name: string): T[] {
  const near = all.filter((one) => sameName(one.name, name));
  const exact = near.filter((one) => one.name === name);
  return exact.length > 0 ? exact : near;
}

export function renamed(outputs: Output[], names: string[] = []): Output[] {
  return outputs.map((output, index) => ({ ...output, name: names[index] ?? output.name }));
}

const UNKNOWN: Value = { kind: 'unknown', what: 'a column of a table function' };

function lookIn(scope: Scope, names: string[]): Value | undefined {
  const [name = '', alias] = names.toReversed();
  const relations = scope.relations.filter((one) => alias === undefined || sameName(one.alias, alias));
  const found = relations.flatMap(({ outputs }) => named(outputs, name).slice(0, 1));
  const merged = alias === undefined ? named(scope.merged, name).at(-1) : undefined;
  if (found.length > 1 && !merged)
    throw new QueryError(`the column ${quoted(name)} is in more than one of its tables. Say which is meant`);
  const own = merged ?? found[0] ?? (alias === undefined ? named(scope.aliases, name)[0] : undefined);
  return (
    own?.value ??
    (scope.outer && lookIn(scope.outer, names)) ??
    (relations.some(({ isOpen }) => isOpen) ? UNKNOWN : undefined)
  );
}

export function lookUp(scope: Scope, names: string[]): Value {
  const value = lookIn(scope, names);
  if (value) return value;
  // A field of a struct looks like a column of a table.
  const whole =
    names.length > 1 ? (lookIn(scope, names.slice(0, -1)) ?? lookIn(scope, names.slice(0, 1))) : undefined;
  if (whole) return { kind: 'call', name: 'struct_extract', args: [whole] };
  const [name = '', alias] = names.toReversed();
  const relations: FromItem[] = [];
  for (let around: Scope | undefined = scope; around; around = around.outer)
    relations.push(...around.relations);
  const own = relations.filter((one) => alias === undefined || sameName(one.alias, alias));
  const aliases = relations.map((one) => one.alias);
  if (alias !== undefined && own.length === 0)
    throw new QueryError(`it has no table ${quoted(alias)}. ${suggestion(alias, aliases)}`);
  const known = own.flatMap(({ outputs }) => outputs.map((output) => output.name));
  throw new QueryError(`there is no column ${quoted(names.join('.'))}. ${suggestion(name, known)}`);
}
