// Schedules the common subexpressions (`shared` nodes) of a plan, so that a dialect can compute each once.
// They are sorted topologically into layers: if c uses b, and b uses a, the layers are [a], [b] and [c].

import { operandsOf, type Expr, type Position } from './expr.js';

export type Shared = Extract<Expr, { node: 'shared' }>;

/** Decides where each shared node is computed: once for its row, or once for each element that it depends on. */
export class Sharing {
  private readonly free = new Map<Expr, Position[]>();

  /**
   * Returns an expression's free variables, innermost last: the list positions that it reads but does not
   * bind.
   */
  private positionsIn(expr: Expr): Position[] {
    let positions = this.free.get(expr);
    if (positions === undefined) {
      const all =
        expr.node === 'position' ? [expr] : operandsOf(expr).flatMap((one) => this.positionsIn(one));
      positions = [...new Set(all)]
        .filter((one) => expr.node !== 'each' || one !== expr.position)
        .sort((a, b) => a.depth - b.depth);
      this.free.set(expr, positions);
    }
    return positions;
  }

  /** The shared nodes of a row, or of the element at `position`, in layers that each use only the layers before. */
  layers(roots: readonly Expr[], position?: Position): Shared[][] {
    const layers: Shared[][] = [];
    const depths = new Map<Expr, number>();
    const depthOf = (expr: Expr): number => {
      const positions = this.positionsIn(expr);
      if (position && !positions.includes(position)) return 0;
      let depth = depths.get(expr);
      if (depth === undefined) {
        depth = operandsOf(expr).reduce((deepest, operand) => Math.max(deepest, depthOf(operand)), 0);
        if (expr.node === 'shared' && positions.at(-1) === position) (layers[depth++] ??= []).push(expr);
        depths.set(expr, depth);
      }
      return depth;
    };
    roots.forEach(depthOf);
    return layers;
  }
}
