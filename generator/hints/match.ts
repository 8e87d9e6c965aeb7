// Finds the rule that guesses what a column holds from its name. English puts the head noun last, so the longest known
// phrase at the end of the name decides: `billing_zip_code` matches "zip code", and "billing" is left as its qualifier.

import { isNumeric, type ColumnType } from '../../src/schema/types.js';
import type { ColumnHint } from './hint.js';
import { momentOf } from './moments.js';
import { COUNT, DURATION, FLAG, MEASURES } from './number-rules.js';
import { byPhrase, labels, wordSet, type HintContext, type HintRule } from './rule.js';
import { NUMBER_RULES, TEXT_RULES } from './vocabulary.js';
import { wordsOf } from './words.js';

/** A hint, with the name's remaining words, which say whose value it is (`billing` in `billing_city`). */
export interface NameMatch extends ColumnHint {
  qualifier: string[];
  /** Set where the user gave the hint. */
  isGiven?: boolean;
}

type NameContext = Omit<HintContext, 'qualifier'>;

/** Words after the head noun that only qualify it, as in `phone_home` and `price_usd`. */
const TRAILING =
  wordSet(`home work office personal business primary secondary alt billing shipping old new min max avg mean
  low high usd eur gbp utc local str string txt list raw en kg km cm`);
const QUESTIONS = wordSet('is has can was should');
const COUNTING = wordSet('num n nb number count total');
const TIME_UNITS = wordSet('ms millis sec secs seconds minutes mins hours days weeks months years time');
/** A text column such as `api_key` holds a secret, and is not a join key. */
const SECRETS = /\b(api|secret|access|private|public|license|licence) key$|\bid token$/;
/** Numbers that text often holds. */
const NUMBERS_IN_TEXT = wordSet(
  'price cost amount balance salary quantity qty age latitude lat longitude lon lng year',
);
const VAGUE = wordSet('code number no type');
const KEY_TYPES = wordSet('integer decimal float text uuid binary');
const LEADING = byPhrase(MEASURES);

/**
 * Moves the head noun to the end: `date of birth` becomes `birth date`, and `price per unit` becomes `unit price`.
 */
function headLast(words: string[]): string[] {
  const at = words.findIndex(
    (word, index) => index > 0 && index < words.length - 1 && /^(of|per)$/.test(word),
  );
  return at < 0 ? words : [...words.slice(at + 1), ...words.slice(0, at)];
}

function keyWordIn(words: string[], type: ColumnType): string | undefined {
  if (!KEY_TYPES.has(type.kind) || (type.kind === 'text' && SECRETS.test(words.join(' ')))) return undefined;
  // `key_name` is about a key, whereas `id_customer` is one. TPC-DS calls its keys `sk`.
  const word = words.find(
    (each, index) => each === 'id' || (each === 'key' && (index > 0 || words.length === 1)),
  );
  return (
    word ??
    words.slice(-1).find((head) => /^(sk|fk|pk)$/.test(head) || (head === 'by' && type.kind === 'integer'))
  );
}

function applyRule(
  rule: HintRule | undefined,
  words: string,
  qualifier: string[],
  context: NameContext,
): NameMatch | undefined {
  const hint = rule?.({ ...context, qualifier });
  return hint && { hint, words, qualifier };
}

/** Applies the rule of the longest phrase that ends the name, ignoring trailing numbers and qualifiers. */
function matchSuffix(
  words: string[],
  rules: ReadonlyMap<string, HintRule>,
  context: NameContext,
): NameMatch | undefined {
  for (let end = words.length; end > 0; end--) {
    for (let start = 0; start < end; start++) {
      const phrase = words.slice(start, end).join(' ');
      const qualifier = [...words.slice(0, start), ...words.slice(end)];
      if (rules.has(phrase)) return applyRule(rules.get(phrase), phrase, qualifier, context);
    }
    const last = words[end - 1] ?? '';
    if (!TRAILING.has(last) && !/^\d+$/.test(last)) break;
  }
  return undefined;
}

/** A vague name is completed by its table's name: `code` in the table `country` is read as `country code`. */
function matchText(words: string[], context: NameContext): NameMatch | undefined {
  const phrase = [...context.owner.slice(-1), ...words].filter((word) => word !== '1').join(' ');
  const finished = words.length > 0 && phrase.includes(' ') ? TEXT_RULES.get(phrase) : undefined;
  const own = matchSuffix(headLast(words), TEXT_RULES, context);
  const isVague = own === undefined || (words.length === 1 && VAGUE.has(own.words));
  const number = NUMBERS_IN_TEXT.has(words.at(-1) ?? '')
    ? matchSuffix(words, NUMBER_RULES, context)
    : undefined;
  return (isVague ? applyRule(finished, phrase, [], context) : undefined) ?? own ?? number;
}

function matchNumber(name: string, words: string[], context: NameContext): NameMatch | undefined {
  const [first = '', unit = ''] = [words[0], wordsOf(name).at(-1)];
  // `tax_code` and `payment_number` name a thing, and measure nothing.
  const leading = /^(code|number|no|num|index)$/.test(unit)
    ? undefined
    : applyRule(LEADING.get(first), first, words.slice(1), context);
  // A plural unit, as in `delivery_days`, marks a duration. A singular `day` does not.
  if (TIME_UNITS.has(unit) && words.length > 1) {
    const isLong = /^(hours|days|weeks|months|years)$/.test(unit);
    return leading ?? applyRule(isLong ? NUMBER_RULES.get('day') : DURATION, unit, [], context);
  }
  const counting = COUNTING.has(first) && words.length > 1 ? applyRule(COUNT, first, [], context) : undefined;
  if (counting && first !== 'total' && first !== 'n') return counting;
  return matchSuffix(headLast(words), NUMBER_RULES, context) ?? counting ?? leading;
}

/** Returns the hint that one name gives by itself. `words` is the result of `termsOf(name)`. */
export function matchName(name: string, words: string[], context: NameContext): NameMatch | undefined {
  const { type } = context;
  const [first = ''] = words;
  if (QUESTIONS.has(first) && words.length > 1 && (type.kind === 'text' || type.kind === 'integer'))
    return applyRule(type.kind === 'text' ? labels('N, Y') : FLAG, first, [], context);
  const key = keyWordIn(words, type);
  if (key !== undefined) return { hint: { kind: 'key' }, words: key, qualifier: [] };
  const moment = momentOf(
    headLast(words).filter((word) => !/^(utc|local|\d+)$/.test(word)),
    type,
  );
  if (moment) return { ...moment, qualifier: [] };
  if (type.kind === 'text') return matchText(words, context);
  return isNumeric(type) ? matchNumber(name, words, context) : undefined;
}
