// Decides which parent column each foreign key column draws its values from. It also resolves foreign keys that
// overlap or form a cycle, and reports those that the generated rows cannot satisfy.

import { listed } from '../../src/errors/wording.js';
import type { ForeignKey } from '../../src/schema/structure.js';
import { fullName } from '../../src/schema/types.js';
import type { SchemaTable } from '../../src/schema/table-schema.js';

/** A column's parent. The columns of one foreign key share a stream, so they draw the same parent row. */
export interface ParentLink {
  table: string;
  column: string;
  stream?: string;
  /** Set where it must always draw the parent's first row. */
  isPinned?: boolean;
  /** Set for a MATCH FULL key, whose columns must be all null or all not null. */
  isFull?: boolean;
}

export interface Links {
  /** By table and column. */
  links: Map<string, Map<string, ParentLink>>;
  /** Columns with no parent that must have one value, by table. */
  constant: Map<string, Set<string>>;
  /** Foreign keys that the rows may break. */
  broken: Set<ForeignKey>;
  notices: string[];
}

/**
 * Gives each column at most one parent, the widest foreign key first. A column that two composite keys share, as
 * a tenant's id is, can agree with both parents only if it has one value throughout.
 */
export function linksOf(tables: SchemaTable[]): Links {
  const result: Links = {
    links: new Map(tables.map((table) => [fullName(table), new Map<string, ParentLink>()])),
    constant: new Map(),
    broken: new Set(),
    notices: [],
  };
  const linkOf = (table: string, column: string): ParentLink | undefined =>
    result.links.get(table)?.get(column);
  /** The column, its parent, that one's parent and so on. */
  function ancestry(table: string, column: string): ParentLink[] {
    const line: ParentLink[] = [{ table, column }];
    let next = linkOf(table, column);
    for (; next && !line.includes(next); next = linkOf(next.table, next.column)) line.push(next);
    return line;
  }
  const isSame = (a: ParentLink, b: ParentLink): boolean => a.table === b.table && a.column === b.column;
  const overlaps: { table: string; key: ForeignKey; shared: number[] }[] = [];

  for (const schema of tables) {
    const table = fullName(schema);
    for (const key of schema.structure.foreignKeys.toSorted((a, b) => b.columns.length - a.columns.length)) {
      const parents = key.references.map((column): ParentLink => ({ table: fullName(key.parent), column }));
      // A column that already descends from this one cannot also be its parent.
      const isTaken = (column: string, index: number): boolean =>
        linkOf(table, column) !== undefined ||
        ancestry(fullName(key.parent), key.references[index] ?? '').some((one) =>
          isSame(one, { table, column }),
        );
      const shared = key.columns.flatMap((column, index) => (isTaken(column, index) ? index : []));
      const more = key.columns.length > 1 && { stream: key.name, isFull: key.matchFull };
      for (const [index, column] of key.columns.entries())
        if (!shared.includes(index))
          result.links.get(table)?.set(column, { ...(parents[index] as ParentLink), ...more });
      if (shared.length > 0) overlaps.push({ table, key, shared });
    }
  }

  for (const { table, key, shared } of overlaps) {
    const lines = shared.map(
      (index) =>
        [
          ancestry(table, key.columns[index] ?? ''),
          ancestry(fullName(key.parent), key.references[index] ?? ''),
        ] as const,
    );
    const isImplied =
      shared.length === key.columns.length &&
      lines.every(([own, [parent]]) => own.some((one) => isSame(one, parent as ParentLink)));
    if (isImplied) continue;
    const names = `${table} (${listed(key.columns)})`;
    if (shared.length === key.columns.length) {
      result.broken.add(key);
      result.notices.push(
        `The foreign key ${names} is not carried over, since another gives those columns their values.`,
      );
      continue;
    }
    for (const line of lines.flat()) {
      const { table: owner, column } =
        line.find((one) => linkOf(one.table, one.column)?.stream === undefined) ??
        line.reduce((_, last) => last);
      const link = linkOf(owner, column);
      if (link) link.isPinned = true;
      else result.constant.set(owner, (result.constant.get(owner) ?? new Set<string>()).add(column));
    }
    result.notices.push(
      `${listed(shared.map((index) => `${table}.${key.columns[index]}`))} has one value, so that the foreign keys that share it all hold.`,
    );
  }
  return result;
}
