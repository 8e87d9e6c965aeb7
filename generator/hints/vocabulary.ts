// Merges the tables of rules that guess what a column holds from its name. It also normalises a name into the words
// that those rules use: singular, and split where they were run together. `OrderDates` and `orderdate` both become
// "order", "date".

import { COMPUTING, WRITING } from './content-rules.js';
import { MOMENT_WORDS } from './moments.js';
import { MEASURES, NUMBERS } from './number-rules.js';
import { STAGE_WORDS } from './order.js';
import { byPhrase, wordSet } from './rule.js';
import { PEOPLE, PLACES, TRADE } from './text-rules.js';
import { THING_WORDS } from './things.js';
import { wordsOf } from './words.js';

export const TEXT_RULES = byPhrase(PEOPLE, PLACES, TRADE, COMPUTING, WRITING);
export const NUMBER_RULES = byPhrase(MEASURES, NUMBERS);

/** Words that have no rule, but must be known so that a name such as `acctbal` can be split. */
const MODIFIERS =
  wordSet(`id key ord mkt acct avail extended supply retail wholesale list net gross sub row session parent
  source target home work office primary current avg receipt media invoice lineitem trip`);

const KNOWN = new Set([
  ...[...TEXT_RULES.keys(), ...NUMBER_RULES.keys()].flatMap((phrase) => phrase.split(' ')),
  ...[...THING_WORDS, ...MOMENT_WORDS, ...STAGE_WORDS, ...MODIFIERS],
]);

/** These end too many words by chance, such as `postage` and `businesslike`. */
const NEVER_JOINED = wordSet('age like');
const SHORT_BUT_JOINED = wordSet('id ip no');
/** A longer word is not split, since it is unlikely to be two or three known words and the search is costly. */
const LONGEST_JOINED = 32;

function singular(word: string): string | undefined {
  const forms = [word, word.replace(/s$/, ''), word.replace(/es$/, ''), word.replace(/ies$/, 'y')];
  return forms.find((form) => KNOWN.has(form) && (form === word || form.length > 1));
}

/**
 * Segments a word into known words, longest prefix first, with backtracking: `orderdate` gives "order", "date". It
 * fails if any piece is unknown, so `monkey` and `capacity` stay whole.
 */
function split(word: string): string[] | undefined {
  const isPiece = (piece: string): boolean =>
    KNOWN.has(piece) && !NEVER_JOINED.has(piece) && (piece.length > 2 || SHORT_BUT_JOINED.has(piece));
  const whole = singular(word);
  if (whole !== undefined && isPiece(whole)) return [whole];
  for (let end = word.length - 2; end >= 2; end--) {
    const rest = isPiece(word.slice(0, end)) ? split(word.slice(end)) : undefined;
    if (rest) return [word.slice(0, end), ...rest];
  }
  return undefined;
}

/** Returns a name's words in the form that the rules use. */
export function termsOf(name: string): string[] {
  return wordsOf(name).flatMap((word) => {
    const known = singular(word);
    return known === undefined
      ? ((word.length > LONGEST_JOINED ? undefined : split(word)) ?? [word])
      : [known];
  });
}
