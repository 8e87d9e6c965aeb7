import { COMPUTING, WRITING } from './content-rules.js';
import { MOMENT_WORDS } from './moments.js';
import { MEASURES, NUMBERS } from './number-rules.js';
import { STAGE_WORDS } from './order.js';
import { byPhrase, setOf } from './rule.js';
import { PEOPLE, PLACES, TRADE } from './text-rules.js';
import { THING_WORDS } from './things.js';
import { wordsOf } from './words.js';

export const TEXT_RULES = byPhrase(PEOPLE, PLACES, TRADE, COMPUTING, WRITING);
export const NUMBER_RULES = byPhrase(MEASURES, NUMBERS);

/** Words that decide nothing, but that names are run together with. */
const MODIFIERS =
  setOf(`id key ord mkt acct avail extended supply retail wholesale list net gross sub row session parent
  source target home work office primary current avg receipt media invoice lineitem trip`);

const KNOWN = new Set([
  ...[...TEXT_RULES.keys(), ...NUMBER_RULES.keys()].flatMap((phrase) => phrase.split(' ')),
  ...[...THING_WORDS, ...MOMENT_WORDS, ...STAGE_WORDS, ...MODIFIERS],
]);

/** These end too many words by chance, such as `postage` and `businesslike`. */
const NEVER_JOINED = setOf('age like');
const SHORT_BUT_JOINED = setOf('id ip no');
/** Longer than any two or three known words, and so not worth a search. */
const LONGEST_JOINED = 32;

function singular(word: string): string | undefined {
  const forms = [word, word.replace(/s$/, ''), word.replace(/es$/, ''), word.replace(/ies$/, 'y')];
  return forms.find((form) => KNOWN.has(form) && (form === word || form.length > 1));
}

/** `orderdate` as two known words. A word that has any unknown piece stays whole, as `monkey` and `capacity` do. */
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

/** A name's words as the rules spell them: singular, and apart. */
export function termsOf(name: string): string[] {
  return wordsOf(name).flatMap((word) => {
    const known = singular(word);
    return known === undefined
      ? ((word.length > LONGEST_JOINED ? undefined : split(word)) ?? [word])
      : [known];
  });
}
