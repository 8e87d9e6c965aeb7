// Splits a query's tokens into its atomic predicates, so that the source can count each one alone and the profiler
// can check those counts against the predicate classes. It works on tokens, because a server must be sent its own
// syntax.

import { depthsOf, keyword, type Word } from './statements.js';

const STARTS_PREDICATE = /^(where|on|having|when|and|or|xor|not)$/;
const ENDS_PREDICATE =
  /^(and|or|xor|when|then|else|end|,|where|group|order|having|limit|offset|fetch|window|union|intersect|except|join|inner|cross|full|natural|straight_join|from|as|for)$/;
/** The operators before which NOT is dropped: `a NOT IN (1, 2)` is counted as `a IN (1, 2)`. */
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
    else if (isJoin || ENDS_PREDICATE.test(own)) return i;
  }
  return words.length;
}

/** The predicate without table qualifiers and without an infix NOT. */
function simplified(words: Word[]): Word[] {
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
    if (STARTS_PREDICATE.test(keyword(word)) || (keyword(word) === '(' && starts.has(i))) starts.add(i + 1);
  return [...starts]
    .map((start) => simplified(words.slice(start, endOf(words, depths, start))))
    .filter((predicate) => {
      const count = (pattern: RegExp): number =>
        predicate.filter((word) => pattern.test(keyword(word))).length;
      return (
        predicate.length > 2 && count(/^(select|x?or|not|is)$/) === 0 && count(/^and$/) === count(/^between$/)
      );
    });
}
