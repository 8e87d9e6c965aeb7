// Implements a table's `groups` option, which controls the number of distinct tuples in several columns. The
// members of a correlated group derive their seeds from one shared seed. Those of a combinatorial group draw
// independently, from seed counts whose product is near the number of tuples that was asked for.

import { constantAt } from '../../src/plan/draw.js';
import { add, divide, modulo, shared } from '../../src/plan/expr.js';
import { firstOption, SEED_OPTIONS, CORRELATIONS } from '../spec/conflicts.js';
import type { Rule } from '../spec/rule.js';
import type { SpecLocation } from '../spec/location.js';
import type { KeyGroup } from '../spec/types.js';
import { indexOf, MAX_VALUES, type RowSeed } from '../values/value-set.js';
import { capacityOf, isComputed } from './capacity.js';
import { resolvePath, type Frame, type RowContext } from './frame.js';
import { keysIn, offsetOf, drawRowSeed, seedsIn } from './offsets.js';

/**
 * The seeds of members after the first are shifted by less than this, so that they do not all hold one
 * number.
 */
const MAX_SHIFT = 10_000;
/** The number of seeds in a group that sets none. */
const FREE_SEEDS = 2 ** 52;
/** The options that give a column draws of its own, which a member of a group cannot have. */
const OWN_SEED = ['seed', 'stream', 'plugins.seed'] as const;
/** Every option that would decide a member's seeds in place of its group. */
const OWN_SEEDING = [...SEED_OPTIONS, 'weights', 'from', ...CORRELATIONS, ...OWN_SEED] as const;

interface Group {
  id: string;
  spec: KeyGroup;
  location: SpecLocation;
  members: Rule[];
}

const partsOf = (rule: Rule): Rule[] | undefined => rule.fields ?? (rule.items && partsOf(rule.items));
const leafOf = (rule: Rule): Rule => (rule.nesting === 'list' && rule.items ? leafOf(rule.items) : rule);

/** Validates the table's groups, and maps each member to its group. */
export function groupsOf(frame: Frame): Promise<Map<Rule, Group>> {
  const { table } = frame;
  return frame.top.memoize(table, 'groups', () => {
    const groups = new Map<Rule, Group>();
    for (const [id, spec] of Object.entries(table.spec.groups ?? {})) {
      const group: Group = { id, spec, location: table.location.at('groups', id), members: [] };
      if (spec.seeds && spec.unique)
        group.location.at('unique').fail('unique conflicts with seeds. Leave one out.');
      for (const [index, name] of spec.columns.entries()) {
        const location = group.location.at('columns', index);
        const rule = leafOf(
          resolvePath(table.rules, name, partsOf)?.at(-1) ?? location.fail(frame.top.unknown(name)),
        );
        const own = firstOption(rule.options, ...OWN_SEEDING);
        if (own)
          rule.location
            .at(...own.split('.'))
            .fail(`${own} conflicts with the group ${id}, which gives this column its seeds. Leave it out.`);
        if (isComputed(rule) && !rule.nesting)
          location.fail(`${name} has no seeds to share. Leave it out of the group.`);
        if (groups.has(rule)) location.fail(`${name} is in a group already. Name it once.`);
        group.members.push(rule);
        groups.set(rule, group);
      }
    }
    return groups;
  });
}

/**
 * Factors `wanted` approximately, into sizes that are as equal as the capacities allow and whose product
 * never exceeds it. It is greedy, smallest capacity first: 100 with capacities [3, 50, 50] gives 3 × 5 × 6 =
 * 90.
 */
function factorsNear(wanted: number, capacities: number[]): number[] {
  const sizes = capacities.map(() => 1);
  let rest = wanted;
  [...capacities.entries()]
    .sort(([, a], [, b]) => a - b)
    .forEach(([index, capacity], done) => {
      const left = capacities.length - done;
      let root = Math.round(rest ** (1 / left));
      while (BigInt(root) ** BigInt(left) > rest) root--;
      sizes[index] = Math.min(capacity, root);
      rest = Number(BigInt(rest) / BigInt(Math.min(capacity, root)));
    });
  return sizes;
}

/** Returns the seed that a rule gets from its group, if it is in one. `context` is the rule's own. */
export async function groupSeeding(
  rule: Rule,
  frame: Frame,
  context: RowContext,
): Promise<RowSeed | undefined> {
  const group = (await groupsOf(frame)).get(rule);
  if (group === undefined) return undefined;
  const { id, spec, location, members } = group;
  const { run, top } = frame;
  const keys = await keysIn(spec.distribution, run, location);
  const implied = keys ?? (spec.distribution === 'distinct' ? Math.max(1, frame.table.rows) : undefined);
  const seeds =
    seedsIn(spec, location) ?? (implied === undefined ? undefined : { first: 0n, count: implied });
  const capacities: number[] = [];
  for (const member of members) capacities.push(await capacityOf(member, frame));
  const product = (sizes: number[]): number => sizes.reduce((a, b) => a * b, 1);
  const position = members.indexOf(rule);

  if (spec.kind === 'combinatorial') {
    if (seeds === undefined)
      return location.fail('a combinatorial group needs unique: the number of tuples to come near.');
    const count = factorsNear(seeds.count, capacities)[position] ?? 1;
    return drawRowSeed({ first: seeds.first, count }, spec.distribution, context, run, location);
  }

  if (seeds && product(capacities) < seeds.count)
    location.fail(
      `its columns can guarantee only ${product(capacities).toLocaleString('en-US')} different tuples, and it has ${seeds.count.toLocaleString('en-US')} seeds. Give fewer seeds, or wider columns.`,
    );
  const own: RowContext = { ...top.context, path: [...top.context.root, '', '', id] };
  const common = await top.memoize(group, 'seeding', async (): Promise<RowSeed> => {
    if (seeds) return drawRowSeed(seeds, spec.distribution, own, run, location);
    const axis = { count: FREE_SEEDS, origin: 0, unit: 1 };
    const offset = await offsetOf(spec.distribution ?? 'flat', axis, own, false, run, location);
    return { first: 0n, count: FREE_SEEDS, offset };
  });
  if (position === 0) return common;
  // Each member takes the next mixed-radix digit of the seed, plus the lower digits so that it varies from
  // the start. Members with few values then still give a different tuple for every seed.
  const [seed, radix] = [indexOf(common, MAX_VALUES), product(capacities.slice(0, position))];
  const first = constantAt({ ...own, path: ['group', id] }, String(position)) % MAX_SHIFT;
  const offset = radix >= MAX_VALUES ? seed : shared(add(divide(seed, radix), modulo(seed, radix)));
  return { first: BigInt(first), count: MAX_VALUES, offset };
}
