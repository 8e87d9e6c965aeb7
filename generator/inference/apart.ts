import type { Comparison } from '../../src/schema/expressions.js';
import type { ColumnSpec } from '../spec/types.js';

/** The first and the last seed of a key, or row of a foreign key's parent. */
function seedsOf(
  { seeds, unique, references }: ColumnSpec,
  rows: Map<string, number>,
): [number, number] | undefined {
  if (seeds) return [Number(seeds[0]), Number(seeds[1])];
  const count = unique ?? [...rows].find(([table]) => references?.startsWith(`${table}.`))?.[1];
  return references === undefined || count === undefined ? undefined : [0, count - 1];
}

/** How many values a key or a foreign key draws from. */
export function countOf(options: ColumnSpec, rows: Map<string, number>): number | undefined {
  const [first, last = 0] = seedsOf(options, rows) ?? [];
  return first === undefined ? undefined : last - first + 1;
}

/**
 * Makes a check between two keys hold, such as `follower_id <> followee_id`: one takes the first half of the keys,
 * and the other the second. Gives whether it holds.
 */
export function keepApart(
  { left, right, operator }: Comparison,
  rules: Map<string, ColumnSpec>,
  table: string,
  rows: Map<string, number>,
): boolean {
  const [low = {}, high = {}] = [rules.get(left), rules.get(right)];
  // In a tree no row is its own parent, and the root has none.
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
