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
import { ceilDivide, floorDivide, greater, lesser, numberAt } from '../../src/workload/positions.js';
import { gridOf } from './grid.js';
import { literalsOf, windowed, type Drawn } from './ordered.js';
import { stretchAt } from './stretches.js';

// Columns that are compared within a row are drawn together. Each has bounds from its class, and each comparison
// bounds the difference of two. Once the bounds are passed along every comparison, any value within one
// column's can be completed. So a column is drawn, its bounds close on that value, and they are passed along again.

/** A column to draw, or a key, whose value is given as a multiple of a unit. */
export interface Side extends Drawn {
  given?: { unit: bigint; number: Expr };
}

interface Link {
  left: Side;
  right: Side;
  literals: string[];
  /** The outcome of `left - right`, or null if either is. */
  outcome: Expr;
}

/** No value is further from 0, and no difference than twice this, so no sum overflows. */
const FAR = 2n ** 60n;

const clamped = (number: bigint, most = FAR): bigint => greater(-most, lesser(number, most));

/** The whole multiples of `step`, where the dividend may be negative. */
function stepsIn(number: Expr, step: bigint): Expr {
  const shift = ceilDivide(4n * FAR, step);
  return step === 1n ? number : subtract(divide(add(number, shift * step), step), shift);
}

function linked(links: Link[]): Side[][] {
  let groups: Side[][] = [];
  for (const { left, right } of links) {
    const own = groups.filter((group) => group.includes(left) || group.includes(right));
    groups = [...groups.filter((group) => !own.includes(group)), [...new Set([...own.flat(), left, right])]];
  }
  return groups;
}

function drawnTogether(sides: Side[], links: Link[]): [Side, Expr][] {
  const distances = links.map(({ literals }) => literals.map((text) => numberAt(text) ?? 0n));
  const literals = [
    ...sides.flatMap(literalsOf),
    ...distances.flat(),
    ...sides.flatMap(({ given }) => given?.unit ?? []),
  ];
  const grids = sides.map(({ type }) => gridOf(type, literals));
  const unit = sides.map(({ given }, i) => given?.unit ?? grids[i]?.unit ?? 1n).reduce(lesser);
  const states = sides.map((side, i) => {
    const grid = grids[i] as (typeof grids)[number];
    const step = side.given ? 1n : grid.unit / unit;
    const window = side.given ? undefined : windowed(side, grid);
    const number = side.given && shared(coalesce(multiply(side.given.number, side.given.unit / unit), 0));
    const bound = (end: 'from' | 'to'): Expr =>
      number ?? shared(window?.of(({ allowed }) => clamped(allowed[end] * step)) as Expr);
    return { side, step, window, low: bound('from'), high: bound('to') };
  });
  type State = (typeof states)[number];
  const gaps = links.flatMap(({ left, right, outcome }, i) => {
    const own = distances[i] ?? [];
    // One more outcome stands for NULL, and bounds nothing.
    const all = [
      ...Array.from({ length: 2 * own.length + 1 }, (_, at) => stretchAt(own, at)),
      stretchAt([], 0),
    ];
    const index = shared(coalesce(outcome, all.length - 1));
    const from = shared(
      integerAt(
        all.map((one) => clamped(ceilDivide(one.from, unit), 2n * FAR)),
        index,
      ),
    );
    const to = shared(
      integerAt(
        all.map((one) => clamped(floorDivide(one.to, unit), 2n * FAR)),
        index,
      ),
    );
    const [a, b] = [left, right].map((side) => states[sides.indexOf(side)]) as [State, State];
    return [
      { own: a, other: b, low: () => add(b.low, from), high: () => add(b.high, to) },
      { own: b, other: a, low: () => subtract(a.low, to), high: () => subtract(a.high, from) },
    ];
  });

  function narrow(open: State[]): void {
    const next = open.map((state) => {
      const own = gaps.filter((gap) => gap.own === state);
      const low = least(
        own.reduce((all, gap) => greatest(all, gap.low()), state.low),
        FAR,
      );
      const high = greatest(
        own.reduce((all, gap) => least(all, gap.high()), state.high),
        -FAR,
      );
      const rounded = (number: Expr): Expr =>
        shared(state.step === 1n ? number : multiply(stepsIn(number, state.step), state.step));
      return { low: rounded(state.step === 1n ? low : add(low, state.step - 1n)), high: rounded(high) };
    });
    open.forEach((state, i) => Object.assign(state, next[i]));
  }

  const values: [Side, Expr][] = [];
  for (let open = states.filter(({ window }) => window); open[0]?.window; open = open.slice(1)) {
    const [state, { of, finish }] = [open[0], open[0].window];
    for (let round = 0; round < open.length; round++) narrow(round === open.length - 1 ? [state] : open);
    // Where keys leave no room, the column's own class comes first.
    const inside = (number: Expr): Expr => {
      const bounded = least(greatest(number, state.low), state.high);
      return shared(
        least(
          greatest(
            bounded,
            of(({ allowed }) => clamped(allowed.from * state.step)),
          ),
          of(({ allowed }) => clamped(allowed.to * state.step)),
        ),
      );
    };
    const stride = of(({ step }) => clamped(step * state.step));
    const width = of(({ step, count }) => clamped(step * (count - 1n) * state.step));
    // A window that the bounds have passed moves along with them, so that values do not pile up at an edge.
    const first = inside(
      least(
        of(({ start }) => clamped(start * state.step)),
        subtract(state.high, width),
      ),
    );
    const last = inside(add(first, width));
    const number = shared(
      add(
        first,
        multiply(modulo(wideDraw(state.side.at), add(divide(subtract(last, first), stride), 1)), stride),
      ),
    );
    Object.assign(state, { low: number, high: number });
    values.push([state.side, finish(stepsIn(number, state.step))]);
  }
  return values;
}

/** The value of each column that is compared with another and is not a key. */
export function comparedValues(links: Link[]): Map<Side, Expr> {
  return new Map(
    linked(links).flatMap((sides) =>
      drawnTogether(
        sides,
        links.filter(({ left }) => sides.includes(left)),
      ),
    ),
  );
}
