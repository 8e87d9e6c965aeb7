import { InputError } from '../errors/input-error.js';
import { quoted, suggestion } from '../errors/wording.js';

export interface Picking {
  /** The tables to read, by name or by a pattern with `*`. Default: all. */
  include?: string[];
  exclude?: string[];
}

/** Case does not matter, and a table of the default schema also answers to `public.<name>`. */
export function matchesTable(pattern: string, name: string): boolean {
  const source = pattern
    .replace(/[^\w*?]/gu, (c) => `\\u{${c.codePointAt(0)?.toString(16)}}`)
    .replaceAll('*', '.*')
    .replaceAll('?', '.');
  return [name, ...(name.includes('.') ? [] : [`public.${name}`])].some((one) =>
    new RegExp(`^${source}$`, 'isu').test(one),
  );
}

export function isPicked(name: string, { include = ['*'], exclude = [] }: Picking): boolean {
  return (
    include.some((pattern) => matchesTable(pattern, name)) &&
    !exclude.some((pattern) => matchesTable(pattern, name))
  );
}

/** A pattern that matches nothing is an error, since a misspelled `--exclude` would hand a table over. */
export function pickTables<T>(all: T[], nameOf: (table: T) => string, picking: Picking, place: string): T[] {
  const names = all.map(nameOf);
  const idle = [...(picking.include ?? []), ...(picking.exclude ?? [])].find(
    (pattern) => !names.some((name) => matchesTable(pattern, name)),
  );
  if (idle !== undefined)
    throw new InputError(`${place} has no table like ${quoted(idle)}. ${suggestion(idle, names)}`);
  const picked = all.filter((table) => isPicked(nameOf(table), picking));
  if (picked.length === 0)
    throw new InputError(
      names.length === 0
        ? `${place} has no table that this user can see. Check it, and the grants.`
        : '--include and --exclude leave no table. Change them.',
    );
  return picked;
}
