import type { DuckDb } from '../../../src/duckdb/duckdb.js';
import { literal } from '../../../src/duckdb/quote.js';
import { toDuckdb } from '../../../src/duckdb/types.js';
import { columnNamed, findName } from '../../../src/schema/columns.js';
import { TEXT } from '../../../src/schema/types.js';
import type { Listing } from './listing.js';
import type { Scan, SpelledColumn, TypedColumn } from './scan.js';
import type { FileOptions } from '../../../src/options/text.js';
import { settleTypes, type Settled } from './settle.js';

export interface FileColumn extends TypedColumn, Pick<Settled, 'isRespelled' | 'ambiguity'> {
  /** Whether `sql` gives text that only spells the type. */
  spelled: boolean;
  inferred?: boolean;
  isUnnamed?: boolean;
}

function partitionColumns(listing: Listing, scan: Scan): SpelledColumn[] {
  return listing.partitions
    .filter(({ name }) => !scan.columns.some((column) => column.name === name))
    .map(({ name, values }) => ({
      name,
      sql: `[${values.map((value) => (value === null ? 'CAST(NULL AS VARCHAR)' : literal(value))).join(', ')}][CAST(file_index AS BIGINT) + 1]`,
    }));
}

/** A header in another letter case, or with other spaces around it, still names the expected column. */
function withExpectedNames<T extends { name: string }>(columns: T[], expected: string[]): T[] {
  const names = columns.map(({ name }) => name);
  return columns.map((column) => {
    const name = findName(column.name, expected);
    return name !== undefined && findName(name, names) === column.name ? { ...column, name } : column;
  });
}

/** A table's columns, each with the type that the file states or that its values show. */
export async function typedColumns(
  duckdb: DuckDb,
  listing: Listing,
  scan: Scan,
  options: FileOptions,
): Promise<{ columns: FileColumn[]; notices: string[] }> {
  const own =
    scan.delimiter === undefined ? scan.columns : withExpectedNames(scan.columns, options.expected ?? []);
  const all = [...own, ...partitionColumns(listing, scan)];
  const names = all.map(({ name }) => name);
  const texts = (options.textCols ?? []).map((name) => columnNamed(listing.table, name, names));
  const untyped = all.filter((column) => !('type' in column) && !texts.includes(column.name));
  const open = untyped.filter(({ name }) => options.needsType?.(name) ?? true);

  // Another column may show how the file spells dates or numbers, and must count as it does for `profile`.
  let settled = await settleTypes(duckdb, scan, open, options);
  const asked = open.length < untyped.length && settled.columns.some(({ isOpen }) => isOpen) ? untyped : open;
  if (asked !== open) settled = await settleTypes(duckdb, scan, asked, options);

  const columns = all.map((column): FileColumn => {
    if ('type' in column) return { ...column, spelled: false };
    const { name, isUnnamed } = column;
    const inferred = open.includes(column);
    const found = inferred ? settled.columns[asked.indexOf(column)] : undefined;
    const { type = TEXT, sql = column.sql, isRespelled, ambiguity } = found ?? {};
    const declared = toDuckdb(type);
    return {
      name,
      type,
      declared,
      nullable: true,
      sql,
      spelled: true,
      inferred,
      isUnnamed,
      isRespelled,
      ambiguity,
    };
  });
  return { columns, notices: settled.notices };
}
