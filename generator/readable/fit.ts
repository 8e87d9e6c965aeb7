import { cycled, widthOf } from './dictionary.js';
import type { Entries, Piece } from './part.js';

function widths(piece: Piece): number[] {
  if (typeof piece === 'string') return [widthOf(piece)];
  return piece.kind === 'digits' ? [piece.width] : piece.entries.map(widthOf);
}

export function widest(pieces: readonly Piece[]): number {
  return pieces.reduce((sum, piece) => sum + Math.max(...widths(piece)), 0);
}

/**
 * Puts a short entry in the place of each long one. The count stays, so the rows with short entries still agree with
 * other columns, and so does the last of several choices, so a woman's name gives way to a woman's.
 */
function capped(part: Entries, cap: number): Entries {
  const groups = part.choices.length > 1 ? (part.choices.at(-1)?.[1] ?? 1) : 1;
  const short = Array.from({ length: groups }, (_, group) =>
    part.entries.filter((entry, index) => index % groups === group && widthOf(entry) <= cap),
  );
  const entries = part.entries.map((entry, index) => {
    const others = short[index % groups] ?? [];
    return widthOf(entry) <= cap || others.length === 0 ? entry : cycled(others, Math.floor(index / groups));
  });
  return { ...part, entries };
}

/** Narrows the dictionaries until any text has at most `longest` characters, or they can get no narrower. */
export function narrowed(pieces: readonly Piece[], longest: number): Piece[] {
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
    typeof piece !== 'string' && piece.kind === 'entries' ? capped(piece, cap) : piece,
  );
}
