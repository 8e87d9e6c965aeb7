import { operandsOf, type Expr, type Fn } from '../../../src/plan/expr.js';
import type { Shared } from '../../../src/plan/sharing.js';

/** The dialect prints an operand of these more than once. */
const REPEATING: Fn[] = ['cutBytes', 'printf'];

const repeats = (expr: Expr): boolean =>
  expr.node === 'each' || expr.node === 'sql' || (expr.node === 'call' && REPEATING.includes(expr.fn));

/** The layers without what is read only once: each layer costs Spark an array, and a struct for each element. */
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
