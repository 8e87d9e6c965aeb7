import type { Faker } from '@faker-js/faker';
import type { Locale } from './locale.js';

/** With these, a table's dictionaries fit the 1 MB that BigQuery allows a query. */
const MOST_ENTRIES = 2000;
const MOST_BYTES = 30_000;
const MOST_DRAWS = 8000;
/** After so many repeats in a row, little that is new can be left. */
const MOST_REPEATS = 400;

/** In characters as the engines count them, which is by code point. */
export const widthOf = (text: string): number => Array.from(text).length;

export const distinct = (entries: readonly string[]): string[] => [...new Set(entries)];

export function numbered(count: number, entry: (index: number) => string): string[] {
  return Array.from({ length: count }, (_, index) => entry(index));
}

/** The entry at any index, starting over past the end. */
export const cycled = (entries: readonly string[], index: number): string =>
  entries[index % entries.length] ?? '';

/** A spreadsheet would run text that begins like a formula. */
export const isInert = (text: string): boolean => /^[^=+\-@\s]/.test(text);

/** The entries of at most `longest` characters, or all of them if none is so short. */
export function fitting(entries: readonly string[], longest: number): string[] {
  const short = entries.filter((entry) => widthOf(entry) <= longest);
  return short.length > 0 ? short : [...entries];
}

export function shuffled<T>(locale: Locale, purpose: string, entries: readonly T[]): T[] {
  return locale.fakerFor(`order of ${purpose}`).helpers.shuffle(entries);
}

/** Different results of `draw`, as many as a dictionary may hold. It gives undefined for a result to leave out. */
export function sample(
  locale: Locale,
  purpose: string,
  draw: (faker: Faker) => string | undefined,
  most = MOST_ENTRIES,
): string[] {
  const faker = locale.fakerFor(purpose);
  const entries = new Set<string>();
  let [bytes, repeats] = [0, 0];
  for (let draws = 0; draws < MOST_DRAWS && repeats < MOST_REPEATS && entries.size < most; draws++) {
    const entry = draw(faker);
    if (entry === undefined || entries.has(entry)) {
      repeats++;
      continue;
    }
    bytes += Buffer.byteLength(entry);
    if (bytes > MOST_BYTES) break;
    entries.add(entry);
    repeats = 0;
  }
  return faker.helpers.shuffle([...entries]);
}
