// What a value of a query comes down to: its type, the values that it may be, and the column that it shifts.
import { BIGINT, type ColumnType } from '../schema/types.js';
import { isEpoch, momentIn } from './inverse.js';
import { familyOf, typeAfter } from './positions.js';
import { differenceOf, distanceOf, keepsValue, stepOf, textOf } from './terms.js';
import type { ColumnValue, Value } from './values.js';

export const CHOICES = /^(coalesce|ifnull|nvl)$/;
/** Their result is of the family of their operands. */
const ALIKE =
  /^(min|max|cast|[-+*]|\/\/?|abs|round|floor|ceil(ing)?|trunc(ate)?|date(_trunc|_add|_sub)?|coalesce|ifnull|greatest|least)$/;

/** The type of the one column behind a value, where no function has changed it. */
export function typeOf(value: Value | undefined): ColumnType | undefined {
  if (value?.kind === 'column') return value.column.type;
  if (!value || !('args' in value)) return undefined;
  if (value.kind !== 'either' && (differenceOf(value) || isEpoch(value))) return BIGINT;
  if (value.kind === 'either' || ALIKE.test(value.name)) {
    const types = value.args.flatMap((arg) => typeOf(arg) ?? []);
    const isDifference =
      value.kind === 'call' && value.name === '-' && (types.length === 2 || value.args.some(momentIn));
    if (!isDifference || types.every((type) => familyOf(type) === 'number')) return types[0];
    return types.every(({ kind }) => kind === 'date') ? BIGINT : undefined;
  }
  const { step, of } = stepOf(value) ?? {};
  const type = typeOf(of);
  return step && type && typeAfter(type, [step]);
}

/** The values that a value is always one of, without casts that change nothing. */
export function branchesOf(value: Value): Value[] {
  if (value.kind === 'either') return value.args.flatMap(branchesOf);
  const [inner, target] = value.kind === 'call' && value.name === 'cast' ? value.args : [];
  const type = typeOf(inner);
  return inner && type && keepsValue(type, textOf(target)) ? branchesOf(inner) : [value];
}

/** Its branches, and those of each CASE, COALESCE or the like among them. */
export function leavesOf(value: Value): Value[] {
  return branchesOf(value).flatMap((branch) => {
    if (branch.kind !== 'call') return [branch];
    const args = CHOICES.test(branch.name)
      ? branch.args
      : { if: branch.args.slice(1), nullif: branch.args.slice(0, 1) }[branch.name];
    return args?.flatMap((arg) => leavesOf(arg)) ?? [branch];
  });
}

/** A column plus a constant. */
export function offsetOf(value: Value): { of: ColumnValue; by: bigint } | undefined {
  const [only, ...others] = branchesOf(value);
  if (only?.kind === 'column' && others.length === 0) return { of: only, by: 0n };
  if (only?.kind !== 'call' || others.length > 0 || !/^[+-]$/.test(only.name)) return undefined;
  const [a, b] = only.name === '+' && only.args[0]?.kind === 'constant' ? only.args.toReversed() : only.args;
  const inner = a && offsetOf(a);
  const by = inner && b?.kind === 'constant' ? distanceOf(b, inner.of.column.type) : undefined;
  return inner && by !== undefined
    ? { of: inner.of, by: inner.by + (only.name === '+' ? by : -by) }
    : undefined;
}
