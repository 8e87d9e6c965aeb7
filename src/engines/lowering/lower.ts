import { withOperands, type EngineName, type Expr } from '../../plan/expr.js';
import { retyped } from './both.js';
import { coerced, converted } from './casts.js';
import { jsonText } from './json.js';
import { printed } from './printf.js';

/** Applies `change` to each node once, operands first. */
export function rewritten(
  exprs: readonly Expr[],
  change: (expr: Expr) => Expr,
  before = (expr: Expr) => expr,
): Expr[] {
  const done = new Map<Expr, Expr>();
  function rewrite(expr: Expr): Expr {
    const result = done.get(expr) ?? change(withOperands(before(expr), rewrite));
    done.set(expr, result);
    return result;
  }
  return exprs.map(rewrite);
}

/** Without the operands that only other engines' texts read. */
function forEngine(engine: EngineName): (expr: Expr) => Expr {
  return (expr) => {
    if (expr.node !== 'sql') return expr;
    const pieces = expr.texts[engine];
    const used = [...new Set(pieces?.filter((piece) => typeof piece === 'number'))];
    const own = pieces?.flatMap((piece) => (typeof piece === 'number' ? used.indexOf(piece) : piece || []));
    return { ...expr, texts: { [engine]: own }, args: used.map((index) => expr.args[index] as Expr) };
  };
}

/** The operand, where that is all of a text. */
function bare(expr: Expr, engine: EngineName): Expr | undefined {
  return expr.node === 'sql' && expr.texts[engine]?.length === 1 ? expr.args[0] : undefined;
}

function withoutDifference(expr: Expr, engine: EngineName): Expr {
  if (expr.node === 'cast') {
    const isUsers = expr.value.node === 'sql' && expr.value.lacks !== undefined;
    return isUsers ? coerced(expr.value, expr.type) : converted(expr.value, expr.type);
  }
  if (expr.node === 'sql' && expr.lacks) return bare(expr, engine) ?? expr;
  if (expr.node !== 'call') return expr;
  const [first, second] = expr.args;
  if (expr.fn === 'toJson' && first) return retyped(jsonText(first), expr.type);
  return expr.fn === 'printf' && first?.node === 'text' && second ? printed(first.value, second) : expr;
}

/** The same values as on DuckDB, from what Spark and BigQuery compute alike. */
export function lowered(exprs: readonly Expr[], engine: EngineName): Expr[] {
  return rewritten(exprs, (expr) => withoutDifference(expr, engine), forEngine(engine));
}

/** For the last step before printing, since it no longer keeps the types of single values. */
export function pruned(exprs: readonly Expr[], engine: EngineName): Expr[] {
  const isPlain = (expr: Expr): boolean => ['shared', 'input', 'integer', 'text'].includes(expr.node);
  return rewritten(
    exprs,
    (expr) => (expr.node === 'shared' && isPlain(expr.value) ? expr.value : (bare(expr, engine) ?? expr)),
    forEngine(engine),
  );
}
