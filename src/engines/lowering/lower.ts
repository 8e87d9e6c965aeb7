// Lowering rewrites a plan's expressions so that Spark and BigQuery compute exactly what DuckDB does. It
// replaces casts, JSON and printf, whose results differ between engines, with operations on which they agree.
// The dialects of those engines call it before they print.

import { splitTemplate, type EngineName, type Expr, type SqlText } from '../../plan/expr.js';
import { rewriter, rewritten } from '../../plan/rewrite.js';
import { coerced, converted } from './casts.js';
import { retyped, type Idiom, type LoweringTarget } from './idioms.js';
import { jsonText } from './json.js';
import { loweredPrintf } from './printf.js';

function idiomText({ idioms }: LoweringTarget, name: string, detail: string): SqlText {
  const given = idioms[name as Idiom];
  const text = typeof given === 'string' ? given : given(detail);
  return typeof text === 'string' ? splitTemplate(text) : text;
}

/** Leaves an SQL node with only the target's text, and only the operands that this text reads. */
function forEngine(target: LoweringTarget): (expr: Expr) => Expr {
  return (expr) => {
    if (expr.node !== 'sql') return expr;
    const { idiom, texts } = expr;
    const pieces = idiom ? idiomText(target, idiom.name, idiom.detail) : texts[target.engine];
    const used = [...new Set(pieces?.filter((piece) => typeof piece === 'number'))];
    const own = pieces?.flatMap((piece) => (typeof piece === 'number' ? used.indexOf(piece) : piece || []));
    const args = used.map((index) => expr.args[index] as Expr);
    return { ...expr, idiom: undefined, texts: { [target.engine]: own }, args };
  };
}

/** Gives the operand of an SQL node whose whole text is that operand. */
function bare(expr: Expr, engine: EngineName): Expr | undefined {
  return expr.node === 'sql' && expr.texts[engine]?.length === 1 ? expr.args[0] : undefined;
}

/** For the user's SQL in DuckDB's dialect, gives its translation, applied to the node's operands. */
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
  return expr.fn === 'printf' && first?.node === 'text' && second ? loweredPrintf(first.value, second) : expr;
}

/** Rewrites expressions into ones that give DuckDB's values on the target. */
export function lowered(exprs: readonly Expr[], target: LoweringTarget): Expr[] {
  return rewritten(exprs, withoutDifference, (expr) => translated(expr) ?? forEngine(target)(expr));
}

/**
 * Resolves idioms and removes the nodes that do nothing. It must be the last step before printing, since it
 * loses the types of the nodes that it removes.
 */
export function pruned(exprs: readonly Expr[], target: LoweringTarget): Expr[] {
  const isPlain = (expr: Expr): boolean => ['shared', 'input', 'integer', 'text'].includes(expr.node);
  return rewritten(
    exprs,
    (expr) =>
      expr.node === 'shared' && isPlain(expr.value) ? expr.value : (bare(expr, target.engine) ?? expr),
    forEngine(target),
  );
}
