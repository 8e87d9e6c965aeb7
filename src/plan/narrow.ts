import type { Expr } from './expr.js';
import { ROW, type Shard } from './plan.js';
import { withOperands } from './rewrite.js';

/** The same values for a shard's rows, without the branches on the row number that none of them takes. */
export function narrowed(exprs: readonly Expr[], { start, end }: Shard): Expr[] {
  const done = new Map<Expr, Expr>();
  function narrow(expr: Expr): Expr {
    let result = done.get(expr);
    if (result === undefined) {
      const test =
        expr.node === 'when' && expr.test.node === 'call' && expr.test.fn === 'less' ? expr.test.args : [];
      const edge = test[0] === ROW && test[1]?.node === 'integer' ? test[1].value : undefined;
      const isDecided = expr.node === 'when' && edge !== undefined && (end <= edge || start >= edge);
      result = isDecided ? narrow(end <= edge ? expr.then : expr.otherwise) : withOperands(expr, narrow);
      done.set(expr, result);
    }
    return result;
  }
  return exprs.map(narrow);
}
