// Rewrites tests on text as LIKE patterns, the only kind of pattern that a predicate class records. It covers LIKE,
// starts_with(), contains(), simple regular expressions, position() and split_part(). For example, `starts_with(a,
// 'x')` becomes `x%`. Several patterns may stand for one test, which can then be decided from which of them match.

import { textOf } from './functions.js';
import type { Call, Constant, Value } from './values.js';

/** LIKE patterns whose matches decide a test of the text `of`. Their escape character is the backslash. */
export interface Patterns {
  of: Value;
  patterns: string[];
  ignoresCase?: boolean;
}

const escaped = (text: string): string => text.replace(/[\\%_]/g, '\\$&');

function likePattern(given: string, escape: string): string {
  let pattern = '';
  for (let characters = Array.from(given), i = 0; i < characters.length; i++) {
    const own = characters[i] ?? '';
    pattern += own === escape ? escaped(characters[++i] ?? '') : own === '\\' ? '\\\\' : own;
  }
  return pattern;
}

const PLAIN_REGEX = /^(\^?)((?:[^\\^$.*+?()[\]{}|]|\\[^\w\s]|\.\*?)*)(\$?)$/u;

/**
 * Patterns for a regular expression that has only plain text, anchors, `.`, `.*` and `|`. Engines differ on whether
 * the whole text must match, so each branch gives a pattern for both meanings.
 */
function regexPatterns(given: string): string[] | undefined {
  const regex = /^\(\?s\)\.\*\(\?:(.*)\)\.\*$/s.exec(given)?.[1] ?? given;
  const [, start = '', inner, end = ''] = /^(\^?)\(([^()]*)\)(\$?)$/.exec(regex) ?? [];
  const branches = (inner ?? regex).split(/(?<!\\)\|/).map((one) => PLAIN_REGEX.exec(start + one + end));
  if (branches.includes(null)) return undefined;
  return branches.flatMap((branch) => {
    const [, head, body = '', tail] = branch ?? [];
    const whole = body.replace(/\\.|\.\*|./gsu, (piece) =>
      piece === '.*' ? '%' : piece === '.' ? '_' : escaped(piece.replace(/^\\/, '')),
    );
    return [whole, `${head ? '' : '%'}${whole}${tail ? '' : '%'}`];
  });
}

/** The patterns for a boolean call such as LIKE, contains() or regexp_matches(). */
export function patternsOf({ name, args: [of, second, third] }: Call): Patterns | undefined {
  const given = textOf(second);
  if (given === undefined || !of) return undefined;
  const [isStart, isEnd] = [/^(starts_with|prefix|\^@)$/.test(name), /^(ends_with|suffix)$/.test(name)];
  if (isStart || isEnd || name === 'contains')
    return { of, patterns: [`${isStart ? '' : '%'}${escaped(given)}${isEnd ? '' : '%'}`] };
  if (/^(!?~~\*?|(not_)?i?like_escape)$/.test(name))
    return { of, patterns: [likePattern(given, textOf(third) ?? '')], ignoresCase: /\*|ilike/.test(name) };
  const ignoresCase = textOf(third) === 'i';
  const patterns =
    /^regexp_(matches|full_match|like)$/.test(name) && (!third || ignoresCase) && regexPatterns(given);
  return patterns ? { of, patterns, ignoresCase } : undefined;
}

/** The patterns for a call such as strpos() that is compared with 0 (not found) or 1 (found at the start). */
export function searchOf({ name, args }: Call, literals: Constant[]): Patterns | undefined {
  const [of, needle] = name === 'locate' ? args.toReversed() : args;
  const text = textOf(needle);
  if (!/^(position|strpos|instr|locate)$/.test(name) || args.length > 2 || !of || !text) return undefined;
  if (literals.some((literal) => !/^[01]$/.test(literal.text ?? '0'))) return undefined;
  const starts = literals.some((literal) => literal.text === '1') ? [`${escaped(text)}%`] : [];
  return { of, patterns: [`%${escaped(text)}%`, ...starts] };
}

/** The patterns for split_part() of the first or second field, where that is to equal one of the literals. */
export function fieldOf({ name, args: [of, by, field] }: Call, literals: Constant[]): Patterns | undefined {
  const [delimiter, number] = [escaped(textOf(by) ?? ''), textOf(field)];
  if (name !== 'split_part' || !of || delimiter === '' || (number !== '1' && number !== '2'))
    return undefined;
  const before = number === '1' ? '' : `%${delimiter}`;
  const patterns = literals.flatMap(({ text }) =>
    ['', `${delimiter}%`].map((end) => before + escaped(text ?? '') + end),
  );
  return { of, patterns: [...patterns, `${before}%${delimiter}%`] };
}
