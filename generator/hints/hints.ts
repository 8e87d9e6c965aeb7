import type { ColumnType } from '../../src/schema/types.js';
import type { Hinted } from './hint.js';
import { isNumeric, match, type Match } from './match.js';
import { isBound, ordered, type Sibling } from './order.js';
import { withStreams } from './streams.js';
import { termsOf } from './vocabulary.js';

/** For a `min_x` and a `max_x` that say nothing else, so that one can follow the other. */
const BOUND: Hinted = {
  hint: { kind: 'number', range: [0, 1000], decimals: 2, isMeasure: true },
  words: 'min, max',
};

const BARE_EMAIL = /^(e ?)?mail( addr(ess)?)?$/;

/** Without the table's initials, which TPC schemas put before every name: `c_name`, `lo_revenue`. */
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
 * What the names of one table's columns, or of one struct's fields, say that they hold. A column with
 * the user's own `faker` gets only a stream, so that it agrees with the others.
 */
export function hintsFor(
  parts: { name: string; type: ColumnType; faker?: string }[],
  owner: string,
): (Hinted | undefined)[] {
  const terms = withoutPrefix(parts.map(({ name }) => termsOf(name)));
  const setting = {
    owner: termsOf(owner),
    around: new Set(terms.flat()),
    hasEmail: terms.some((words) => BARE_EMAIL.test(words.join(' '))),
  };
  const matches = parts.map(({ name, type, faker }, index): Match | undefined => {
    const words = terms[index] ?? [];
    const own = match(name, words, { ...setting, type });
    if (faker === undefined) return own;
    return {
      words: '',
      qualifier: words.slice(0, -1),
      ...own,
      hint: { kind: 'options', options: { faker } },
      isGiven: true,
    };
  });
  const hints = withStreams(matches, owner, setting.owner);
  const columns = parts.map(({ name, type }, index) => ({
    name,
    type,
    words: terms[index] ?? [],
    hinted: hints[index],
  }));
  const numbers = columns.filter(({ type }) => isNumeric(type));
  return ordered(
    columns.map((column): Sibling =>
      column.hinted === undefined && isNumeric(column.type) && isBound(column, numbers)
        ? { ...column, hinted: BOUND }
        : column,
    ),
  );
}
