import { cycled } from './dictionary.js';
import { perLocale } from './locale.js';

/** Letters that Faker does not know, or spells wrongly. */
// prettier-ignore
const LETTERS: Readonly<Record<string, string>> = {
  ß: 'ss', æ: 'ae', œ: 'oe', ø: 'o', ł: 'l', đ: 'd', ð: 'd', þ: 'th', ı: 'i', ə: 'e', ŋ: 'n', ɛ: 'e', ɔ: 'o',
  ь: '', ъ: '',
};
const SYLLABLES = Array.from('bdghjklmnprstwyz').flatMap((consonant) =>
  Array.from('aeiou', (vowel) => consonant + vowel),
);

/** Spells any text in the letters a to z alone, for addresses on the internet. */
export const asciiOf = perLocale((locale): ((text: string) => string) => {
  const faker = locale.fakerFor('ascii');
  const known = new Map(Object.entries(LETTERS));

  function transliterate(letter: string): string {
    const spelt = faker.internet.username({ firstName: letter, lastName: 'Q' }).replace(/[._]Q\d*$/, '');
    const code = letter.codePointAt(0) ?? 0;
    // For Han, Hangul, Thai and more, Faker gives the code point in base 36. A syllable reads better.
    const isUnknown = /\d/.test(spelt) || spelt === code.toString(36);
    return isUnknown ? cycled(SYLLABLES, code) : spelt.toLowerCase().replace(/[^a-z]/g, '');
  }

  function spell(letter: string): string {
    const spelt = known.get(letter) ?? transliterate(letter);
    known.set(letter, spelt);
    return spelt;
  }

  return (text) =>
    text
      .toLowerCase()
      .replace(/\P{L}|\p{Lm}/gu, '')
      .replace(/[^a-z]/gu, spell);
});
