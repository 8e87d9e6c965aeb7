// Decides how each row selects one of a column's values: by a seed, an index, a unique number or a plain
// random draw. The choice follows from the column's options, and from any group or unique key that it belongs
// to.

import { cast, coalesce, isNull, least, less, modulo, shared, subtract, when } from '../../src/plan/expr.js';
import { BIGINT, BOOLEAN, isIntegral } from '../../src/schema/types.js';
import type { Axis } from '../distributions/curve.js';
import { printType } from '../schemas/type-text.js';
import type { Rule } from '../spec/rule.js';
import { shuffle } from '../values/permutations.js';
import { MAX_VALUES, type ValueSet, type Selector } from '../values/value-set.js';
import { streamSelector } from './stream-keys.js';
import type { Frame, RowContext } from './frame.js';
import { groupSeeding } from './groups.js';
import { keysIn, offsetOf, drawRowSeed, seedsIn } from './offsets.js';
import { basesOf } from './draw-context.js';
import { seedPlugin } from './plugins.js';
import { keyOffset } from './unique-keys.js';

type Domain = Omit<ValueSet, 'at'>;

/** Implements `by: value`. The index is the base column modulo the count, and is never negative. */
async function indexByValue(rule: Rule, frame: Frame, count: number): Promise<Selector> {
  const [base, ...others] = await basesOf(rule, frame);
  const type = base?.expr.type ?? BOOLEAN;
  if (base === undefined || others.length > 0 || !(isIntegral(type) || type.kind === 'boolean'))
    return rule.location
      .at('by')
      .fail(
        `by: value needs one integer column to index the values, and from gives ${others.length > 0 ? 'several' : printType(type)}. Use by: hash.`,
      );
  const number = shared(base.mayBeNull ? coalesce(cast(base.expr, BIGINT), 0) : cast(base.expr, BIGINT));
  const below = subtract(count - 1, modulo(subtract(-1, least(number, -1)), count));
  const index = shared(when(less(number, 0), below, modulo(number, count)));
  return { by: 'index', index, ...(base.mayBeNull && { isNull: isNull(base.expr) }) };
}

/**
 * Returns the axis for a distribution, whose parameters are in the column's own values if those are numbers.
 */
function axisOf({ count, grid }: Domain): Axis {
  if (grid?.units.family !== 'number') return { count, origin: 0, unit: 1 };
  const [origin, unit] = [grid.least, grid.step].map((units) =>
    Number(`${units}e${grid.units.exponent}`),
  ) as [number, number];
  return { count: Math.min(count, Number(grid.count)), origin, unit };
}

/** Returns the selector for a rule that has `domain.count` values. The first case that applies wins. */
export async function selectorOf(
  rule: Rule,
  frame: Frame,
  context: RowContext,
  domain: Domain,
): Promise<Selector> {
  const { options, location } = rule;
  const { distribution } = options;
  const { run } = frame;
  if (options.by === 'value') return indexByValue(rule, frame, domain.count);
  if (options.plugins?.seed)
    return {
      by: 'seed',
      seeding: { first: 0n, count: MAX_VALUES, offset: shared(seedPlugin(rule, frame, context)) },
    };
  const grouped = await groupSeeding(rule, frame, context);
  if (grouped) return { by: 'seed', seeding: grouped };

  const hasList = (options.range ?? options.values ?? options.references) !== undefined;
  const keys = hasList ? undefined : await keysIn(distribution, run, location);
  const seeds = seedsIn(options, location) ?? (keys === undefined ? undefined : { first: 0n, count: keys });
  const option = options.seeds ? 'seeds' : options.unique ? 'unique' : 'distribution';
  const tooMany = (wanted: number): never =>
    location
      .at(option)
      .fail(
        `it asks for ${wanted.toLocaleString('en-US')} different values, and ${domain.limitedBy} holds only ${domain.count.toLocaleString('en-US')}. Ask for fewer, or widen the column.`,
      );
  if (seeds && seeds.count > domain.count) tooMany(seeds.count);
  if (seeds && domain.mayRepeat && context.number)
    run.notices.add(
      location
        .at(option)
        .describe('two seeds may give one value here, so the column may have fewer values than seeds.'),
    );

  const later = await streamSelector(rule, frame, context);
  if (later) return later;
  const digit = await keyOffset(rule, frame);
  if (digit && seeds) return { by: 'seed', seeding: { first: seeds.first, ...digit } };
  if (digit) return { by: 'number', number: digit.offset, count: digit.count };
  if (distribution === 'distinct' && domain.mayRepeat && (seeds ?? !domain.numbered))
    location
      .at('distribution')
      .fail(
        'distinct cannot hold, since two seeds may give one value here. Leave out the seeds, or choose values that cannot repeat.',
      );
  if (seeds) return { by: 'seed', seeding: await drawRowSeed(seeds, distribution, context, run, location) };
  if (distribution === undefined || distribution === 'flat') return { by: 'draw' };
  if (distribution === 'distinct' && !hasList && context.number) {
    const size = Math.max(1, context.size);
    if (!domain.numbered && size > domain.count) tooMany(size);
    return { by: 'number', number: shared(shuffle(context.number, size, context)), count: size };
  }
  return { by: 'index', index: await offsetOf(distribution, axisOf(domain), context, false, run, location) };
}
