// Chooses the key and kept columns of each table that is profiled. They are those that the user names, those that
// constraints declare, and those that are discovered from the columns' names and values.
import type { ReferenceOptions } from '../backend/profile.js';
import { InputError } from '../errors/input-error.js';
import { quoted } from '../errors/wording.js';
import { firstRepeat } from '../schema/columns.js';
import { fullName, isScalar } from '../schema/types.js';
import { resolveColumn, type DescribedTable } from './resolve.js';
import { checkRejection, declaredReference, rejectedReference } from './user-references.js';
import { addToStructure, addUndeclared, type KeyChoice, type MeasureOverlaps } from './undeclared.js';

export { resolveColumn, type KeyChoice as Choice, type DescribedTable as Described };

interface KeyOptions extends ReferenceOptions {
  keyCols?: string[];
  keepCols?: string[];
  isWhole: boolean;
}

/** Yields the child and parent column of every foreign key between the chosen tables. */
function* links<T extends DescribedTable>(
  choices: KeyChoice<T>[],
): Generator<{ child: [KeyChoice<T>, string]; parent: [KeyChoice<T>, string] }> {
  for (const child of choices) {
    for (const { parent, columns, references } of child.structure?.foreignKeys ?? []) {
      const other = choices.find(({ table }) => fullName(table) === fullName(parent));
      if (other)
        for (const [i, column] of columns.entries())
          yield { child: [child, column], parent: [other, references[i] ?? ''] };
    }
  }
}

/**
 * Keeps every column that joins a kept column, because a real value cannot join a surrogate value. It returns a
 * notice of those that it added.
 */
function keepPartners<T extends DescribedTable>(choices: KeyChoice<T>[]): string[] {
  const added: string[] = [];
  for (let before = -1; before < added.length;) {
    before = added.length;
    for (const { child, parent } of links(choices)) {
      if (![child, parent].some(([{ keepCols }, column]) => keepCols.includes(column))) continue;
      for (const [{ table, keepCols }, column] of [child, parent]) {
        if (keepCols.includes(column)) continue;
        keepCols.push(column);
        added.push(`${fullName(table)}.${column}`);
      }
    }
  }
  return added.length === 0
    ? []
    : [`Also kept, as real values, since they join a kept column: ${added.join(', ')}.`];
}

/**
 * Chooses each table's keys. For a single table, `keyCols` replaces the keys that would be found. Otherwise it adds
 * to those that are declared or discovered.
 */
export async function chooseKeys<T extends DescribedTable>(
  tables: T[],
  { keyCols = [], keepCols = [], references = [], notReferences = [], isWhole }: KeyOptions,
  measure: MeasureOverlaps<T>,
): Promise<{ choices: KeyChoice<T>[]; notices: string[] }> {
  const resolve = (name: string): { table: T; column: string } => {
    const [only] = tables as [T];
    const isBare =
      !name.includes('.') ||
      only.columns.some((column) => column.name === name) ||
      !name.startsWith(`${fullName(only)}.`);
    return resolveColumn(tables, !isWhole && isBare ? `${fullName(only)}.${name}` : name);
  };
  const [keys, kept] = [keyCols.map(resolve), keepCols.map(resolve)];
  const twice = firstRepeat(
    [...keys, ...kept].map(({ table, column }) => (isWhole ? `${fullName(table)}.${column}` : column)),
  );
  if (twice !== undefined)
    throw new InputError(`${quoted(twice)} is named twice in --key-cols and --keep-cols. Name it once.`);
  const own = (named: typeof keys, table: T): string[] =>
    named.filter((one) => one.table === table).map(({ column }) => column);
  const choices = tables.map((table): KeyChoice<T> => ({
    table,
    keyCols: own(keys, table),
    keepCols: own(kept, table),
    structure: table.structure,
  }));
  const choiceOf = (table: T): KeyChoice<T> => choices[tables.indexOf(table)] as KeyChoice<T>;
  const stated = [...new Set(references)].map((text) => declaredReference(text, resolve));
  for (const { table, key } of stated) addToStructure(choiceOf(table), { foreignKeys: [key] });
  const rejections = notReferences.map((text) => rejectedReference(text, resolve));
  for (const rejection of rejections) {
    const choice = choiceOf(rejection.child.table);
    checkRejection(rejection, choice.structure?.foreignKeys ?? []);
    addToStructure(choice, { unreferencing: [rejection.child.column] });
  }

  // For one table, --key-cols replaces the keys that would be found.
  const isReplaced = !isWhole && keys.length > 0;
  for (const choice of isReplaced ? [] : choices) {
    const { columns, declaredKeys = [] } = choice.table;
    choice.keyCols.unshift(
      ...declaredKeys.filter((name) =>
        columns.some((column) => column.name === name && isScalar(column.type)),
      ),
    );
  }
  const mustSearch = isWhole || choices.every((choice) => choice.keyCols.length + kept.length === 0);
  const notices = mustSearch ? await addUndeclared(choices, rejections, measure) : [];
  for (const { table, key } of stated) {
    choiceOf(table).keyCols.push(...key.columns);
    if (isReplaced) choiceOf(table).keyCols.push(...key.references);
  }
  if (!isReplaced) {
    // MySQL lets a foreign key reference columns that are not unique.
    for (const [choice, column] of Array.from(links(choices), ({ parent }) => parent))
      choice.keyCols.push(column);
    notices.push(...keepPartners(choices));
  }
  for (const choice of choices)
    choice.keyCols = [...new Set(choice.keyCols)].filter((name) => !choice.keepCols.includes(name));
  return { choices, notices };
}
