import { constantAt } from '../../src/plan/draw.js';
import { add, divide, modulo, shared } from '../../src/plan/expr.js';
import { firstOf, SEEDING } from '../spec/conflicts.js';
import type { Rule } from '../spec/rules.js';
import type { Site } from '../spec/site.js';
import type { KeyGroup } from '../spec/types.js';
import { indexOf, MOST_VALUES, type Seeding } from '../values/values.js';
import { capacityOf, isComputed } from './capacity.js';
import { descend, type Frame, type Place } from './frame.js';
import { keysIn, offsetOf, seedingOver, seedsIn } from './offsets.js';

/** Later members start this far from the group's seed at most, so that they do not all show one number. */
const MOST_SHIFT = 10_000;
const FREE_SEEDS = 2 ** 52;

interface Group {
  id: string;
  spec: KeyGroup;
  site: Site;
  members: Rule[];
}

const partsOf = (rule: Rule): Rule[] | undefined => rule.fields ?? (rule.items && partsOf(rule.items));
const leafOf = (rule: Rule): Rule => (rule.nesting === 'list' && rule.items ? leafOf(rule.items) : rule);

/** The group of each member. */
export function groupsOf(frame: Frame): Promise<Map<Rule, Group>> {
  const { table } = frame;
  return frame.top.once(table, 'groups', () => {
    const groups = new Map<Rule, Group>();
    for (const [id, spec] of Object.entries(table.spec.groups ?? {})) {
      const group: Group = { id, spec, site: table.site.at('groups', id), members: [] };
      if (spec.seeds && spec.unique)
        group.site.at('unique').fail('unique conflicts with seeds. Leave one out.');
      for (const [index, name] of spec.columns.entries()) {
        const site = group.site.at('columns', index);
        const rule = leafOf(
          descend(table.rules, name, partsOf)?.at(-1) ?? site.fail(frame.top.unknown(name)),
        );
        const own = firstOf(
          rule.options,
          ...SEEDING,
          'weights',
          'from',
          'after',
          'trend',
          'seed',
          'stream',
          'plugins.seed',
        );
        if (own)
          rule.site
            .at(...own.split('.'))
            .fail(`${own} conflicts with the group ${id}, which gives this column its seeds. Leave it out.`);
        if (isComputed(rule) && !rule.nesting)
          site.fail(`${name} has no seeds to share. Leave it out of the group.`);
        if (groups.has(rule)) site.fail(`${name} is in a group already. Name it once.`);
        group.members.push(rule);
        groups.set(rule, group);
      }
    }
    return groups;
  });
}

/** Sizes within the capacities, as even as those allow, whose product comes near `wanted` and never passes it. */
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

/** The seeding that a rule's group gives it. `place` is the rule's own. */
export async function groupSeeding(rule: Rule, frame: Frame, place: Place): Promise<Seeding | undefined> {
  const group = (await groupsOf(frame)).get(rule);
  if (group === undefined) return undefined;
  const { id, spec, site, members } = group;
  const { run, top } = frame;
  const keys = await keysIn(spec.distribution, run, site);
  const implied = keys ?? (spec.distribution === 'distinct' ? Math.max(1, frame.table.rows) : undefined);
  const seeds = seedsIn(spec, site) ?? (implied === undefined ? undefined : { first: 0n, count: implied });
  const capacities: number[] = [];
  for (const member of members) capacities.push(await capacityOf(member, frame));
  const product = (sizes: number[]): number => sizes.reduce((a, b) => a * b, 1);
  const position = members.indexOf(rule);

  if (spec.kind === 'combinatorial') {
    if (seeds === undefined)
      return site.fail('a combinatorial group needs unique: the number of tuples to come near.');
    const count = factorsNear(seeds.count, capacities)[position] ?? 1;
    return seedingOver({ first: seeds.first, count }, spec.distribution, place, run, site);
  }

  if (seeds && product(capacities) < seeds.count)
    site.fail(
      `its columns are sure of only ${product(capacities).toLocaleString('en-US')} different tuples, and it has ${seeds.count.toLocaleString('en-US')} seeds. Give fewer seeds, or wider columns.`,
    );
  const own: Place = { ...top.spot, path: [...top.spot.root, '', '', id] };
  const common = await top.once(group, 'seeding', async (): Promise<Seeding> => {
    if (seeds) return seedingOver(seeds, spec.distribution, own, run, site);
    const axis = { count: FREE_SEEDS, origin: 0, unit: 1 };
    return {
      first: 0n,
      count: FREE_SEEDS,
      offset: await offsetOf(spec.distribution ?? 'flat', axis, own, false, run, site),
    };
  });
  if (position === 0) return common;
  // Each member takes the next digit of the seed, so that narrow members together still tell all seeds apart.
  const [seed, radix] = [indexOf(common, MOST_VALUES), product(capacities.slice(0, position))];
  const first = constantAt({ ...own, path: ['group', id] }, String(position)) % MOST_SHIFT;
  const offset = radix >= MOST_VALUES ? seed : shared(add(divide(seed, radix), modulo(seed, radix)));
  return { first: BigInt(first), count: MOST_VALUES, offset };
}
