// Finds a column by the name that a user typed, with a suggestion if there is none, and has other small operations on
// columns and their names.
import { InputError } from '../errors/input-error.js';
import { quoted, suggestion } from '../errors/wording.js';
import type { Column } from './types.js';

/** Returns the column without the fields that a catalog or a manifest adds to it. */
export function bareColumn(column: Column): Column {
  const { name, type, declared, nullable, collation, generated, isVirtual, identity, domain } = column;
  return { name, type, declared, nullable, collation, generated, isVirtual, identity, domain };
}

/** The `kind` under which a structure's `leftOut` lists an invisible column, one that SELECT * does not return. */
export const INVISIBILITY = 'invisibility of a column';

function loosely(name: string): string {
  return name.trim().normalize().toLowerCase();
}

/** Finds the exact name, or else the only one that differs from it just in case or outer spaces. */
export function findName(wanted: string, names: readonly string[]): string | undefined {
  if (names.includes(wanted)) return wanted;
  const near = names.filter((name) => loosely(name) === loosely(wanted));
  return near.length === 1 ? near[0] : undefined;
}

export function columnNamed(
  table: string,
  wanted: string,
  names: readonly string[],
  advice?: string,
): string {
  const name = findName(wanted, names);
  if (name !== undefined) return name;
  throw new InputError(`${table} has no column ${quoted(wanted)}. ${suggestion(wanted, names, advice)}`);
}

export function firstRepeat(names: readonly string[]): string | undefined {
  const seen = new Set<string>();
  return names.find((name) => seen.size === seen.add(name).size);
}
