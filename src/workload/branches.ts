// Answers three questions about an expression of a query, for the predicate analysis: what its type is, which
// alternatives it may evaluate to (through UNION, CASE or COALESCE), and whether it is a column plus a constant.

import { BIGINT, type ColumnType } from '../schema/types.js';
import { isEpoch, timestampIn } from './inverse.js';
import { familyOf, typeAfter } from '../histogram/positions.js';
import { differenceOf, distanceOf, isNoOpCast, stepOf, textOf } from './functions.js';
import type { ColumnValue, Value } from './values.js';

/** Functions that return their first argument that is not NULL. */
export const CHOICES = /^(coalesce|ifnull|nvl)$/;
/** Functions whose result is in the same family of types as their operands. */
const KEEPS_FAMILY =
  /^(min|max|cast|[-+*]|\/\/?|abs|round|floor|ceil(ing)?|trunc(ate)?|date(_trunc|_add|_sub)?|coalesce|ifnull|greatest|least)$/;

/** The type of an expression, as far as it follows from the columns in it. */
export function typeOf(value: Value | undefined): ColumnType | undefined {
  if (value?.kind === 'column') return value.column.type;
  if (!value || !('args' in value)) return undefined;
  if (value.kind !== 'either' && (differenceOf(value) || isEpoch(value))) return BIGINT;
  if (value.kind === 'either' || KEEPS_FAMILY.test(value.name)) {
    const types = value.args.flatMap((arg) => typeOf(arg) ?? []);
    const isDifference =
      value.kind === 'call' && value.name === '-' && (types.length === 2 || value.args.some(timestampIn));
    if (!isDifference || types.every((type) => familyOf(type) === 'number')) return types[0];
    return types.every(({ kind }) => kind === 'date') ? BIGINT : undefined;
  }
  const { step, of } = stepOf(value) ?? {};
  const type = typeOf(of);
  return step && type && typeAfter(type, [step]);
}

/**
 * The alternatives of an `either`, flattened and without casts that change nothing. Any other value is its only
 * branch.
 */
export function branchesOf(value: Value): Value[] {
  if (value.kind === 'either') return value.args.flatMap(branchesOf);
  const [inner, target] = value.kind === 'call' && value.name === 'cast' ? value.args : [];
  const type = typeOf(inner);
  return inner && type && isNoOpCast(type, textOf(target)) ? branchesOf(inner) : [value];
}

/** Like branchesOf, but it also takes CASE, COALESCE and NULLIF apart into their possible results. */
export function leavesOf(value: Value): Value[] {
  return branchesOf(value).flatMap((branch) => {
    if (branch.kind !== 'call') return [branch];
    const args = CHOICES.test(branch.name)
      ? branch.args
      : { if: branch.args.slice(1), nullif: branch.args.slice(0, 1) }[branch.name];
    return args?.flatMap((arg) => leavesOf(arg)) ?? [branch];
  });
}

/** Reads an expression such as `shipped + 3` as a column and the distance that is added to it. */
export function offsetOf(value: Value): { of: ColumnValue; by: bigint } | undefined {
  const [only, ...others] = branchesOf(value);
  if (only?.kind === 'column' && others.length === 0) return { of: only, by: 0n };
  if (only?.kind !== 'call' || others.length > 0 || !/^[+-]$/.test(only.name)) return undefined;
  const [a, b] = only.name === '+' && only.args[0]?.kind === 'constant' ? only.args.toReversed() : only.args;
  const inner = a && offsetOf(a);
  const by = inner && b?.kind === 'constant' ? distanceOf(b, inner.of.column.type) : undefined;
  if (!inner || by === undefined) return undefined;
  return { of: inner.of, by: inner.by + (only.name === '+' ? by : -by) };
}
