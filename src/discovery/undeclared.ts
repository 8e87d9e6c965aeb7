// Runs key discovery: it measures the candidate columns, proposes references, and adds the keys and references that
// no constraint declares to those that are already chosen, with a notice for each guess.
import { listed } from '../errors/wording.js';
import { NO_STRUCTURE, type Structure } from '../schema/structure.js';
import type { Column } from '../schema/types.js';
import {
  isIndexedInteger,
  isNamedAsAttribute,
  isNamedAsKey,
  mayBeKey,
  qualifiedName,
  type KeyCandidate,
} from './names.js';
import { worthMeasuring } from './name-groups.js';
import { overlapsFrom, type Overlaps } from './overlap.js';
import {
  asForeignKey,
  matchesByName,
  matchesByValue,
  proposeReferences,
  referenceNotice,
} from './propose.js';
import type { DescribedTable } from './resolve.js';
import type { Rejection } from './user-references.js';

/** The key and kept columns that are chosen for one table. */
export interface KeyChoice<T> {
  table: T;
  keyCols: string[];
  keepCols: string[];
  /** The table's own structure, with any references that were proposed. */
  structure?: Structure;
}

export type MeasureOverlaps<T> = (candidates: (KeyCandidate & { table: T })[]) => Promise<Overlaps>;

interface ConsideredColumn<T> {
  table: T;
  column: Column;
  choice: KeyChoice<T>;
}

export function addToStructure<T>(
  choice: KeyChoice<T>,
  more: Pick<Partial<Structure>, 'foreignKeys' | 'unreferencing'>,
): void {
  const { structure = NO_STRUCTURE } = choice;
  const unreferencing = [...new Set([...(structure.unreferencing ?? []), ...(more.unreferencing ?? [])])];
  choice.structure = {
    ...structure,
    foreignKeys: [...structure.foreignKeys, ...(more.foreignKeys ?? [])],
    ...(unreferencing.length > 0 && { unreferencing }),
  };
}

function hasNoReference<T>({ choice, column }: ConsideredColumn<T>): boolean {
  return !choice.structure?.foreignKeys.some(({ columns }) => columns.includes(column.name));
}

function isKept<T>({ choice, column }: ConsideredColumn<T>): boolean {
  return choice.keepCols.includes(column.name);
}

/** Adds the discovered keys and references to `choices` in place, and returns the notices that describe them. */
export async function addUndeclared<T extends DescribedTable>(
  choices: KeyChoice<T>[],
  rejections: Rejection<T>[],
  measure: MeasureOverlaps<T>,
): Promise<string[]> {
  const hasDeclared = choices.some(({ table }) => table.structure?.foreignKeys.length);
  const columns = choices.flatMap((choice) =>
    choice.table.columns.filter(mayBeKey).map((column) => ({ table: choice.table, column, choice })),
  );
  const is = (one: ConsideredColumn<T>, named: Rejection<T>['child']): boolean =>
    one.table === named.table && one.column.name === named.column;
  const isAllowed = (child: ConsideredColumn<T>, parent: ConsideredColumn<T>): boolean =>
    hasNoReference(child) &&
    !rejections.some((no) => is(child, no.child) && (!no.parent || is(parent, no.parent)));

  const candidates = worthMeasuring(columns, hasNoReference);
  const overlaps = candidates.length < 2 ? overlapsFrom([]) : await measure(candidates);
  const references = proposeReferences(candidates, overlaps, isAllowed);
  for (const match of references) addToStructure(match.child.choice, { foreignKeys: [asForeignKey(match)] });
  const byValue = matchesByValue(candidates, overlaps).filter(({ child }) => hasNoReference(child));
  const shared = [...byValue, ...matchesByName(candidates, overlaps)].filter(
    ({ child, parent }) => !isKept(child) && !isKept(parent),
  );
  const doubtful = byValue.filter(
    ({ child, parent }) => isAllowed(child, parent) && !isKept(child) && !isKept(parent),
  );
  for (const { child } of doubtful) addToStructure(child.choice, { unreferencing: [child.column.name] });

  const added: string[] = [];
  for (const one of [
    ...columns.filter(
      ({ table, column }) =>
        isNamedAsKey(column) ||
        (isIndexedInteger(table.structure, column) && !(hasDeclared && isNamedAsAttribute(column))),
    ),
    ...[...references, ...shared].flatMap(({ child, parent }) => [child, parent]),
  ]) {
    if (isKept(one) || one.choice.keyCols.includes(one.column.name)) continue;
    one.choice.keyCols.push(one.column.name);
    added.push(qualifiedName(one));
  }

  return [
    ...(hasDeclared
      ? []
      : [
          'No foreign key is declared, so keys were chosen by their names, types and values. --key-cols table.column adds to them.',
        ]),
    ...(hasDeclared && added.length > 0
      ? [`No constraint declares these keys, which were chosen by their names and values: ${listed(added)}.`]
      : []),
    ...references.map(referenceNotice),
    ...doubtful
      .filter(({ child }, index) => doubtful.findIndex((other) => other.child === child) === index)
      .map(({ child, parent }) => [qualifiedName(child), qualifiedName(parent)])
      .map(
        ([child, parent]) =>
          `${child} has the values of ${parent}, so both are keys. Their names differ: if it is a reference, which a scale must keep whole, add --references ${child}=${parent}`,
      ),
  ];
}
