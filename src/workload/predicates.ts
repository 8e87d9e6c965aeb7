// Cuts a query into its simplest conditions, in the user's own words, so that a server can count each one alone.
import { depthsOf, keyword, type Word } from './statements.js';

const BEFORE = /^(where|on|having|when|and|or|xor|not)$/;
const AFTER =
  /^(and|or|xor|when|then|else|end|,|where|group|order|having|limit|offset|fetch|window|union|intersect|except|join|inner|cross|full|natural|straight_join|from|as|for)$/;
/** An infix NOT is dropped, so that a condition is true for the values that it names. */
const NEGATED = /^(in|between|i?like|regexp|rlike|similar)$/;

/** The end of the condition that starts at `start`. */
function endOf(words: Word[], depths: number[], start: number): number {
  const depth = depths[start] ?? 0;
  let isInBetween = false;
  for (let i = start; i < words.length; i++) {
    const own = keyword(words[i]);
    if ((depths[i] ?? 0) < depth) return i;
    if (depths[i] !== depth) continue;
    const isJoin = /^(left|right)$/.test(own) && keyword(words[i + 1]) !== '(';
    if (own === 'between') isInBetween = true;
    else if (own === 'and' && isInBetween) isInBetween = false;
    else if (isJoin || AFTER.test(own)) return i;
  }
  return words.length;
}

/** Without the tables' aliases, and without an infix NOT. */
function bare(words: Word[]): Word[] {
  const isQualifier = (i: number): boolean =>
    keyword(words[i + 1]) === '.' && ['word', 'name'].includes(words[i]?.kind ?? '');
  return words.flatMap((word, i) => {
    if (isQualifier(i) || isQualifier(i - 1)) return [];
    if (keyword(word) === 'not' && NEGATED.test(keyword(words[i + 1]))) return [];
    return i === 0 || isQualifier(i - 2) ? { ...word, isAttached: false } : word;
  });
}

/** For `WHERE t.a = 1 AND (b NOT LIKE 'x%' OR c > 2)`: `a = 1`, `b LIKE 'x%'` and `c > 2`. */
export function predicatesIn(words: Word[]): Word[][] {
  const depths = depthsOf(words);
  const starts = new Set<number>();
  for (const [i, word] of words.entries())
    if (BEFORE.test(keyword(word)) || (keyword(word) === '(' && starts.has(i))) starts.add(i + 1);
  return [...starts]
    .map((start) => bare(words.slice(start, endOf(words, depths, start))))
    .filter((predicate) => {
      const count = (pattern: RegExp): number =>
        predicate.filter((word) => pattern.test(keyword(word))).length;
      return (
        predicate.length > 2 && count(/^(select|x?or|not|is)$/) === 0 && count(/^and$/) === count(/^between$/)
      );
    });
}
