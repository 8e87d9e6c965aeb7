// Formats the pieces that error messages and notices share: quoted names, shortened lists, counts with their nouns,
// and "Did you mean" suggestions.
import { distance } from 'fastest-levenshtein';

const MOST_LISTED = 20;

export function quoted(name: string): string {
  return JSON.stringify(name);
}

export function listed(names: readonly string[], most = MOST_LISTED): string {
  const rest = names.length - most;
  return names.slice(0, most).join(', ') + (rest > 0 ? ` and ${rest} more` : '');
}

export function counted(count: number | bigint, noun: string): string {
  return `${count.toLocaleString('en-US')} ${noun}${Number(count) === 1 ? '' : 's'}`;
}

/**
 * Returns the sentence that follows "no such name". It suggests the name with the least Levenshtein distance if that
 * is near enough to be a typo, and otherwise lists the names with any advice.
 */
export function suggestion(wrong: string, names: readonly string[], advice?: string): string {
  const gap = (name: string): number => distance(wrong.toLowerCase(), name.toLowerCase());
  const nearest = names.toSorted((a, b) => gap(a) - gap(b))[0];
  if (nearest === undefined) return 'It has none.';
  return gap(nearest) <= Math.max(1, wrong.length / 3)
    ? `Did you mean ${quoted(nearest)}?`
    : `Choose from: ${listed(names.map(quoted))}.${advice ? ` ${advice}` : ''}`;
}
