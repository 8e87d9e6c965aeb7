// Reduces the number of TRANSFORM passes that Spark makes to build a list. A subexpression that the list's element
// uses several times is computed in an earlier pass; one that is used once is inlined instead.
import { operandsOf, type Expr, type Fn } from '../../../src/plan/expr.js';
import type { Shared } from '../../../src/plan/sharing.js';

/** The Spark dialect prints an operand of these functions more than once. */
const REPEATING: Fn[] = ['cutBytes', 'printf'];

const repeats = (expr: Expr): boolean =>
  expr.node === 'each' || expr.node === 'sql' || (expr.node === 'call' && REPEATING.includes(expr.fn));

/**
 * Removes from the layers each subexpression that is read only once, and then the layers that are empty. Each layer
 * costs Spark one more array, with a struct for each element.
 */
export function fewestPasses(layers: Shared[][], item: Expr): Shared[][] {
  const [once, often] = [new Set<Expr>(), new Set<Expr>()];
  const own = new Set<Expr>(layers.flat());
  (function read(expr: Expr, isRepeated: boolean): void {
    if (often.has(expr)) return;
    const isFirst = !once.has(expr);
    once.add(expr);
    if (isRepeated || !isFirst) often.add(expr);
    if (own.has(expr) && !isFirst) return;
    for (const operand of operandsOf(expr))
      read(operand, !own.has(expr) && (often.has(expr) || repeats(expr)));
  })(item, false);
  return layers.map((layer) => layer.filter((expr) => often.has(expr))).filter((layer) => layer.length > 0);
}
