// Simplifies expressions for one shard, by removing the branches on the row number that none of its rows
// takes.

import type { Expr } from './expr.js';
import { ROW, type Shard } from './plan.js';
import { rewriter } from './rewrite.js';

/** For the shard of rows 100 to 199, `CASE WHEN row < 50 THEN a ELSE b END` becomes `b`. */
export function pruneBranches(exprs: readonly Expr[], { start, end }: Shard): Expr[] {
  const prune = rewriter((expr, rewrite) => {
    if (expr.node !== 'when' || expr.test.node !== 'call' || expr.test.fn !== 'less') return undefined;
    const [left, edge] = expr.test.args;
    if (left !== ROW || edge?.node !== 'integer') return undefined;
    return end <= edge.value ? rewrite(expr.then) : start >= edge.value ? rewrite(expr.otherwise) : undefined;
  });
  return exprs.map(prune);
}
