// Keeps the files of a Delta Lake, Iceberg or Hudi table from being read as plain shards, which would bring deleted
// rows back. For a Delta table, the log is read and only its current files are used. The other two formats are
// refused.

import { readdir, realpath } from 'node:fs/promises';
import { dirname, join, resolve, sep } from 'node:path';
import { formatNamed, isWorkbookName } from '../../../src/disk/formats.js';
import { statIfAny } from '../../../src/disk/paths.js';
import type { DuckDb } from '../../../src/duckdb/duckdb.js';
import { InputError } from '../../../src/errors/input-error.js';
import { counted } from '../../../src/errors/wording.js';
import type { Listing } from './scan.js';
import { describeLakeTable, lakeTablesIn, type LakeTable } from './table-formats.js';
import { backendNamed } from '../../../src/backend/lookup.js';

export function lakeRefusal(
  table: LakeTable,
  cause = 'whose files may hold rows that were deleted or replaced',
): InputError {
  return new InputError(
    `${describeLakeTable(table)}, ${cause}. Export its current rows to Parquet files in another folder, or register it ` +
      "in Spark's catalog and run keytwin profile catalog://db/table --engine spark. In a folder of tables, profile --exclude leaves it out.",
  );
}

/** The names in a folder, or none if it cannot be listed. */
const namesIn = (folder: string): Promise<string[]> => readdir(folder).catch(() => []);

/** The table whose own folder this is, if any. */
export async function lakeTableAt(folder: string): Promise<LakeTable | undefined> {
  const evidence = (await namesIn(join(folder, 'metadata'))).map((name) => `metadata/${name}`);
  const marker = '.hoodie_partition_metadata';
  for (const name of ['_delta_log', '.hoodie', marker, `${marker}.parquet`])
    if (await statIfAny(join(folder, name)).catch(() => undefined)) evidence.unshift(name);
  const [table] = lakeTablesIn(evidence);
  return table && { format: table.format, root: join(folder, sep) };
}

/**
 * Returns a function that finds the table which a folder is or lies in. It caches, since many files share a folder.
 */
export function lakeTableFinder(): (folder: string) => Promise<LakeTable | undefined> {
  const known = new Map<string, Promise<LakeTable | undefined>>();
  function around(folder: string): Promise<LakeTable | undefined> {
    const look = async (): Promise<LakeTable | undefined> => {
      const own = await lakeTableAt(folder);
      // Each partition of a Hudi table has a marker too, so the table's root is the outermost folder with one.
      if ((own && own.format !== 'Hudi') || dirname(folder) === folder) return own;
      return (await around(dirname(folder))) ?? own;
    };
    const table = known.get(folder) ?? look();
    known.set(folder, table);
    return table;
  }
  return around;
}

/** No table format stores rows as CSV, TSV or workbooks, so these are plain files even inside a table's folder. */
export function isNeverLakeData(path: string): boolean {
  return isWorkbookName(path) || ['csv', 'tsv'].includes(formatNamed(path) ?? '');
}

/** The paths of a Delta table's current files. Refuses any other format, and a table that needs more than its files. */
async function currentFiles(duckdb: DuckDb, table: LakeTable): Promise<Set<string>> {
  if (table.format !== 'Delta Lake') throw lakeRefusal(table);
  const current = await backendNamed('delta').currentFiles(duckdb, table.root);
  if (!current) throw lakeRefusal(table, 'whose log keytwin cannot read');
  const { files, obstacle } = current;
  if (obstacle !== undefined) throw lakeRefusal(table, `with ${obstacle}, which keytwin cannot read`);
  return new Set(files.map((file) => join(table.root, file)));
}

/** Resolves symbolic links, since one may lead into a table from outside it. */
const real = (path: string): Promise<string> => realpath(path).catch(() => resolve(path));

/** The listing without the files that their Delta table's log does not list as current. */
export async function withoutStaleFiles(duckdb: DuckDb, listing: Listing): Promise<Listing> {
  const around = lakeTableFinder();
  const tables = new Map<string, { table: LakeTable; current: Set<string> }>();
  const isCurrent: boolean[] = [];
  for (const given of listing.paths) {
    const path = await real(given);
    const table = isNeverLakeData(path) ? undefined : await around(dirname(path));
    if (table && !tables.has(table.root))
      tables.set(table.root, { table, current: await currentFiles(duckdb, table) });
    isCurrent.push(!table || (tables.get(table.root)?.current.delete(path) ?? false));
  }
  const [first, second] = tables.values();
  if (!first) return listing;
  const { table, current: unlisted } = first;
  if (second && listing.partitions.length === 0)
    throw new InputError(
      `${describeLakeTable(table)}, and ${describeLakeTable(second.table)}. Name one of them at a time.`,
    );
  if (!isCurrent.includes(true))
    throw lakeRefusal(table, 'and none of its current rows are in the files that were named');
  const isWholeTable = listing.folder !== undefined && join(await real(listing.folder), sep) === table.root;
  if (unlisted.size > 0 && isWholeTable)
    throw lakeRefusal(table, `and its log names ${counted(unlisted.size, 'file')} that its folder lacks`);

  const keep = <T>(items: T[]): T[] => items.filter((_, index) => isCurrent[index]);
  const paths = keep(listing.paths);
  const stale = listing.paths.length - paths.length;
  const notice = `${duckdb.withOriginalNames(describeLakeTable(table))}. Left out ${counted(stale, 'file')} that its log does not list as current.`;
  return {
    ...listing,
    paths,
    partitions: listing.partitions.map(({ name, values }) => ({ name, values: keep(values) })),
    notices: [...listing.notices, ...(stale > 0 ? [notice] : [])],
  };
}

/**
 * Refuses to watch a folder of a table in which a new file need not hold new rows. That leaves a Delta table that
 * has only been appended to, since a delete or a compaction writes the surviving rows again.
 */
export async function refuseToWatch(duckdb: DuckDb, folder: string): Promise<void> {
  const table = await lakeTableFinder()(await real(folder));
  if (!table) return;
  if (table.format === 'Delta Lake' && !(await backendNamed('delta').hasRemovedFiles(duckdb, table.root)))
    return;
  throw new InputError(
    `${describeLakeTable(table)}, whose files may repeat rows or hold deleted ones. Export its new rows to another folder, and watch that.`,
  );
}
