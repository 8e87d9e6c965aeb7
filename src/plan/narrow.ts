import type { Expr } from './expr.js';
import { ROW, type Shard } from './plan.js';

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
