// Applies `--include` and `--exclude`, which pick among the tables of a database, a folder or a schema.
import { InputError } from '../errors/input-error.js';
import { quoted, suggestion } from '../errors/wording.js';

export interface TableFilter {
  /** The tables to read, by name or by a pattern with `*`. Default: all. */
  include?: string[];
  exclude?: string[];
}

/** Matches a table's name, ignoring case. A table of the default schema also matches as `public.<name>`. */
export function matchesTable(pattern: string, name: string): boolean {
  const source = pattern
    .replace(/[^\w*?]/gu, (c) => `\\u{${c.codePointAt(0)?.toString(16)}}`)
    .replaceAll('*', '.*')
    .replaceAll('?', '.');
  return [name, ...(name.includes('.') ? [] : [`public.${name}`])].some((one) =>
    new RegExp(`^${source}$`, 'isu').test(one),
  );
}

export function isPicked(name: string, { include = ['*'], exclude = [] }: TableFilter): boolean {
  return (
    include.some((pattern) => matchesTable(pattern, name)) &&
    !exclude.some((pattern) => matchesTable(pattern, name))
  );
}

/**
 * Returns the selected tables. A pattern that matches nothing is an error, because a misspelled `--exclude` would
 * otherwise expose the table that it was meant to leave out.
 */
export function pickTables<T>(
  all: T[],
  nameOf: (table: T) => string,
  picking: TableFilter,
  location: string,
): T[] {
  const names = all.map(nameOf);
  const unmatched = [...(picking.include ?? []), ...(picking.exclude ?? [])].find(
    (pattern) => !names.some((name) => matchesTable(pattern, name)),
  );
  if (unmatched !== undefined)
    throw new InputError(
      `${location} has no table like ${quoted(unmatched)}. ${suggestion(unmatched, names)}`,
    );
  const picked = all.filter((table) => isPicked(nameOf(table), picking));
  if (picked.length === 0)
    throw new InputError(
      names.length === 0
        ? `${location} has no table that this user can see. Check it, and the grants.`
        : '--include and --exclude leave no table. Change them.',
    );
  return picked;
}
