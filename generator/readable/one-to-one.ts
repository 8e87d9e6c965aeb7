// Decides whether different choices of dictionary entries always give different text, so that a readable value can
// serve as a unique key. It is a conservative test of unique decodability: ["Ann", "Anna"] followed by ["lee",
// "alee"] fails, because "Annalee" can be read in two ways, but passes with a space between them.

import type { TextPiece } from './pieces.js';

const DIGITS = Array.from('0123456789abcdef');

const hasOneWidth = (piece: TextPiece): boolean => typeof piece === 'string' || piece.kind === 'digits';

/** Whether the text of these pieces might begin with `start` and still leave enough to be a whole text of theirs. */
function mayAbsorb(pieces: readonly TextPiece[], start: string): boolean {
  const [next] = pieces;
  if (next === undefined || pieces.every(hasOneWidth)) return false;
  const openings = typeof next === 'string' ? [next] : next.kind === 'digits' ? DIGITS : next.entries;
  return openings.some((text) => text.startsWith(start) || (pieces.length > 1 && start.startsWith(text)));
}

/** Whether a reader of the whole text can tell which entry was chosen, given what follows it. */
function isDecodable(entries: readonly string[], following: readonly TextPiece[]): boolean {
  // Sorted, the entries that begin with another come straight after it.
  const sorted = entries.toSorted();
  return sorted.every((entry, index) => {
    for (let later = index + 1; sorted[later]?.startsWith(entry); later++) {
      const rest = sorted[later]?.slice(entry.length) ?? '';
      if (rest === '' || mayAbsorb(following, rest)) return false;
    }
    return true;
  });
}

/** True only if the text can be read back into its choices from left to right. In doubt, false. */
export function isOneToOne(pieces: readonly TextPiece[]): boolean {
  return pieces.every(
    (piece, index) =>
      typeof piece === 'string' ||
      piece.kind === 'digits' ||
      isDecodable(piece.entries, pieces.slice(index + 1)),
  );
}
