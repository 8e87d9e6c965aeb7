// Divides a row's shared values into subqueries, with fences between them for Spark. Spark compiles a chain
// of subqueries into one Java method, and the JVM does not compile a method of more than 8,000 bytes, which
// then runs ten times as slowly. A fence is a subquery at which the engine starts another method.

import { operandsOf, type Expr } from '../plan/expr.js';
import type { Shared } from '../plan/sharing.js';
import type { ColumnType } from '../schema/types.js';

export interface Fencing {
  /** How many operations may lie between two fences. */
  maxOperations: number;
  /** How many values a fence can hand on. */
  width: number;
  /**
   * SQL that gives the value unchanged, but makes the engine start a method. A fence has it for each value
   * that is read later.
   */
  carry(name: string, type: ColumnType): string;
}

/** One subquery: it computes shared values, or it is a fence. */
type Step = { computes: Shared[] } | { carries: Expr[] };

/** What a loop over a list costs, in operations. */
const LOOP = 30;

function ownWeight(expr: Expr): number {
  if (expr.node === 'each') return LOOP;
  // About one operation for each bracket or word of the text.
  if (expr.node === 'sql')
    return Object.values(expr.texts)
      .join()
      .split(/\(| \w/).length;
  return Math.max(operandsOf(expr).length - 1, Math.min(operandsOf(expr).length, 1));
}

/** The layers as subqueries, with fences between them where the engine needs some. */
export function stepsOf(layers: Shared[][], roots: readonly Expr[], fencing: Fencing | undefined): Step[] {
  const plain = layers.map((computes) => ({ computes }));
  if (!fencing || roots.length > fencing.width) return plain;

  const ofRow = new Set<Expr>(layers.flat());
  const order = [...layers.flat().map(({ value }) => value), ...roots];
  const lastRead = new Map<Expr, number>();
  const weights = order.map((top, place) => {
    const seen = new Set<Expr>();
    return (function weigh(expr: Expr): number {
      if (ofRow.has(expr) || expr.node === 'input') {
        lastRead.set(expr, place);
        return 0;
      }
      if (expr.node === 'shared' && seen.has(expr)) return 0;
      seen.add(expr);
      return operandsOf(expr).reduce((sum, operand) => sum + weigh(operand), ownWeight(expr));
    })(top);
  });

  const steps: Step[] = [];
  const known = [...lastRead.keys()].filter(({ node }) => node === 'input');
  let [place, filled] = [0, 0];
  const fenceIfFull = (weight: number): void => {
    if (filled > 0 && filled + weight > fencing.maxOperations) {
      const carries = known.filter((expr) => (lastRead.get(expr) ?? -1) >= place);
      if (carries.length > 0 && carries.length <= fencing.width) steps.push({ carries });
      filled = 0;
    }
    filled += weight;
  };
  for (const layer of layers)
    for (const expr of layer) {
      fenceIfFull(weights[place] ?? 0);
      const last = steps.at(-1);
      if (expr !== layer[0] && last && 'computes' in last) last.computes.push(expr);
      else steps.push({ computes: [expr] });
      known.push(expr);
      place++;
    }
  fenceIfFull(weights.slice(place).reduce((sum, weight) => sum + weight + 1, 0));
  return steps;
}
