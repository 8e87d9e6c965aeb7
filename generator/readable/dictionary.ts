// Builds dictionaries: fixed lists of strings, sampled from Faker with a fixed seed, that are embedded in a plan's
// SQL. Each row then picks an entry by index, so Faker never runs per row.

import type { Faker } from '@faker-js/faker';
import type { Locale } from './locale.js';

/** These limits keep a table's dictionaries within the 1 MB that BigQuery allows a query. */
const MOST_ENTRIES = 2000;
const MOST_BYTES = 30_000;
const MOST_DRAWS = 8000;
/** Sampling stops after this many consecutive repeats, since few new values can be left. */
const MOST_REPEATS = 400;

/** The length in code points, which is how the engines count characters. */
export const widthOf = (text: string): number => Array.from(text).length;

export const distinct = (entries: readonly string[]): string[] => [...new Set(entries)];

export function buildList(count: number, entry: (index: number) => string): string[] {
  return Array.from({ length: count }, (_, index) => entry(index));
}

/** The entry at any index, starting over past the end. */
export const cyclicAt = (entries: readonly string[], index: number): string =>
  entries[index % entries.length] ?? '';

/** A spreadsheet would run text that begins like a formula. */
export const isFormulaSafe = (text: string): boolean => /^[^=+\-@\s]/.test(text);

/** The entries of at most `longest` characters, or all of them if none is so short. */
export function entriesThatFit(entries: readonly string[], longest: number): string[] {
  const short = entries.filter((entry) => widthOf(entry) <= longest);
  return short.length > 0 ? short : [...entries];
}

export function shuffled<T>(locale: Locale, purpose: string, entries: readonly T[]): T[] {
  return locale.fakerFor(`order of ${purpose}`).helpers.shuffle(entries);
}

/** Collects distinct results of `draw`, up to a dictionary's limits. `draw` returns undefined to skip a result. */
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
