// Prints the statements that create a twin's tables and indexes in SQLite. SQLite cannot add a constraint to a table
// later, so primary keys, foreign keys and checks are part of CREATE TABLE.
import type { Plan, PlannedColumn } from '../../../src/plan/plan.js';
import { columnsOf, isPlainlyUnique, type ForeignKey, type Index } from '../../../src/schema/structure.js';
import { fullName } from '../../../src/schema/types.js';
import { freeName, indexNoun, leftOutItem, type DdlStep } from '../../../src/sinks/schema/supported-ddl.js';
import { identifier } from '../client.js';
import { isTooWide, typeName } from '../types.js';

/** A manifest may come from anyone, so a declared type is used only if it is plain words with a size, and no constraint. */
const PLAIN_TYPE = /^[a-z]\w*( [a-z]\w*){0,3}( ?\(\d+( ?, ?\d+)?\))?$/i;
const CONSTRAINT_WORD =
  /\b(constraint|primary|not|null|unique|check|default|collate|references|generated|as)\b/i;

const list = (names: string[]): string => names.map(identifier).join(', ');

/** Whether a column must be text for its values to stay different, since SQLite would round them as numbers. */
export function isWideKey({ role, type }: PlannedColumn): boolean {
  return (role === 'key' || role === 'kept') && isTooWide(type);
}

function columnType(plan: Plan, column: PlannedColumn): string {
  const { declared = '', type } = column;
  if (plan.system === 'sqlite' && PLAIN_TYPE.test(declared) && !CONSTRAINT_WORD.test(declared))
    return declared;
  if (isWideKey(column)) return 'TEXT';
  // A primary key of the type INTEGER is the rowid, which turns a NULL into a number.
  return column.nullable && typeName(type) === 'INTEGER' ? 'BIGINT' : typeName(type);
}

function columnDefinition(plan: Plan, column: PlannedColumn, isRowid: boolean): string {
  const { name, nullable, collation = '', generated, isVirtual, identity } = column;
  return [
    identifier(name),
    columnType(plan, column),
    isRowid && `PRIMARY KEY${plan.system === 'sqlite' && identity === 'serial' ? ' AUTOINCREMENT' : ''}`,
    !nullable && 'NOT NULL',
    plan.system === 'sqlite' && ['NOCASE', 'RTRIM'].includes(collation) && `COLLATE ${collation}`,
    generated !== undefined && `AS (${generated}) ${isVirtual ? 'VIRTUAL' : 'STORED'}`,
  ]
    .filter(Boolean)
    .join(' ');
}

function partsOf({ parts }: Index): string {
  const printed = parts.map(
    ({ column, expression, descending }) =>
      `${column === undefined ? expression : identifier(column)}${descending ? ' DESC' : ''}`,
  );
  return `(${printed.join(', ')})`;
}

function isInline(index: Index): boolean {
  return isPlainlyUnique(index) && (index.kind === 'primary' || index.isConstraint === true);
}

function foreignKey({ columns, parent, references, onDelete, onUpdate, deferrable }: ForeignKey): string {
  return (
    `FOREIGN KEY (${list(columns)}) REFERENCES ${identifier(fullName(parent))} (${list(references)})` +
    (onDelete ? ` ON DELETE ${onDelete}` : '') +
    (onUpdate ? ` ON UPDATE ${onUpdate}` : '') +
    (deferrable ? ` DEFERRABLE INITIALLY ${deferrable.toUpperCase()}` : '')
  );
}

/** SQLite has no comments on tables, but keeps the statement's text, so the twin's mark goes into an SQL comment. */
export function createTable(plan: Plan, mark: string): string {
  const { indexes, foreignKeys, checks } = plan.structure;
  const primary = indexes.find((index) => index.kind === 'primary' && isInline(index));
  const [key, ...others] = primary ? columnsOf(primary) : [];
  const rowid = plan.columns.find(
    (column) =>
      column.name === key &&
      others.length === 0 &&
      !column.nullable &&
      /^integer$/i.test(columnType(plan, column)),
  );
  const lines = [
    ...plan.columns.map((column) => columnDefinition(plan, column, column === rowid)),
    ...indexes
      .filter((index) => isInline(index) && !(rowid && index === primary))
      .map((index) => `${index === primary ? 'PRIMARY KEY' : 'UNIQUE'} ${partsOf(index)}`),
    ...foreignKeys.map(foreignKey),
    ...checks.map(({ name, sql }) => `CONSTRAINT ${identifier(name)} CHECK (${sql})`),
  ];
  return `CREATE TABLE ${identifier(fullName(plan))} (\n  ${lines.join(',\n  ')}\n  /* ${mark} */\n)`;
}

/** The comment that `createTable` put at the end of a statement. ALTER TABLE may have added columns after it. */
export function markIn(statement: string): string | null {
  return /\/\* ([^*]*) \*\/\s*(,[^]*)?\)$/.exec(statement)?.[1] ?? null;
}

/** `taken` has the names in use, in lower case. Tables and indexes share them. */
export function indexSteps(plan: Plan, taken: Set<string>): DdlStep[] {
  return plan.structure.indexes
    .filter((index) => !isInline(index))
    .map((index) => ({
      sql:
        `CREATE ${index.kind === 'plain' ? '' : 'UNIQUE '}INDEX ${identifier(freeName(taken, index.name, plan.table, Infinity))} ` +
        `ON ${identifier(fullName(plan))} ${partsOf(index)}${index.where === undefined ? '' : ` WHERE ${index.where}`}`,
      item: leftOutItem(plan, indexNoun(index), index.name),
    }));
}
