// Builds a locale's dictionary of lorem ipsum words, from which filler text, titles, slugs and file names are made.

import { asciiOf } from './ascii.js';
import { distinct, entriesThatFit, shuffled } from './dictionary.js';
import { perLocale } from './locale.js';

const MOST_WORDS = 1000;
const LONGEST_WORD = 12;

export const words = perLocale((locale): string[] => {
  const all = (locale.definitions.lorem?.word ?? []).flatMap((entry) => entry.toLowerCase().split(' '));
  const plain = distinct(all).filter((word) => /^\p{L}[\p{L}\p{M}]*$/u.test(word));
  return shuffled(locale, 'words', entriesThatFit(plain, LONGEST_WORD)).slice(0, MOST_WORDS);
});

/** The same words in ASCII, for paths, slugs and file names. */
export const asciiWords = perLocale((locale): string[] =>
  entriesThatFit(
    distinct(words(locale).map(asciiOf(locale))).filter((word) => word.length > 2),
    LONGEST_WORD,
  ),
);

export function capitalised(text: string): string {
  return text.replace(/^./u, (first) => first.toUpperCase());
}
