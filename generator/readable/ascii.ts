// Transliterates text in any script into the letters a to z, for email addresses, user names and URLs.

import { cyclicAt } from './dictionary.js';
import { perLocale } from './locale.js';

/** Letters that Faker does not know, or transliterates wrongly. */
// prettier-ignore
const LETTERS: Readonly<Record<string, string>> = {
  ß: 'ss', æ: 'ae', œ: 'oe', ø: 'o', ł: 'l', đ: 'd', ð: 'd', þ: 'th', ı: 'i', ə: 'e', ŋ: 'n', ɛ: 'e', ɔ: 'o',
  ь: '', ъ: '',
};
const SYLLABLES = Array.from('bdghjklmnprstwyz').flatMap((consonant) =>
  Array.from('aeiou', (vowel) => consonant + vowel),
);

/** Returns the locale's transliteration function, which also drops everything that is not a letter. */
export const asciiOf = perLocale((locale): ((text: string) => string) => {
  const faker = locale.fakerFor('ascii');
  const known = new Map(Object.entries(LETTERS));

  function transliterate(letter: string): string {
    const ascii = faker.internet.username({ firstName: letter, lastName: 'Q' }).replace(/[._]Q\d*$/, '');
    const code = letter.codePointAt(0) ?? 0;
    // For Han, Hangul, Thai and more, Faker gives the code point in base 36. A syllable reads better.
    const isUnknown = /\d/.test(ascii) || ascii === code.toString(36);
    return isUnknown ? cyclicAt(SYLLABLES, code) : ascii.toLowerCase().replace(/[^a-z]/g, '');
  }

  function toAscii(letter: string): string {
    const ascii = known.get(letter) ?? transliterate(letter);
    known.set(letter, ascii);
    return ascii;
  }

  return (text) =>
    text
      .toLowerCase()
      .replace(/\P{L}|\p{Lm}/gu, '')
      .replace(/[^a-z]/gu, toAscii);
});
