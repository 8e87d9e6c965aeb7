import type { Piece } from './part.js';

const DIGITS = Array.from('0123456789abcdef');

/** What a piece's text may be, or begin with. */
function openings(piece: Piece): string[] {
  if (typeof piece === 'string') return [piece];
  return piece.kind === 'digits' ? DIGITS : piece.entries;
}

/** Whether a reader of the whole text can tell which entry was chosen, given what may follow it. */
function isLegible(entries: readonly string[], following: readonly string[]): boolean {
  // Sorted, the entries that begin with another come straight after it.
  const sorted = entries.toSorted();
  return sorted.every((entry, index) => {
    for (let later = index + 1; sorted[later]?.startsWith(entry); later++) {
      const rest = sorted[later]?.slice(entry.length) ?? '';
      if (rest === '' || following.some((next) => next.startsWith(rest) || rest.startsWith(next)))
        return false;
    }
    return true;
  });
}

/** True only if the text can be read back into its choices from left to right. In doubt, false. */
export function isOneToOne(pieces: readonly Piece[]): boolean {
  return pieces.every((piece, index) => {
    if (typeof piece === 'string' || piece.kind === 'digits') return true;
    const next = pieces[index + 1];
    return isLegible(piece.entries, next === undefined ? [] : openings(next));
  });
}
