// Generic traversals that transform an expression tree. Each node is rewritten once, so a subexpression that
// was shared before is still shared afterwards.

import { withOperands, type Expr } from './expr.js';

/**
 * Returns a top-down rewrite. Where `change` returns undefined, the node is kept and its operands are
 * rewritten.
 */
export function rewriter(
  change: (expr: Expr, rewrite: (expr: Expr) => Expr) => Expr | undefined,
): (expr: Expr) => Expr {
  const done = new Map<Expr, Expr>();
  return function rewrite(expr: Expr): Expr {
    const result = done.get(expr) ?? change(expr, rewrite) ?? withOperands(expr, rewrite);
    done.set(expr, result);
    return result;
  };
}

/** Applies `change` to each node once, operands first, and `before` on the way down. */
export function rewritten(
  exprs: readonly Expr[],
  change: (expr: Expr) => Expr,
  before = (expr: Expr) => expr,
): Expr[] {
  return exprs.map(rewriter((expr, rewrite) => change(withOperands(before(expr), rewrite))));
}
