// An optimisation that replaces per-row work by look-ups in lists that are computed once. If a costly
// expression depends only on `row % 100`, its 100 possible values are listed, and each row reads one of them.

import { BIGINT, isNested } from '../schema/types.js';
import { add, cast, input, listAt, operandsOf, shared, subtract, type Expr } from './expr.js';
import { intervals } from './intervals.js';
import { rewriter } from './rewrite.js';

/** A list to compute once. Its entries are `value` for each LIST_INDEX below `length`. */
export interface Tabulation {
  name: string;
  length: number;
  value: Expr;
}

export const LIST_INDEX = input('list_place', BIGINT);

/**
 * A smaller dictionary is cheap enough inline. Text is listed from two entries, since a sink can take it as
 * an enum.
 */
const MIN_ENTRIES = 4;
/** The approximate cost of a look-up, in arithmetic operations. An operation on text is counted the same. */
const LOOK_UP_COST = 5;

/** Whether the node's value depends on more than its operands. */
const isOpaque = ({ node }: Expr): boolean => ['input', 'position', 'plugin', 'sql', 'each'].includes(node);

/** Estimates the cost of computing `expr` once `basis` is known. */
function costAbove(basis: Expr, expr: Expr): number {
  const nodes = new Set([expr]);
  let cost = 0;
  for (const node of nodes) {
    if (node === basis) continue;
    const isText = node.type.kind === 'text' && operandsOf(node)[0]?.type.kind !== 'text';
    if (node.node === 'pick' || node.node === 'lookUp') cost += LOOK_UP_COST;
    else if (node.node === 'call' || (node.node === 'cast' && isText))
      cost += node.type.kind === 'text' ? LOOK_UP_COST : 1;
    for (const operand of operandsOf(node)) nodes.add(operand);
  }
  return cost;
}

/**
 * Rewrites the roots to use lists, for dictionaries and for whatever depends only on one integer with at most
 * `longest` values, as a device's attributes depend on the device. `isWide` marks the roots too large to
 * list.
 */
export function tabulate(
  roots: readonly Expr[],
  longest: number,
  isWide: (index: number) => boolean,
): { exprs: Expr[]; lists: Tabulation[] } {
  const intervalOf = intervals();
  const lengthOf = (expr: Expr): number => {
    const interval = intervalOf(expr);
    return interval ? Number(interval[1] - interval[0]) + 1 : Infinity;
  };

  /**
   * For each node, the small integers that each determine it alone, outermost first. Undefined marks a
   * constant.
   */
  const known = new Map<Expr, Expr[] | undefined>();
  function basesOf(expr: Expr): Expr[] | undefined {
    if (known.has(expr)) return known.get(expr);
    const [first, ...others] = isOpaque(expr)
      ? [[]]
      : operandsOf(expr)
          .map(basesOf)
          .filter((one) => one !== undefined);
    const common = first?.filter((basis) => others.every((bases) => bases.includes(basis)));
    const bases = common && expr.node === 'shared' && lengthOf(expr) <= longest ? [expr, ...common] : common;
    known.set(expr, bases);
    return bases;
  }

  const lists: Tabulation[] = [];
  function lookUp(value: Expr, length: number, index: Expr): Expr {
    const name = `list_${lists.length}`;
    lists.push({ name, length, value });
    const { type } = value;
    const found = listAt(input(name, { kind: 'list', element: type }), index, type);
    // The cast is needed because an engine may store a list of text in a type of its own, such as an enum.
    return type.kind === 'text' ? cast(found, type) : found;
  }

  const dictionary = (expr: Expr, rewrite: (expr: Expr) => Expr): Expr | undefined =>
    (expr.node === 'pick' || expr.node === 'lookUp') &&
    expr.values.length >= (expr.type.kind === 'text' ? 2 : MIN_ENTRIES)
      ? lookUp({ ...expr, index: LIST_INDEX }, expr.values.length, rewrite(expr.index))
      : undefined;

  let isListing = true;
  const rewrite = rewriter((expr, inner) => {
    const basis = isListing && !isNested(expr.type) ? basesOf(expr)?.at(-1) : undefined;
    if (!basis || costAbove(basis, expr) <= LOOK_UP_COST + 1) return dictionary(expr, inner);
    const [least = 0n] = intervalOf(basis) ?? [];
    const standIn = shared(cast(add(LIST_INDEX, least), basis.type));
    const value = rewriter((node) => (node === basis ? standIn : undefined))(expr);
    const found = lookUp(value, lengthOf(basis), least === 0n ? inner(basis) : subtract(inner(basis), least));
    return expr.node === 'shared' ? shared(found) : found;
  });
  const exprs = roots.map((root, index) => {
    isListing = !isWide(index);
    return rewrite(root);
  });
  return { exprs, lists };
}
