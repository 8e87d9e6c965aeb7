// Sets the limits on the size of a table's schema (nesting depth, number of fields and rows), and checks columns
// against them, so that an extreme schema gets a clear error and does not exhaust time or memory.
import { quoted } from '../errors/wording.js';
import { isCollection, type Column, type ColumnType } from './types.js';

export const MOST_LEVELS = 32;
/** Each list within a list doubles the time that DuckDB takes to open a Parquet file. */
const MOST_LISTS = 16;
export const MOST_FIELDS = 10_000;
export const MOST_ROWS = 1e15;

export const TOO_DEEP = `is nested more than ${MOST_LEVELS} levels deep. Flatten it.`;
export const TOO_WIDE = `has more than ${MOST_FIELDS.toLocaleString('en-US')} fields, nested ones included. Split it.`;

/** Returns the types that are directly inside a nested type. */
export function innerTypes(type: ColumnType): ColumnType[] {
  if (type.kind === 'list') return [type.element];
  if (type.kind === 'map') return [type.key, type.value];
  return type.kind === 'struct' ? type.fields.map((field) => field.type) : [];
}

const listsIn = (type: ColumnType): number =>
  Number(isCollection(type)) + Math.max(0, ...innerTypes(type).map(listsIn));

/** Returns a sentence that says which limit the table's columns exceed and how to fix it, if they exceed one. */
export function exceededLimit(table: string, columns: Column[]): string | undefined {
  let count = columns.length;
  for (const column of columns) {
    let types = [column.type];
    for (let level = 0; types.length > 0; level++) {
      if (level > MOST_LEVELS) return `${table}.${quoted(column.name)} ${TOO_DEEP}`;
      for (const type of types) if (type.kind === 'struct') count += type.fields.length;
      if (count > MOST_FIELDS) return `${table} ${TOO_WIDE}`;
      types = types.flatMap(innerTypes);
    }
    if (listsIn(column.type) > MOST_LISTS)
      return `${table}.${quoted(column.name)} has more than ${MOST_LISTS} lists or maps within each other. Flatten it.`;
  }
  return undefined;
}

/** Whether parsed JSON is nested deeper than `most` levels. It does not recurse, so no input overflows the stack. */
export function isDeeperThan(most: number, json: unknown): boolean {
  let values = [json];
  for (let level = 0; level <= most; level++)
    values = values.flatMap((value): unknown[] =>
      typeof value === 'object' && value ? Object.values(value) : [],
    );
  return values.length > 0;
}
