// Builds a locale's dictionaries of first and last names. Where the locale has separate lists for each sex, names
// agree with the row's sex.

import { asciiOf } from './ascii.js';
import { cyclicAt, entriesThatFit, isFormulaSafe, buildList, shuffled } from './dictionary.js';
import { perLocale, type Locale } from './locale.js';
import { oneOf, type NamedChoice, type TextDictionary } from './pieces.js';

interface BySex {
  generic?: readonly string[];
  female?: readonly string[];
  male?: readonly string[];
}

export const SEX: NamedChoice = ['sex', 2];
const MOST_PER_SEX = 1000;
/** If one sex has fewer names than this, its list is repeated, so that the other's is not cut to the same size. */
const FEW = 20;
/** These limits let a full name fit the 25 characters that many schemas give it. */
const LONGEST_FIRST = 10;
const LONGEST_LAST = 14;

/** Interleaves the two lists into one dictionary that is indexed by a name and by the row's sex. */
export function bySex(name: string, female: readonly string[], male: readonly string[]): TextDictionary {
  const sizes = [female.length, male.length];
  const count = Math.min(MOST_PER_SEX, Math.max(Math.min(...sizes), Math.min(FEW, Math.max(...sizes))));
  const entries = buildList(2 * count, (index) => cyclicAt(index % 2 === 0 ? female : male, index >> 1));
  return { kind: 'entries', choices: [[name, count], SEX], entries };
}

function namesOf(locale: Locale, purpose: string, lists: BySex, longest: number): TextDictionary {
  const ascii = asciiOf(locale);
  const taken = new Set(['']);
  // Only names that also differ in ASCII are kept, so that different names give different email addresses.
  const usable = (names: readonly string[]): string[] => {
    const all = shuffled(locale, purpose, entriesThatFit(names.filter(isFormulaSafe), longest));
    const fresh = all.filter((name) => taken.size < taken.add(ascii(name)).size);
    return fresh.length > 0 ? fresh : all;
  };
  const { generic = [], female = [], male = [] } = lists;
  if (Math.min(female.length, male.length) * 2 > generic.length)
    return bySex(purpose, usable(female), usable(male));
  return oneOf(purpose, usable([...generic, ...female, ...male]).slice(0, 2 * MOST_PER_SEX));
}

export const firstNames = perLocale((locale): TextDictionary => {
  const { generic, female, male } = locale.definitions.person?.first_name ?? {};
  const lists = female && male ? { female, male } : { generic, female, male };
  return namesOf(locale, 'first name', lists, LONGEST_FIRST);
});

/** Last names depend on the sex in languages such as Russian and Czech. */
export const lastNames = perLocale((locale): TextDictionary =>
  namesOf(locale, 'last name', locale.definitions.person?.last_name ?? {}, LONGEST_LAST),
);
