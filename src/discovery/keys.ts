import { InputError } from '../errors/input-error.js';
import { quoted, suggestion } from '../errors/wording.js';
import { columnNamed, firstRepeat } from '../schema/columns.js';
import { NO_STRUCTURE, type Structure } from '../schema/structure.js';
import { fullName, isScalar, type Column, type TableName } from '../schema/types.js';
import type { Overlaps } from './overlap.js';
import {
  asForeignKey,
  isNamedAsKey,
  mayBeKey,
  proposeReferences,
  referenceNotice,
  type Candidate,
} from './propose.js';

export interface Described extends TableName {
  columns: Column[];
  structure?: Structure;
  declaredKeys?: string[];
  columnAdvice?: string;
}

export interface Choice<T> {
  table: T;
  keyCols: string[];
  keepCols: string[];
  /** The table's own, with any references that were proposed. */
  structure?: Structure;
}

interface Asked {
  keyCols?: string[];
  keepCols?: string[];
  isWhole: boolean;
}

/** The table and column that `table.column` names. */
export function resolveColumn<T extends Described>(tables: T[], name: string): { table: T; column: string } {
  const prefixOf = (table: T): string | undefined =>
    [fullName(table), `public.${fullName(table)}`].find((prefix) =>
      name.toLowerCase().startsWith(`${prefix.toLowerCase()}.`),
    );
  // An exact name wins over another case, and `a.b` as a table over `a`.
  const rank = (table: T): number => 2 * fullName(table).length + Number(name.startsWith(fullName(table)));
  const [table] = tables.filter(prefixOf).sort((a, b) => rank(b) - rank(a));
  if (table === undefined) {
    const [stem = ''] = name.split(/\.(?=[^.]*$)/);
    throw new InputError(
      stem === name
        ? `${quoted(name)} does not say which table it is in. Write table.column, or name one table with --table.`
        : `there is no table ${quoted(stem)}. ${suggestion(stem, tables.map(fullName))}`,
    );
  }
  const names = table.columns.map((column) => column.name);
  return {
    table,
    column: columnNamed(
      fullName(table),
      name.slice((prefixOf(table)?.length ?? 0) + 1),
      names,
      table.columnAdvice,
    ),
  };
}

/** Both ends of every foreign key between the chosen tables. */
function* links<T extends Described>(
  choices: Choice<T>[],
): Generator<[[Choice<T>, string], [Choice<T>, string], boolean]> {
  for (const child of choices) {
    for (const { parent, columns, references, isProposed = false } of child.structure?.foreignKeys ?? []) {
      const other = choices.find(({ table }) => fullName(table) === fullName(parent));
      if (other)
        for (const [i, column] of columns.entries())
          yield [[child, column], [other, references[i] ?? ''], isProposed];
    }
  }
}

/** A real value cannot join a renamed one, so keeping a column keeps those that join it. */
function keepPartners<T extends Described>(choices: Choice<T>[]): string[] {
  const added: string[] = [];
  for (let before = -1; before < added.length;) {
    before = added.length;
    for (const [child, parent] of links(choices)) {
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

/** By its name, or as an integer that an index starts with. */
function looksLikeKey({ structure }: Described, column: Column): boolean {
  const isIndexed = structure?.indexes.some(({ parts }) => parts[0]?.column === column.name) ?? false;
  return isNamedAsKey(column) || (isIndexed && column.type.kind === 'integer');
}

function undeclaredNotices<T extends Described>(choices: Choice<T>[]): string[] {
  const names = choices.flatMap(({ table, keyCols, keepCols }) =>
    table.columns
      .filter((column) => looksLikeKey(table, column) && ![...keyCols, ...keepCols].includes(column.name))
      .map(({ name }) => `${fullName(table)}.${name}`),
  );
  return names.length === 0
    ? []
    : [
        `These look like keys, but no constraint says so, and joins on them will not match. To make them keys, add --key-cols ${names.join()}`,
      ];
}

async function propose<T extends Described>(
  choices: Choice<T>[],
  measure: (candidates: (Candidate & { table: T })[]) => Promise<Overlaps>,
): Promise<string[]> {
  const candidates = choices.flatMap(({ table }) =>
    table.columns.filter(mayBeKey).map((column) => ({ table, column })),
  );
  const references = candidates.length < 2 ? [] : proposeReferences(candidates, await measure(candidates));
  const keys = [
    ...candidates.filter(({ table, column }) => looksLikeKey(table, column)),
    ...references.flatMap(({ child, parent }) => [child, parent]),
  ];
  for (const choice of choices) {
    choice.keyCols.push(
      ...keys.filter(({ table }) => table === choice.table).map(({ column }) => column.name),
    );
    const foreignKeys = references.filter(({ child }) => child.table === choice.table).map(asForeignKey);
    if (foreignKeys.length > 0) choice.structure = { ...(choice.structure ?? NO_STRUCTURE), foreignKeys };
  }
  return [
    'No foreign key is declared, so keys were chosen by their names, types and values. --key-cols table.column adds to them.',
    ...references.map(referenceNotice),
  ];
}

/**
 * Each table's keys: those named for a single table, or else those that are declared or proposed, with any that
 * are named. `addMore` may then add to them.
 */
export async function chooseKeys<T extends Described>(
  tables: T[],
  { keyCols = [], keepCols = [], isWhole }: Asked,
  measure: (candidates: (Candidate & { table: T })[]) => Promise<Overlaps>,
  addMore?: (choices: Choice<T>[]) => Promise<unknown>,
): Promise<{ choices: Choice<T>[]; notices: string[] }> {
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
  const choices = tables.map((table) => ({
    table,
    keyCols: own(keys, table),
    keepCols: own(kept, table),
    structure: table.structure,
  }));
  if (!isWhole && keys.length > 0) {
    await addMore?.(choices);
    return { choices, notices: [] };
  }

  const notices: string[] = [];
  for (const choice of choices) {
    const { columns, declaredKeys = [] } = choice.table;
    choice.keyCols.unshift(
      ...declaredKeys.filter((name) =>
        columns.some((column) => column.name === name && isScalar(column.type)),
      ),
    );
  }
  const isDeclared = choices.some((choice) =>
    isWhole ? choice.structure?.foreignKeys.length : choice.keyCols.length + kept.length,
  );
  if (!isDeclared) notices.push(...(await propose(choices, measure)));
  // MySQL lets a foreign key reference columns that are not unique.
  for (const [, [parent, column]] of links(choices)) parent.keyCols.push(column);
  notices.push(...keepPartners(choices));
  for (const choice of choices)
    choice.keyCols = [...new Set(choice.keyCols)].filter((name) => !choice.keepCols.includes(name));
  await addMore?.(choices);
  return { choices, notices: [...notices, ...(isWhole ? undeclaredNotices(choices) : [])] };
}
