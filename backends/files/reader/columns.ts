// Lists the columns of a table of files with their types. A type comes from the file where its format states one,
// and is otherwise inferred from the values. Hive-style folders such as day=2025-01-01 add partition columns.

import type { DuckDb } from '../../../src/duckdb/duckdb.js';
import { literal } from '../../../src/duckdb/quote.js';
import { toDuckdb } from '../../../src/duckdb/types.js';
import { columnNamed, findName } from '../../../src/schema/columns.js';
import { TEXT } from '../../../src/schema/types.js';
import type { Listing, Scan, TypedColumn, UntypedColumn } from './scan.js';
import type { FileOptions } from '../../../src/options/text.js';
import { resolveTextTypes, type ResolvedType } from './text-types.js';

export interface FileColumn extends TypedColumn, Pick<ResolvedType, 'isRespelled' | 'ambiguity'> {
  /** Whether `sql` gives the value as text, which has not been cast to `type`. */
  isRawText: boolean;
  inferred?: boolean;
  isUnnamed?: boolean;
}

function partitionColumns(listing: Listing, scan: Scan): UntypedColumn[] {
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
  const wanted = untyped.filter(({ name }) => options.needsType?.(name) ?? true);

  // If a wanted column's format is ambiguous, all the columns are typed, because another may settle it. The result
  // is then the same as when `profile` reads the whole table.
  let resolved = await resolveTextTypes(duckdb, scan, wanted, options);
  const needsOthers = wanted.length < untyped.length && resolved.columns.some((column) => column.isUndecided);
  const examined = needsOthers ? untyped : wanted;
  if (examined !== wanted) resolved = await resolveTextTypes(duckdb, scan, examined, options);

  const columns = all.map((column): FileColumn => {
    if ('type' in column) return { ...column, isRawText: false };
    const inferred = wanted.includes(column);
    const found = inferred ? resolved.columns[examined.indexOf(column)] : undefined;
    const { type = TEXT, sql = column.sql, isRespelled, ambiguity } = found ?? {};
    const typed = { type, declared: toDuckdb(type), nullable: true };
    return { ...column, ...typed, sql, isRawText: true, inferred, isRespelled, ambiguity };
  });
  return { columns, notices: resolved.notices };
}
