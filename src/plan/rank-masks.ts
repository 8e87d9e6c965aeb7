// In a ranking, a set of groups is a bit mask over as many BIGINT words as it takes. Classes follow their masks' order.

const WORD_BITS = 62;

/** The names of the words' columns. */
export function wordsFor(groups: number): string[] {
  return Array.from({ length: Math.ceil(groups / WORD_BITS) }, (_, word) => `word_${word}`);
}

export function maskOf(groups: number[], word: number): bigint {
  return groups
    .filter((group) => Math.floor(group / WORD_BITS) === word)
    .reduce((mask, group) => mask | (1n << BigInt(group % WORD_BITS)), 0n);
}
