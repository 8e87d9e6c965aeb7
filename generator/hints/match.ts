import type { ColumnType } from '../../src/schema/types.js';
import type { Hinted } from './hint.js';
import { momentOf } from './moments.js';
import { COUNT, DURATION, FLAG, MEASURES } from './number-rules.js';
import { byPhrase, labels, setOf, type Context, type Rule } from './rule.js';
import { NUMBER_RULES, TEXT_RULES } from './vocabulary.js';
import { wordsOf } from './words.js';

/** A hint, with the words that say whose value it is. */
export interface Match extends Hinted {
  qualifier: string[];
  /** Set where the user gave the hint. */
  isGiven?: boolean;
}

type Setting = Omit<Context, 'qualifier'>;

/** Words after the head noun that only qualify it, as in `phone_home` and `price_usd`. */
const TRAILING =
  setOf(`home work office personal business primary secondary alt billing shipping old new min max avg mean
  low high usd eur gbp utc local str string txt list raw en kg km cm`);
const QUESTIONS = setOf('is has can was should');
const COUNTING = setOf('num n nb number count total');
const TIME_UNITS = setOf('ms millis sec secs seconds minutes mins hours days weeks months years time');
/** In text, `api_key` is a secret and no key to join on. */
const SECRETS = /\b(api|secret|access|private|public|license|licence) key$|\bid token$/;
/** Numbers that text often holds. */
const SPELLED = setOf(
  'price cost amount balance salary quantity qty age latitude lat longitude lon lng year',
);
const VAGUE = setOf('code number no type');
const KEY_TYPES = setOf('integer decimal float text uuid binary');
const LEADING = byPhrase(MEASURES);

export const isNumeric = ({ kind }: ColumnType): boolean =>
  kind === 'integer' || kind === 'decimal' || kind === 'float';

/** With the head noun last: `date of birth` as `birth date`, and `price per unit` as `unit price`. */
function headLast(words: string[]): string[] {
  const at = words.findIndex(
    (word, index) => index > 0 && index < words.length - 1 && /^(of|per)$/.test(word),
  );
  return at < 0 ? words : [...words.slice(at + 1), ...words.slice(0, at)];
}

function keyOf(words: string[], type: ColumnType): string | undefined {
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

function applied(
  rule: Rule | undefined,
  words: string,
  qualifier: string[],
  setting: Setting,
): Match | undefined {
  const hint = rule?.({ ...setting, qualifier });
  return hint && { hint, words, qualifier };
}

/** By the longest phrase that the name ends in, before any numbers and qualifiers. */
function byHead(words: string[], rules: ReadonlyMap<string, Rule>, setting: Setting): Match | undefined {
  for (let end = words.length; end > 0; end--) {
    for (let start = 0; start < end; start++) {
      const phrase = words.slice(start, end).join(' ');
      const qualifier = [...words.slice(0, start), ...words.slice(end)];
      if (rules.has(phrase)) return applied(rules.get(phrase), phrase, qualifier, setting);
    }
    const last = words[end - 1] ?? '';
    if (!TRAILING.has(last) && !/^\d+$/.test(last)) break;
  }
  return undefined;
}

/** A name that says too little may finish its owner's, as `code` does in `country`. */
function textOf(words: string[], setting: Setting): Match | undefined {
  const phrase = [...setting.owner.slice(-1), ...words].filter((word) => word !== '1').join(' ');
  const finished = words.length > 0 && phrase.includes(' ') ? TEXT_RULES.get(phrase) : undefined;
  const own = byHead(headLast(words), TEXT_RULES, setting);
  const isVague = own === undefined || (words.length === 1 && VAGUE.has(own.words));
  const number = SPELLED.has(words.at(-1) ?? '') ? byHead(words, NUMBER_RULES, setting) : undefined;
  return (isVague ? applied(finished, phrase, [], setting) : undefined) ?? own ?? number;
}

function numberOf(name: string, words: string[], setting: Setting): Match | undefined {
  const [first = '', unit = ''] = [words[0], wordsOf(name).at(-1)];
  // `tax_code` and `payment_number` name a thing, and measure nothing.
  const leading = /^(code|number|no|num|index)$/.test(unit)
    ? undefined
    : applied(LEADING.get(first), first, words.slice(1), setting);
  // `delivery_days` is a span, which a singular `day` is not.
  if (TIME_UNITS.has(unit) && words.length > 1) {
    const isLong = /^(hours|days|weeks|months|years)$/.test(unit);
    return leading ?? applied(isLong ? NUMBER_RULES.get('day') : DURATION, unit, [], setting);
  }
  const counting = COUNTING.has(first) && words.length > 1 ? applied(COUNT, first, [], setting) : undefined;
  if (counting && first !== 'total' && first !== 'n') return counting;
  return byHead(headLast(words), NUMBER_RULES, setting) ?? counting ?? leading;
}

/** What one name says by itself. `words` are its terms. */
export function match(name: string, words: string[], setting: Setting): Match | undefined {
  const { type } = setting;
  const [first = ''] = words;
  if (QUESTIONS.has(first) && words.length > 1 && (type.kind === 'text' || type.kind === 'integer'))
    return applied(type.kind === 'text' ? labels('N, Y') : FLAG, first, [], setting);
  const key = keyOf(words, type);
  if (key !== undefined) return { hint: { kind: 'key' }, words: key, qualifier: [] };
  const moment = momentOf(
    headLast(words).filter((word) => !/^(utc|local|\d+)$/.test(word)),
    type,
  );
  if (moment) return { ...moment, qualifier: [] };
  if (type.kind === 'text') return textOf(words, setting);
  return isNumeric(type) ? numberOf(name, words, setting) : undefined;
}
