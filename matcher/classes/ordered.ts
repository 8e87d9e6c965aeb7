// Builds the expression for a number, date or time column whose rows must each fall in a given predicate class. It
// looks up a window of the row's class (windows.ts), and draws `start + step * n` from it.

import type { Classes } from '../../src/histogram/classes.js';
import { draw, wideDraw, within, type DrawContext } from '../../src/plan/draw.js';
import * as sql from '../../src/plan/expr.js';
import type { Expr } from '../../src/plan/expr.js';
import type { ColumnType } from '../../src/schema/types.js';
import { positionOf } from '../../src/histogram/positions.js';
import type { PositionGrid } from './grid.js';
import { windowsByClass, type Window } from './windows.js';

/**
 * A column whose rows each have a predicate class. `classIndex` reads it from the histogram, and is null for NULL.
 */
export interface ClassColumn {
  type: ColumnType;
  classes: Classes;
  classIndex: Expr;
  at: DrawContext;
  /** Called if some class has no value that keytwin can find. */
  onMiss: () => void;
}

/** Looks up a number by index. If all the numbers are equal, it is a constant and the SQL needs no list. */
export function numberAtIndex(numbers: bigint[], index: Expr): Expr {
  return numbers.every((number) => number === numbers[0])
    ? sql.constant(numbers[0] ?? 0n)
    : sql.integerAt(numbers, index);
}

/** Returns the positions of the literals that queries compare the column with directly. */
export function literalsOf({ type, classes }: Pick<ClassColumn, 'type' | 'classes'>): bigint[] {
  return classes.tests.flatMap((test) =>
    test.kind === 'literals' && test.steps.length === 0
      ? test.literals.flatMap((text) => positionOf(type, text) ?? [])
      : [],
  );
}

/** The window that each row draws from, which is one of those of its class. */
interface RowWindow {
  /** Reads one number of the row's window. */
  of: (field: (window: Window) => bigint) => Expr;
  /** The column's value for a number of the grid. */
  finish: (number: Expr) => Expr;
}

export function rowWindowOf(
  { type, classes, classIndex, at, onMiss }: ClassColumn,
  grid: PositionGrid,
): RowWindow {
  const byClass = windowsByClass(type, classes, grid);
  if (byClass.some(({ windows, value }) => windows.length === 0 && value === undefined)) onMiss();
  const { from, to } = grid.within({ from: -(10n ** 60n), to: 10n ** 60n });
  const anywhere: Window = { allowed: { from, to }, start: from > 0n ? from : 0n, step: 1n, count: 1n };
  const lists = byClass.map(({ windows }) => (windows.length > 0 ? windows : [anywhere]));
  const all = lists.flat();
  const own = sql.shared(sql.coalesce(classIndex, 0));
  let before = 0;
  const firsts = lists.map(({ length }) => BigInt((before += length) - length));
  const sizes = lists.map(({ length }) => BigInt(length));
  const index =
    all.length === lists.length
      ? own
      : sql.shared(
          sql.add(
            sql.integerAt(firsts, own),
            sql.modulo(draw(within(at, 'window')), numberAtIndex(sizes, own)),
          ),
        );
  const offGrid = byClass.flatMap(({ value }) => value ?? []);
  return {
    of: (field) => numberAtIndex(all.map(field), index),
    finish(number) {
      let value = sql.cast(grid.at(number), type);
      if (offGrid.length > 0) {
        const indexes = byClass.map((one) => (one.value === undefined ? -1 : offGrid.indexOf(one.value)));
        const offGridIndex = sql.shared(sql.integerAt(indexes, own));
        value = sql.when(sql.equal(offGridIndex, -1), value, sql.cast(sql.pick(offGrid, offGridIndex), type));
      }
      return sql.when(sql.isNull(classIndex), sql.nullOf(type), value);
    },
  };
}

/** Draws a value of an ordered type, evenly from the window of the row's class. */
export function orderedValue(column: ClassColumn, grid: PositionGrid): Expr {
  const { of, finish } = rowWindowOf(column, grid);
  const start = of((window) => window.start);
  const step = of((window) => window.step);
  const count = of((window) => window.count);
  return finish(sql.add(start, sql.multiply(sql.modulo(wideDraw(column.at), count), step)));
}
