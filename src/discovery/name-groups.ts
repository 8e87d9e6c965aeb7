// Decides from names alone which columns are worth comparing by their values, so that key discovery does not read
// every column of every table.
import { isExactNumeric } from '../schema/types.js';
import { connectedGroups } from './connected-components.js';
import { nameAgreement, parseName, type KeyCandidate, type ParsedName } from './names.js';

/** The pairs of columns, by position, whose names agree. */
function* agreeingPairs(names: ParsedName[]): Generator<[child: number, parent: number]> {
  for (const [i, child] of names.entries())
    for (const [j, parent] of names.entries()) if (nameAgreement(child, parent) > 0) yield [i, j];
}

/**
 * Returns the columns whose values can decide whether they join. Small integers occur among every table's ids by
 * chance, so a number is read only if its name agrees with another column's, and the child of the two has no
 * reference yet, which is what `isOpen` tells.
 */
export function worthMeasuring<C extends KeyCandidate>(columns: C[], isOpen: (column: C) => boolean): C[] {
  const open = columns.map(isOpen);
  const named = new Set([...agreeingPairs(columns.map(parseName))].filter(([child]) => open[child]).flat());
  const texts = columns.filter(({ column }) => !isExactNumeric(column.type));
  const hasTextPair = texts.length > 1 && texts.some(isOpen);
  return columns.filter(
    ({ column }, index) => named.has(index) || (hasTextPair && !isExactNumeric(column.type)),
  );
}

/**
 * Groups of columns, by position, that are compared with each other even if none is unique. Two columns that
 * are both named as keys need no such comparison, since they become keys anyway.
 */
export function groupsByName(candidates: KeyCandidate[]): number[][] {
  const names = candidates.map(parseName);
  const pairs = [...agreeingPairs(names)].filter((pair) => !pair.every((index) => names[index]?.isKey));
  const groups = new Map<number, number[]>();
  for (const [index, group] of connectedGroups(names.length, pairs).entries())
    groups.set(group, [...(groups.get(group) ?? []), index]);
  return [...groups.values()].filter((members) => members.length > 1);
}
