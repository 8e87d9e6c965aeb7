// Removes from a table's catalog definition whatever may reveal real values, so that the rest can go into a manifest.
// A check such as `email <> 'ceo@example.com'` is left out, and only its name is recorded.
import { columnsIn, isHarmless, isShareable } from './catalog-sql.js';
import { columnsOf, type Index, type LeftOut, type NamedCheck, type Structure } from '../schema/structure.js';
import { fullName, type Column, type System, type TableName } from '../schema/types.js';

/** What a catalog says of a table, cut down to what may go into a manifest. */
export interface TableDefinition {
  columns: Column[];
  structure: Structure;
  /** The columns of its primary, unique and foreign keys, including keys that were left out. */
  keys: string[];
  /** The whole definition, which must never go into a manifest. */
  uncut: { columns: Column[]; structure: Structure };
}

/** A constant in a check, an index or a generated column may be a real value, so each of those is listed as left out. */
export function shareableDefinition(
  table: TableName,
  system: System,
  columns: Column[],
  given: Structure,
  moreKeys: string[] = [],
): TableDefinition {
  const names = columns.map(({ name }) => name);
  const leftOut: LeftOut[] = [...given.leftOut];
  const keep = (kind: string, name: string, isKept: boolean): boolean => {
    if (!isKept) leftOut.push({ kind, name: `${fullName(table)}.${name}` });
    return isKept;
  };
  const sqlOf = ({ parts, where }: Index): string[] => [
    ...parts.flatMap(({ expression }) => expression ?? []),
    ...(where ? [where] : []),
  ];
  const checks = (all: NamedCheck[]): NamedCheck[] =>
    all.filter(({ name, sql }) => keep('check', name, isShareable(sql, system, names)));
  const keysOf = (index: Index): string[] => [
    ...columnsOf(index),
    ...sqlOf(index).flatMap((sql) => columnsIn(sql, system, names)),
  ];

  const shared = columns.map(({ generated, isVirtual, domain, ...column }) => ({
    ...column,
    ...(generated !== undefined &&
      keep('generation of a column', column.name, isHarmless(generated, system, names)) && {
        generated,
        isVirtual,
      }),
    ...(domain && { domain: { ...domain, checks: checks(domain.checks) } }),
  }));
  const isShared = (index: Index): boolean => sqlOf(index).every((sql) => isShareable(sql, system, names));
  const indexes = given.indexes.filter((index) => keep('index', index.name, isShared(index)));
  return {
    uncut: { columns, structure: given },
    columns: shared,
    structure: { ...given, indexes, checks: checks(given.checks), leftOut },
    keys: [
      ...given.indexes.filter(({ kind }) => kind !== 'plain').flatMap(keysOf),
      ...given.foreignKeys.flatMap((key) => key.columns),
      ...moreKeys,
    ],
  };
}

/** The constants in a list such as `'a', NULL, 5`. An end of a range that is open gives undefined. */
export function constantsIn(list: string): (string | null | undefined)[] {
  return [...list.matchAll(/'((?:[^']|'')*)'|[^\s,()]+/g)].map(([word, text]) => {
    if (text !== undefined) return text.replaceAll("''", "'");
    return /^(MIN|MAX)VALUE$/i.test(word) ? undefined : /^NULL$/i.test(word) ? null : word;
  });
}
