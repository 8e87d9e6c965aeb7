// Implements the `after` and `trend` options, which correlate a column with a base column. Both compute an
// index in this column's range from the base value's index in its own range.

import { wideDraw, within, drawBelow, type DrawContext } from '../../src/plan/draw.js';
import {
  add,
  divide,
  greatest,
  least,
  less,
  modulo,
  multiply,
  shared,
  subtract,
  when,
  type Expr,
} from '../../src/plan/expr.js';
import { piecesOf } from '../distributions/pieces.js';
import { sample } from '../distributions/sample.js';
import type { Rule } from '../spec/rule.js';
import type { SpecLocation } from '../spec/location.js';
import { isNarrow, lastOf } from '../values/grid.js';
import { MAX_VALUES, type ValueSet, type Grid } from '../values/value-set.js';
import type { Frame } from './frame.js';
import { columnNamed } from './draw-context.js';

/** A trend is computed in fixed point, with the range divided into this many parts. */
const PARTS = 2 ** 20;
const NOISE_STEPS = 512;
const DEFAULT_SPREAD = 0.1;
const NEEDS_RANGE = 'needs a range with even steps and at most 2^53 values';

function ownGrid({ grid }: ValueSet, location: SpecLocation): Grid {
  return grid && isNarrow(grid) && grid.count <= MAX_VALUES
    ? grid
    : location.fail(`it ${NEEDS_RANGE}. Give the column one.`);
}

async function baseOrder(
  name: string,
  rule: Rule,
  frame: Frame,
  location: SpecLocation,
): Promise<{ grid: Grid; index: Expr }> {
  const { order } = await columnNamed(frame, name, location, rule);
  return order && order.grid.count <= MAX_VALUES
    ? order
    : location.fail(`${name} ${NEEDS_RANGE}. Give it one, or use expr.`);
}

/**
 * Draws uniformly among the values that are not below the base. If both columns run from 1 to 10 and the base
 * is 4, the value is from 4 to 10, or from 5 with `strictly`.
 */
export async function indexAfter(rule: Rule, frame: Frame, values: ValueSet, at: DrawContext): Promise<Expr> {
  const [name = '', location] = [rule.options.after, rule.location.at('after')];
  const own = ownGrid(values, location);
  const { grid: other, index } = await baseOrder(name, rule, frame, location);
  if (own.units.family !== other.units.family)
    location.fail(
      `${name} is a ${other.units.family}, and this is a ${own.units.family}. Name a column of the same kind.`,
    );
  const finest = Math.min(own.units.exponent, other.units.exponent);
  const [mine, theirs] = [own, other].map(
    ({ units }) => units.micros * 10n ** BigInt(units.exponent - finest),
  ) as [bigint, bigint];
  const [start, step] = [own.least * mine, own.step * mine];
  // The base is rounded up to a step of this range. With `strictly`, a base that is on a step moves to the
  // next.
  const lead = rule.options.strictly ? step : 0n;
  if (lastOf(other) * theirs + lead >= lastOf(own) * mine + step)
    location.fail(
      `the range of ${name} ends ${lead ? 'no earlier than' : 'after'} this one. Raise this column's maximum.`,
    );
  const [gap, stride] = [other.least * theirs - start + (lead || step - 1n), other.step * theirs];
  if ([gap, stride * other.count, step].some((size) => size > 2n ** 61n || size < -(2n ** 61n)))
    location.fail(`the ranges of this column and ${name} are too wide or too fine together. Narrow them.`);
  const first = shared(least(divide(greatest(add(multiply(index, stride), gap), 0), step), own.count - 1n));
  return shared(add(first, modulo(wideDraw(at), subtract(own.count, first))));
}

/**
 * Takes the base's relative position in its range, adds normal noise, and reflects the sum back in at both
 * ends. A base at 90% of its range with a noise of +15% gives 105%, which is reflected to 95% of this range.
 */
export async function indexOnTrend(
  rule: Rule,
  frame: Frame,
  values: ValueSet,
  at: DrawContext,
): Promise<Expr> {
  const { trend = '' } = rule.options;
  const { with: name, spread = DEFAULT_SPREAD } = typeof trend === 'string' ? { with: trend } : trend;
  const location = rule.location.at('trend');
  const [{ count }, base] = [ownGrid(values, location), await baseOrder(name, rule, frame, location)];
  const coarse = base.grid.count / BigInt(2 ** 40) + 1n;
  const share = divide(
    add(multiply(divide(base.index, coarse), PARTS), PARTS / 2),
    (base.grid.count + coarse - 1n) / coarse,
  );

  const width = Math.ceil((8 * spread * PARTS) / NOISE_STEPS);
  const bell = piecesOf(
    { normal: { mean: (NOISE_STEPS - 1) / 2, sd: (spread * PARTS) / width } },
    { count: NOISE_STEPS, origin: 0, unit: 1 },
    () => location.fail(''),
  );
  const noise = add(
    multiply(sample(bell, within(at, 'noise')), width),
    drawBelow(width, within(at, 'fine noise')),
  );
  const turned = shared(modulo(add(add(share, noise), 8 * PARTS - (width * NOISE_STEPS) / 2), 2 * PARTS));
  const part = shared(when(less(turned, PARTS), turned, subtract(2 * PARTS - 1, turned)));

  const [whole, rest] = [count / BigInt(PARTS), count % BigInt(PARTS)];
  const start = add(multiply(part, whole), divide(multiply(part, rest), PARTS));
  return shared(whole === 0n ? start : least(add(start, drawBelow(Number(whole) + 1, at)), count - 1n));
}
