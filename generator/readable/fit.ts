// Makes a readable value fit a narrow column by replacing the long entries of its dictionaries with short ones, so
// that no text is cut off in the middle of a word.

import { cyclicAt, widthOf } from './dictionary.js';
import type { TextDictionary, TextPiece } from './pieces.js';

function widths(piece: TextPiece): number[] {
  if (typeof piece === 'string') return [widthOf(piece)];
  return piece.kind === 'digits' ? [piece.width] : piece.entries.map(widthOf);
}

export function maxWidth(pieces: readonly TextPiece[]): number {
  return pieces.reduce((sum, piece) => sum + Math.max(...widths(piece)), 0);
}

/**
 * Replaces each entry longer than `cap` with a short one. Indexes do not move, so rows with short entries still agree
 * with other columns. The last of several choices is kept too, so a woman's name is replaced by a woman's name.
 */
function replaceLongEntries(part: TextDictionary, cap: number): TextDictionary {
  const groups = part.choices.length > 1 ? (part.choices.at(-1)?.[1] ?? 1) : 1;
  const short = Array.from({ length: groups }, (_, group) =>
    part.entries.filter((entry, index) => index % groups === group && widthOf(entry) <= cap),
  );
  const entries = part.entries.map((entry, index) => {
    const others = short[index % groups] ?? [];
    return widthOf(entry) <= cap || others.length === 0
      ? entry
      : cyclicAt(others, Math.floor(index / groups));
  });
  return { ...part, entries };
}

/**
 * Narrows the dictionaries until any text has at most `longest` characters, or they can get no narrower. It is
 * greedy: each step takes one character from the dictionary whose longest and shortest entries differ most.
 */
export function narrowToFit(pieces: readonly TextPiece[], longest: number): TextPiece[] {
  const spans = pieces.map((piece) => {
    const all = widths(piece);
    return { piece, least: Math.min(...all), cap: Math.max(...all) };
  });
  const excess = spans.reduce((sum, { cap }) => sum + cap, 0) - longest;
  if (excess <= 0) return [...pieces];
  for (let step = 0; step < excess; step++) {
    const loosest = spans.reduce((a, b) => (b.cap - b.least > a.cap - a.least ? b : a));
    if (loosest.cap > loosest.least) loosest.cap--;
  }
  return spans.map(({ piece, cap }) =>
    typeof piece !== 'string' && piece.kind === 'entries' ? replaceLongEntries(piece, cap) : piece,
  );
}
