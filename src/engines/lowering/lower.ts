import type { EngineName, Expr } from '../../plan/expr.js';
import { rewriter, rewritten } from '../../plan/rewrite.js';
import { retyped } from './both.js';
import { coerced, converted } from './casts.js';
import { jsonText } from './json.js';
import { printed } from './printf.js';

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

/** What stands for DuckDB's text, over the node's own operands. */
function translated(expr: Expr): Expr | undefined {
  if (expr.node !== 'sql' || !expr.translation) return undefined;
  const bind = rewriter((part) => (part.node === 'input' ? expr.args[Number(part.name)] : undefined));
  return retyped(bind(expr.translation), expr.type);
}

function withoutDifference(expr: Expr): Expr {
  if (expr.node === 'cast') {
    const isUsers = expr.value.node === 'sql' && expr.value.lacks !== undefined;
    return isUsers ? coerced(expr.value, expr.type) : converted(expr.value, expr.type);
  }
  if (expr.node !== 'call') return expr;
  const [first, second] = expr.args;
  if (expr.fn === 'toJson' && first) return retyped(jsonText(first), expr.type);
  return expr.fn === 'printf' && first?.node === 'text' && second ? printed(first.value, second) : expr;
}

/** The same values as on DuckDB, from what Spark and BigQuery compute alike. */
export function lowered(exprs: readonly Expr[], engine: EngineName): Expr[] {
  return rewritten(exprs, withoutDifference, (expr) => translated(expr) ?? forEngine(engine)(expr));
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
