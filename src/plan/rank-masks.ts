// When keys are ranked (see KeyRanking in plan.ts), the sets of columns that a hash occurs in are recorded as a bit
// mask. This file lays that mask out over as many BIGINT words as it needs: sets 0 and 2 give 5 in word 0, and set 62
// gives 1 in word 1. Hashes with the same mask form a rank group, and the groups are ordered by mask.

const WORD_BITS = 62;

/** Returns the column names of the words that a mask over this many sets needs. */
export function wordsFor(groups: number): string[] {
  return Array.from({ length: Math.ceil(groups / WORD_BITS) }, (_, word) => `word_${word}`);
}

export function maskOf(groups: number[], word: number): bigint {
  return groups
    .filter((group) => Math.floor(group / WORD_BITS) === word)
    .reduce((mask, group) => mask | (1n << BigInt(group % WORD_BITS)), 0n);
}

/** The inverse of `maskOf`: which of so many sets the words of a mask hold. */
export function groupsIn(masks: bigint[], groups: number): number[] {
  const holds = (group: number): bigint =>
    (masks[Math.floor(group / WORD_BITS)] ?? 0n) >> BigInt(group % WORD_BITS);
  return [...Array(groups).keys()].filter((group) => holds(group) & 1n);
}
