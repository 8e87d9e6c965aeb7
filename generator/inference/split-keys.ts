// Makes a CHECK between two key columns hold, such as `follower_id <> followee_id`, by giving the columns disjoint
// halves of their key range.

import type { Comparison } from '../../src/readers/catalog-sql.js';
import type { ColumnSpec } from '../spec/types.js';

/** Returns the first and last seed of a key, or the first and last parent row of a foreign key. */
function seedsOf(
  { seeds, unique, references }: ColumnSpec,
  rows: Map<string, number>,
): [number, number] | undefined {
  if (seeds) return [Number(seeds[0]), Number(seeds[1])];
  const count = unique ?? [...rows].find(([table]) => references?.startsWith(`${table}.`))?.[1];
  return references === undefined || count === undefined ? undefined : [0, count - 1];
}

/** How many values a key or a foreign key draws from. */
export function keyValueCount(options: ColumnSpec, rows: Map<string, number>): number | undefined {
  const [first, last = 0] = seedsOf(options, rows) ?? [];
  return first === undefined ? undefined : last - first + 1;
}

/**
 * Gives the left column the lower half of the keys and the right column the upper half: keys 1 to 100 become 1 to 50
 * and 51 to 100. It changes `rules` in place, and returns whether the check now holds.
 */
export function splitKeyRange(
  { left, right, operator }: Comparison,
  rules: Map<string, ColumnSpec>,
  table: string,
  rows: Map<string, number>,
): boolean {
  const [low = {}, high = {}] = [rules.get(left), rules.get(right)];
  // A self-reference is generated as a tree, in which no row is its own parent and the root's parent is null.
  const isParent = (child: ColumnSpec, other: string): boolean =>
    child.references === `${table}.${other}` && child.nulls !== 0 && !child.unique;
  if (operator === '<>' && (isParent(low, right) || isParent(high, left))) return true;
  const [own, other] = [seedsOf(low, rows), seedsOf(high, rows)];
  const isAlike =
    low.references === high.references && low.type === high.type && own?.join() === other?.join();
  const isOrdered = operator === '<>' || /^(byte|short|u?int\d*|long)$/.test(low.type ?? '');
  if (!own || own[0] >= own[1] || !isAlike || !isOrdered || (low.stream ?? high.stream) !== undefined)
    return false;
  const middle = Math.floor((own[0] + own[1]) / 2);
  for (const options of [low, high]) delete options.unique;
  low.seeds = [own[0], middle];
  high.seeds = [middle + 1, own[1]];
  return true;
}
