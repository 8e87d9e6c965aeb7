// Generates the values of columns that queries compare within a row, as in `ship_date < commit_date`. It solves a
// system of difference constraints in SQL by bounds propagation: each column has bounds from its predicate class, and
// each comparison bounds the difference of two columns. The columns are drawn one at a time, and the bounds are
// propagated before each draw so that the remaining columns still have values.
//
// For example, a and b both lie in 1..10, and the row needs a < b. Propagation narrows a to 1..9. If a draws 7, b is
// narrowed to 8..10 and is drawn from there.

import { wideDraw } from '../../src/plan/draw.js';
import {
  add,
  coalesce,
  divide,
  greatest,
  integerAt,
  least,
  modulo,
  multiply,
  shared,
  subtract,
  type Expr,
} from '../../src/plan/expr.js';
import { ceilDivide, floorDivide, greater, lesser, numberAt } from '../../src/histogram/positions.js';
import { gridOf } from './grid.js';
import { literalsOf, rowWindowOf, type ClassColumn } from './ordered.js';
import { rangeOfOutcome } from './ranges.js';

/** A column of a comparison. A key is not drawn here: its value is `given`, as a multiple of a unit. */
export interface ComparedColumn extends ClassColumn {
  given?: { unit: bigint; number: Expr };
}

interface Comparison {
  left: ComparedColumn;
  right: ComparedColumn;
  literals: string[];
  /** The outcome of `left - right`, or null if either is. */
  outcome: Expr;
}

/** Values are clamped to this magnitude, and differences to twice it, so that no 64-bit sum overflows. */
const FAR = 2n ** 60n;

const clamped = (number: bigint, most = FAR): bigint => greater(-most, lesser(number, most));

/** Divides by `step` and rounds down. The dividend is shifted to be positive first, since SQL rounds toward zero. */
function floorSteps(number: Expr, step: bigint): Expr {
  const shift = ceilDivide(4n * FAR, step);
  return step === 1n ? number : subtract(divide(add(number, shift * step), step), shift);
}

function connectedComponents(comparisons: Comparison[]): ComparedColumn[][] {
  let groups: ComparedColumn[][] = [];
  for (const { left, right } of comparisons) {
    const own = groups.filter((group) => group.includes(left) || group.includes(right));
    groups = [...groups.filter((group) => !own.includes(group)), [...new Set([...own.flat(), left, right])]];
  }
  return groups;
}

function drawComponent(columns: ComparedColumn[], comparisons: Comparison[]): [ComparedColumn, Expr][] {
  const distances = comparisons.map(({ literals }) => literals.map((text) => numberAt(text) ?? 0n));
  const literals = [
    ...columns.flatMap(literalsOf),
    ...distances.flat(),
    ...columns.flatMap(({ given }) => given?.unit ?? []),
  ];
  const grids = columns.map(({ type }) => gridOf(type, literals));
  const unit = columns.map(({ given }, i) => given?.unit ?? grids[i]?.unit ?? 1n).reduce(lesser);
  const states = columns.map((column, i) => {
    const grid = grids[i] as (typeof grids)[number];
    const step = column.given ? 1n : grid.unit / unit;
    const window = column.given ? undefined : rowWindowOf(column, grid);
    const number =
      column.given && shared(coalesce(multiply(column.given.number, column.given.unit / unit), 0));
    const bound = (end: 'from' | 'to'): Expr =>
      number ?? shared(window?.of(({ allowed }) => clamped(allowed[end] * step)) as Expr);
    return { column, step, window, low: bound('from'), high: bound('to') };
  });
  type State = (typeof states)[number];
  const gaps = comparisons.flatMap(({ left, right, outcome }, i) => {
    const own = distances[i] ?? [];
    // One more outcome stands for NULL, and bounds nothing.
    const all = [
      ...Array.from({ length: 2 * own.length + 1 }, (_, at) => rangeOfOutcome(own, at)),
      rangeOfOutcome([], 0),
    ];
    const index = shared(coalesce(outcome, all.length - 1));
    const lows = all.map((one) => clamped(ceilDivide(one.from, unit), 2n * FAR));
    const highs = all.map((one) => clamped(floorDivide(one.to, unit), 2n * FAR));
    const [from, to] = [shared(integerAt(lows, index)), shared(integerAt(highs, index))];
    const [a, b] = [left, right].map((column) => states[columns.indexOf(column)]) as [State, State];
    return [
      { own: a, other: b, low: () => add(b.low, from), high: () => add(b.high, to) },
      { own: b, other: a, low: () => subtract(a.low, to), high: () => subtract(a.high, from) },
    ];
  });

  function propagate(undrawn: State[]): void {
    const next = undrawn.map((state) => {
      const own = gaps.filter((gap) => gap.own === state);
      const lowest = own.reduce((all, gap) => greatest(all, gap.low()), state.low);
      const highest = own.reduce((all, gap) => least(all, gap.high()), state.high);
      const [low, high] = [least(lowest, FAR), greatest(highest, -FAR)];
      const rounded = (number: Expr): Expr =>
        shared(state.step === 1n ? number : multiply(floorSteps(number, state.step), state.step));
      return { low: rounded(state.step === 1n ? low : add(low, state.step - 1n)), high: rounded(high) };
    });
    undrawn.forEach((state, i) => Object.assign(state, next[i]));
  }

  const values: [ComparedColumn, Expr][] = [];
  for (let undrawn = states.filter(({ window }) => window); undrawn[0]?.window; undrawn = undrawn.slice(1)) {
    const [state, { of, finish }] = [undrawn[0], undrawn[0].window];
    for (let round = 0; round < undrawn.length; round++)
      propagate(round === undrawn.length - 1 ? [state] : undrawn);
    // If fixed key values make the bounds contradictory, the column's own class takes precedence over the comparison.
    const clampToBounds = (number: Expr): Expr => {
      const bounded = least(greatest(number, state.low), state.high);
      const from = of(({ allowed }) => clamped(allowed.from * state.step));
      const to = of(({ allowed }) => clamped(allowed.to * state.step));
      return shared(least(greatest(bounded, from), to));
    };
    const stride = of(({ step }) => clamped(step * state.step));
    const width = of(({ step, count }) => clamped(step * (count - 1n) * state.step));
    // A window that lies outside the bounds slides inside them, so that values do not pile up at an edge.
    const start = of((window) => clamped(window.start * state.step));
    const first = clampToBounds(least(start, subtract(state.high, width)));
    const last = clampToBounds(add(first, width));
    const choices = add(divide(subtract(last, first), stride), 1);
    const number = shared(add(first, multiply(modulo(wideDraw(state.column.at), choices), stride)));
    Object.assign(state, { low: number, high: number });
    values.push([state.column, finish(floorSteps(number, state.step))]);
  }
  return values;
}

/** The value of each column that is compared with another and is not a key. */
export function comparedValues(comparisons: Comparison[]): Map<ComparedColumn, Expr> {
  return new Map(
    connectedComponents(comparisons).flatMap((columns) =>
      drawComponent(
        columns,
        comparisons.filter(({ left }) => columns.includes(left)),
      ),
    ),
  );
}
