// Applies a column's `distribution` option: it builds the expression that gives each row an offset among the
// column's seeds or values. It also reads the `seeds` and `unique` options, and the histograms that
// distributions name.

import { counted } from '../../src/errors/wording.js';
import { drawBelow, within } from '../../src/plan/draw.js';
import { equal, less, modulo, shared, when, type Expr } from '../../src/plan/expr.js';
import type { Axis } from '../distributions/curve.js';
import type { Frequencies, HistogramColumn } from '../distributions/frequencies.js';
import { readFrequencies } from '../distributions/histogram.js';
import { piecesOf } from '../distributions/pieces.js';
import { sample, weightedIndex } from '../distributions/sample.js';
import type { SpecLocation } from '../spec/location.js';
import type { Distribution, SeedOptions } from '../spec/types.js';
import { shuffle } from '../values/permutations.js';
import { MAX_VALUES, type RowSeed } from '../values/value-set.js';
import type { RowContext, PlanningRun } from './frame.js';

type Seeds = Omit<RowSeed, 'offset'>;

const FREQUENCIES = new WeakMap<PlanningRun, Map<string, Frequencies>>();
const keyOf = ({ file, column }: HistogramColumn): string => JSON.stringify([file, column]);

function leavesOf(distribution: Distribution): Distribution[] {
  return typeof distribution === 'object' && 'mix' in distribution
    ? distribution.mix.flatMap((part) => leavesOf(part.distribution))
    : [distribution];
}

/** Reads each histogram that the distribution names, once in a run. */
async function frequenciesFor(
  distribution: Distribution,
  run: PlanningRun,
): Promise<{ all: Frequencies[]; of: (name: HistogramColumn) => Frequencies }> {
  const known = FREQUENCIES.get(run) ?? new Map<string, Frequencies>();
  FREQUENCIES.set(run, known);
  const all: Frequencies[] = [];
  for (const leaf of leavesOf(distribution)) {
    if (typeof leaf !== 'object' || !('histogram' in leaf)) continue;
    const name = typeof leaf.histogram === 'string' ? { file: leaf.histogram } : leaf.histogram;
    const frequencies =
      known.get(keyOf(name)) ?? (await readFrequencies(run.duckdb, { ...name, file: run.pathOf(name.file) }));
    known.set(keyOf(name), frequencies);
    all.push(frequencies);
  }
  return { all, of: (name) => known.get(keyOf(name)) as Frequencies };
}

/** Returns the number of keys in the histogram, if the distribution is a single histogram. */
export async function keysIn(
  distribution: Distribution | undefined,
  run: PlanningRun,
  location: SpecLocation,
): Promise<number | undefined> {
  if (typeof distribution !== 'object' || !('histogram' in distribution)) return undefined;
  return (await frequenciesFor(distribution, run).catch(location.at('distribution').rethrow)).all[0]?.keys;
}

/** Returns the range of seeds that `seeds` or `unique` states, if either is given. */
export function seedsIn({ seeds, unique }: SeedOptions, location: SpecLocation): Seeds | undefined {
  if (seeds === undefined) return unique === undefined ? undefined : { first: 0n, count: unique };
  const [first, last] = seeds.map(BigInt) as [bigint, bigint];
  if (first > last)
    location.at('seeds').fail(`the first seed ${first} is above the last, ${last}. Swap them.`);
  if (last - first >= MAX_VALUES)
    location.at('seeds').fail('there are more than 2^53 seeds. Narrow them, or give a range.');
  return { first, count: Number(last - first) + 1 };
}

/**
 * Returns a row's offset, below the axis's count. With `isExact`, a flat distribution gives the first `count`
 * rows a permutation of the offsets, so that every offset occurs if there are enough rows.
 */
export async function offsetOf(
  distribution: Distribution,
  axis: Axis,
  context: RowContext,
  isExact: boolean,
  run: PlanningRun,
  outer: SpecLocation,
): Promise<Expr> {
  const { count } = axis;
  const { number, size } = context;
  const location = outer.at('distribution');
  if (distribution === 'flat') {
    const drawn = drawBelow(count, context);
    return shared(
      isExact && number ? when(less(number, count), shuffle(number, count, context), drawn) : drawn,
    );
  }
  if (distribution === 'sequential' || distribution === 'distinct') {
    if (number === undefined)
      return location.fail(
        `${distribution} follows the row number, but this value is decided by its from option or by the seeds of an enclosing column. Leave one out.`,
      );
    if (distribution === 'distinct' && count < size)
      location.fail(
        `distinct needs a value for each of ${counted(size, 'row')}, and there are only ${count.toLocaleString('en-US')}. Give more, or use sequential.`,
      );
    return shared(distribution === 'distinct' ? shuffle(number, count, context) : modulo(number, count));
  }
  if (
    typeof distribution === 'object' &&
    'mix' in distribution &&
    leavesOf(distribution).some((leaf) => leaf === 'sequential' || leaf === 'distinct')
  ) {
    const weights = distribution.mix.map(({ weight }) => weight);
    const which = weightedIndex(weights, within(context, 'mix'));
    const offsets: Expr[] = [];
    for (const [index, part] of distribution.mix.entries())
      offsets.push(
        await offsetOf(part.distribution, axis, { ...context, ...within(context, index) }, false, run, outer),
      );
    return shared(offsets.reduceRight((rest, offset, index) => when(equal(which, index), offset, rest)));
  }
  const frequencies = await frequenciesFor(distribution, run).catch(location.rethrow);
  return shared(location.guard(() => sample(piecesOf(distribution, axis, frequencies.of), context)));
}

export async function drawRowSeed(
  seeds: Seeds,
  distribution: Distribution | undefined,
  context: RowContext,
  run: PlanningRun,
  location: SpecLocation,
): Promise<RowSeed> {
  const axis = { count: seeds.count, origin: Number(seeds.first), unit: 1 };
  return { ...seeds, offset: await offsetOf(distribution ?? 'flat', axis, context, true, run, location) };
}
