// Interval arithmetic over expressions: it finds bounds on an integer expression that hold for every row. For
// example, `row % 10 + 5` lies in [5, 14]. tabulate.ts uses the bounds to find integers with few possible
// values.

import { signedBits } from '../schema/types.js';
import type { Expr, Fn } from './expr.js';
import { ROW } from './plan.js';

/** The minimum and maximum of an integer, both inclusive. */
type Interval = [least: bigint, most: bigint];

const lower = (a: bigint, b: bigint): bigint => (a < b ? a : b);
const higher = (a: bigint, b: bigint): bigint => (a > b ? a : b);
const around = (values: bigint[]): Interval => [values.reduce(lower), values.reduce(higher)];

type Rule = (a: Interval, b: Interval) => Interval;

const SIGNED: Partial<Record<Fn, Rule>> = {
  add: (a, b) => [a[0] + b[0], a[1] + b[1]],
  subtract: (a, b) => [a[0] - b[1], a[1] - b[0]],
  multiply: (a, b) => around(a.flatMap((x) => b.map((y) => x * y))),
  least: (a, b) => [lower(a[0], b[0]), lower(a[1], b[1])],
  greatest: (a, b) => [higher(a[0], b[0]), higher(a[1], b[1])],
};

/** These rules hold only for operands that are not negative. */
const UNSIGNED: Partial<Record<Fn, Rule>> = {
  divide: (a, b) => [0n, a[1] / higher(b[0], 1n)],
  modulo: (a, b) => [0n, lower(a[1], b[1] - 1n)],
  and: (a, b) => [0n, lower(a[1], b[1])],
  xor: (a, b) => [0n, (1n << BigInt(higher(a[1], b[1]).toString(2).length)) - 1n],
  shiftRight: (a, b) => [0n, a[1] >> b[0]],
};

/**
 * Returns a memoised function that gives the bounds, or undefined for a value that may be null or is no
 * integer.
 */
export function intervals(): (expr: Expr) => Interval | undefined {
  const known = new Map<Expr, Interval | undefined>([[ROW, [0n, 2n ** 63n - 1n]]]);
  function derive(expr: Expr): Interval | undefined {
    switch (expr.node) {
      case 'integer':
        return [expr.value, expr.value];
      case 'shared':
        return of(expr.value);
      case 'cast':
        return expr.type.kind === 'integer' && signedBits(expr.type) <= 64 ? of(expr.value) : undefined;
      case 'lookUp': {
        const index = of(expr.index);
        return index && index[0] >= 0n && index[1] < expr.values.length ? around(expr.values) : undefined;
      }
      case 'when': {
        const [then, otherwise] = [of(expr.then), of(expr.otherwise)];
        return then && otherwise && around([...then, ...otherwise]);
      }
      case 'call': {
        const [a, b] = expr.args.map(of);
        if (!a || !b) return undefined;
        const mayBeZero = (expr.fn === 'divide' || expr.fn === 'modulo') && b[0] === 0n;
        const isUnsigned = a[0] >= 0n && b[0] >= 0n && !mayBeZero;
        return (SIGNED[expr.fn] ?? (isUnsigned ? UNSIGNED[expr.fn] : undefined))?.(a, b);
      }
      default:
        return undefined;
    }
  }
  function of(expr: Expr): Interval | undefined {
    if (!known.has(expr)) known.set(expr, derive(expr));
    return known.get(expr);
  }
  return of;
}
