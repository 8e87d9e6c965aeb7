import type { Expr } from './expr.js';

export function withOperands(expr: Expr, map: (operand: Expr) => Expr): Expr {
  switch (expr.node) {
    case 'input':
    case 'integer':
    case 'text':
    case 'null':
    case 'position':
      return expr;
    case 'call':
    case 'sql':
    case 'plugin':
      return { ...expr, args: expr.args.map(map) };
    case 'when':
      return { ...expr, test: map(expr.test), then: map(expr.then), otherwise: map(expr.otherwise) };
    case 'cast':
    case 'shared':
      return { ...expr, value: map(expr.value) };
    case 'pick':
    case 'lookUp':
      return { ...expr, index: map(expr.index) };
    case 'list':
      return { ...expr, items: expr.items.map(map) };
    case 'each':
      return { ...expr, length: map(expr.length), item: map(expr.item) };
    case 'map':
      return { ...expr, key: map(expr.key), value: map(expr.value) };
    case 'struct':
      return { ...expr, fields: expr.fields.map(({ name, value }) => ({ name, value: map(value) })) };
  }
}

/** Visits each node once, from the top. Where `change` gives nothing, it goes on to the operands. */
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
