import { asciiOf } from './ascii.js';
import { cycled, fitting, isInert, numbered, shuffled } from './dictionary.js';
import { perLocale, type Locale } from './locale.js';
import { oneOf, type Choice, type Entries } from './part.js';

interface BySex {
  generic?: readonly string[];
  female?: readonly string[];
  male?: readonly string[];
}

export const SEX: Choice = ['sex', 2];
const MOST_PER_SEX = 1000;
/** Below this, one sex's short list is repeated, so that it does not cut the other's. */
const FEW = 20;
/** So that a whole name fits the 25 characters that many schemas give it. */
const LONGEST_FIRST = 10;
const LONGEST_LAST = 14;

/** Entries that agree with the person's sex. */
export function bySex(name: string, female: readonly string[], male: readonly string[]): Entries {
  const sizes = [female.length, male.length];
  const count = Math.min(MOST_PER_SEX, Math.max(Math.min(...sizes), Math.min(FEW, Math.max(...sizes))));
  const entries = numbered(2 * count, (index) => cycled(index % 2 === 0 ? female : male, index >> 1));
  return { kind: 'entries', choices: [[name, count], SEX], entries };
}

function namesOf(locale: Locale, purpose: string, lists: BySex, longest: number): Entries {
  const ascii = asciiOf(locale);
  const taken = new Set(['']);
  // Names that differ in ASCII too keep emails one to one.
  const usable = (names: readonly string[]): string[] => {
    const all = shuffled(locale, purpose, fitting(names.filter(isInert), longest));
    const fresh = all.filter((name) => taken.size < taken.add(ascii(name)).size);
    return fresh.length > 0 ? fresh : all;
  };
  const { generic = [], female = [], male = [] } = lists;
  if (Math.min(female.length, male.length) * 2 > generic.length)
    return bySex(purpose, usable(female), usable(male));
  return oneOf(purpose, usable([...generic, ...female, ...male]).slice(0, 2 * MOST_PER_SEX));
}

export const firstNames = perLocale((locale): Entries => {
  const { generic, female, male } = locale.definitions.person?.first_name ?? {};
  const lists = female && male ? { female, male } : { generic, female, male };
  return namesOf(locale, 'first name', lists, LONGEST_FIRST);
});

/** They follow the sex in languages where they do, such as Russian and Czech. */
export const lastNames = perLocale((locale): Entries =>
  namesOf(locale, 'last name', locale.definitions.person?.last_name ?? {}, LONGEST_LAST),
);
