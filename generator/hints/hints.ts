// The entry point for guessing what a table's columns hold from their names. It matches each name against the rules,
// groups the columns that describe one person or address, and orders pairs such as `start_date` and `end_date`.

import { isNumeric, type ColumnType } from '../../src/schema/types.js';
import type { ColumnHint } from './hint.js';
import { matchName, type NameMatch } from './match.js';
import { isRangeEnd, withOrdering, type Sibling } from './order.js';
import { withStreams } from './streams.js';
import { termsOf } from './vocabulary.js';

/** The hint for a `min_x` and a `max_x` that match no rule. They need a hint so that they can be ordered. */
const BOUND: ColumnHint = {
  hint: { kind: 'number', range: [0, 1000], decimals: 2, isMeasure: true },
  words: 'min, max',
};

const BARE_EMAIL = /^(e ?)?mail( addr(ess)?)?$/;

/** Drops the table's initials, which TPC schemas put before every name, as in `c_name` and `lo_revenue`. */
function withoutPrefix(names: string[][]): string[][] {
  const prefix = names[0]?.[0] ?? '';
  const isShared =
    names.length > 1 &&
    prefix.length <= 3 &&
    !/^(is|has|min|max|num)$/.test(prefix) &&
    names.every((words) => words.length > 1 && words[0] === prefix);
  return isShared && (prefix.length === 1 || names.length > 2) ? names.map((words) => words.slice(1)) : names;
}

/**
 * Returns a hint for each column of a table, or each field of a struct; `owner` is the table's or struct's name. A
 * column for which the user chose a `faker` keeps it and gets only a stream, so that it agrees with its siblings.
 */
export function hintsFor(
  parts: { name: string; type: ColumnType; faker?: string }[],
  owner: string,
): (ColumnHint | undefined)[] {
  const terms = withoutPrefix(parts.map(({ name }) => termsOf(name)));
  const context = {
    owner: termsOf(owner),
    siblingWords: new Set(terms.flat()),
    hasEmail: terms.some((words) => BARE_EMAIL.test(words.join(' '))),
  };
  const matches = parts.map(({ name, type, faker }, index): NameMatch | undefined => {
    const words = terms[index] ?? [];
    const own = matchName(name, words, { ...context, type });
    if (faker === undefined) return own;
    return {
      words: '',
      qualifier: words.slice(0, -1),
      ...own,
      hint: { kind: 'options', options: { faker } },
      isGiven: true,
    };
  });
  const hints = withStreams(matches, owner, context.owner);
  const columns = parts.map(({ name, type }, index) => ({
    name,
    type,
    words: terms[index] ?? [],
    hinted: hints[index],
  }));
  const numbers = columns.filter(({ type }) => isNumeric(type));
  return withOrdering(
    columns.map((column): Sibling =>
      column.hinted === undefined && isNumeric(column.type) && isRangeEnd(column, numbers)
        ? { ...column, hinted: BOUND }
        : column,
    ),
  );
}
