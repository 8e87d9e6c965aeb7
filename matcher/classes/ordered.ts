import type { Classes } from '../../src/histogram/classes.js';
import { draw, wideDraw, within, type Location } from '../../src/plan/draw.js';
import {
  add,
  cast,
  coalesce,
  constant,
  equal,
  integerAt,
  isNull,
  modulo,
  multiply,
  nullOf,
  pick,
  shared,
  when,
  type Expr,
} from '../../src/plan/expr.js';
import type { ColumnType } from '../../src/schema/types.js';
import { positionOf } from '../../src/workload/positions.js';
import type { Grid } from './grid.js';
import { suppliesOf, type Window } from './windows.js';

/** A column whose rows each have a class, which `place` reads. */
export interface Drawn {
  type: ColumnType;
  classes: Classes;
  place: Expr;
  at: Location;
  /** Called if some class has no value that keytwin can find. */
  onMiss: () => void;
}

/** The number at an index, which takes no list where all are the same. */
export function numberAtIndex(numbers: bigint[], index: Expr): Expr {
  return numbers.every((number) => number === numbers[0])
    ? constant(numbers[0] ?? 0n)
    : integerAt(numbers, index);
}

export function literalsOf({ type, classes }: Pick<Drawn, 'type' | 'classes'>): bigint[] {
  return classes.tests.flatMap((test) =>
    test.kind === 'literals' && test.steps.length === 0
      ? test.literals.flatMap((text) => positionOf(type, text) ?? [])
      : [],
  );
}

/** One of its class's windows for each row. */
interface Windowed {
  of: (field: (window: Window) => bigint) => Expr;
  /** The column's value for a number of the grid. */
  finish: (number: Expr) => Expr;
}

export function windowed({ type, classes, place, at, onMiss }: Drawn, grid: Grid): Windowed {
  const supplies = suppliesOf(type, classes, grid);
  if (supplies.some(({ windows, value }) => windows.length === 0 && value === undefined)) onMiss();
  const { from, to } = grid.within({ from: -(10n ** 60n), to: 10n ** 60n });
  const anywhere: Window = { allowed: { from, to }, start: from > 0n ? from : 0n, step: 1n, count: 1n };
  const lists = supplies.map(({ windows }) => (windows.length > 0 ? windows : [anywhere]));
  const all = lists.flat();
  const own = shared(coalesce(place, 0));
  let before = 0;
  const firsts = lists.map(({ length }) => BigInt((before += length) - length));
  const sizes = lists.map(({ length }) => BigInt(length));
  const index =
    all.length === lists.length
      ? own
      : shared(add(integerAt(firsts, own), modulo(draw(within(at, 'window')), numberAtIndex(sizes, own))));
  const strays = supplies.flatMap(({ value }) => value ?? []);
  return {
    of: (field) => numberAtIndex(all.map(field), index),
    finish(number) {
      let value = cast(grid.at(number), type);
      if (strays.length > 0) {
        const stray = shared(
          integerAt(
            supplies.map((supply) => (supply.value === undefined ? -1 : strays.indexOf(supply.value))),
            own,
          ),
        );
        value = when(equal(stray, -1), value, cast(pick(strays, stray), type));
      }
      return when(isNull(place), nullOf(type), value);
    },
  };
}

/** A value of an ordered type, spread over its class. */
export function orderedValue(drawn: Drawn, grid: Grid): Expr {
  const { of, finish } = windowed(drawn, grid);
  const index = modulo(
    wideDraw(drawn.at),
    of(({ count }) => count),
  );
  return finish(
    add(
      of(({ start }) => start),
      multiply(
        index,
        of(({ step }) => step),
      ),
    ),
  );
}
