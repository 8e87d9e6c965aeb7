// Proposes the foreign keys and joins that no constraint declares, from the names of columns and the measured overlap
// of their values.
import type { ForeignKey } from '../schema/structure.js';
import { isExactNumeric } from '../schema/types.js';
import {
  nameAgreement,
  isNamedAsCode,
  parseName,
  qualifiedName,
  type KeyCandidate,
  type ParsedName,
} from './names.js';
import type { Overlaps } from './overlap.js';

export type { KeyCandidate as Candidate };

/** Two columns, and the share of the child's distinct values that the parent has. */
export interface ColumnMatch<C extends KeyCandidate = KeyCandidate> {
  child: C;
  parent: C;
  share: number;
}

/**
 * Finds the likeliest parent of each column that has one. A parent is a unique column whose name agrees with the
 * child's, and that has at least half of the child's values.
 */
export function proposeReferences<C extends KeyCandidate>(
  candidates: C[],
  { distinct, isUnique, shares }: Overlaps,
  isAllowed: (child: C, parent: C) => boolean,
): ColumnMatch<C>[] {
  const names = candidates.map(parseName);
  const best = new Map<number, { match: ColumnMatch<C>; score: number; parent: number }>();
  for (const { child, parent, share } of shares) {
    if (!isUnique[parent] || share < 0.5) continue;
    const [from, to] = [names[child], names[parent]] as [ParsedName, ParsedName];
    const match = { child: candidates[child] as C, parent: candidates[parent] as C, share };
    const strength = nameAgreement(from, to);
    // A table's own id references nothing, and of two unique columns of one name, either could be the parent.
    const isUndirected = isUnique[child] && ((from.isOwn && from.isKey) || strength === 1);
    if (strength === 0 || isUndirected || best.get(parent)?.parent === child) continue;
    // Between two equally good parents, prefer the one in the child's schema, and then the one that the child covers
    // more of.
    const coverage = (distinct[child] ?? 0) / (distinct[parent] ?? 1);
    const score = strength + Number(from.schema === to.schema) / 2 + share / 2 + coverage / 1000;
    if (score > (best.get(child)?.score ?? 0) && isAllowed(match.child, match.parent))
      best.set(child, { match, score, parent });
  }
  return [...best.values()].map(({ match }) => match);
}

/**
 * Finds the columns, other than numbers, that have at least five values and 90% of them in a unique column of any
 * name.
 */
export function matchesByValue<C extends KeyCandidate>(
  candidates: C[],
  { distinct, isUnique, shares }: Overlaps,
): ColumnMatch<C>[] {
  return shares
    .filter(
      ({ child, parent, share }) =>
        share >= 0.9 && isUnique[parent] && !isUnique[child] && (distinct[child] ?? 0) >= 5,
    )
    .sort((a, b) => b.share - a.share || (distinct[a.parent] ?? 0) - (distinct[b.parent] ?? 0))
    .map(({ child, parent, share }) => ({
      child: candidates[child] as C,
      parent: candidates[parent] as C,
      share,
    }))
    .filter(({ child, parent }) => !isExactNumeric(child.column.type) && !isExactNumeric(parent.column.type));
}

/** Finds the columns of two tables whose names agree and whose values overlap, whether or not either is unique. */
export function matchesByName<C extends KeyCandidate>(
  candidates: C[],
  { shares }: Overlaps,
): ColumnMatch<C>[] {
  const names = candidates.map(parseName);
  return shares.flatMap(({ child, parent, share }) => {
    const [from, to] = [names[child], names[parent]] as [ParsedName, ParsedName];
    const match = { child: candidates[child] as C, parent: candidates[parent] as C, share };
    const isEnough = share >= 0.25 || isNamedAsCode(match.child.column);
    return isEnough && from.table !== to.table && nameAgreement(from, to) > 0 ? [match] : [];
  });
}

export function asForeignKey({ child, parent }: ColumnMatch): ForeignKey {
  const { table, schema } = parent.table;
  return {
    name: child.column.name,
    columns: [child.column.name],
    parent: { table, schema },
    references: [parent.column.name],
    isProposed: true,
  };
}

export function referenceNotice({ child, parent, share }: ColumnMatch): string {
  return `Taken for a reference: ${qualifiedName(child)} to ${qualifiedName(parent)}, which has ${Math.floor(100 * share)}% of its values.`;
}
