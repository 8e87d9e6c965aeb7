// Opens files as a source. It decides whether a path is one table or a folder or workbook of several, and names them.
import type { Source, SourceOptions } from '../../../src/backend/source.js';
import { isWorkbookName } from '../../../src/disk/formats.js';
import type { DuckDb } from '../../../src/duckdb/duckdb.js';
import { pickTables } from '../../../src/options/picking.js';
import type { FileOptions } from '../../../src/options/text.js';
import { meansSeveralTables } from '../../../src/readers/source.js';
import { localCopy } from './download.js';
import { listFiles, listTables } from './listing.js';
import { openFiles } from './open.js';

export async function fileSource(
  duckdb: DuckDb,
  location: string,
  options: SourceOptions & FileOptions,
): Promise<Source> {
  const path = await localCopy(duckdb, location, options);
  const { table, sheet } = options;
  const found = (table ?? sheet) === undefined ? await listTables(path) : undefined;
  // A workbook with one sheet is one table, as a CSV file is.
  const isOneFile = isWorkbookName(path) && (found?.listings.length ?? 0) <= 1;
  const whole = meansSeveralTables(isOneFile ? undefined : found?.listings, options) ? found : undefined;
  const listings = whole
    ? pickTables(whole.listings, (listing) => listing.table, options, location)
    : [await listFiles(path)].map((listing) => ({ ...listing, table: table ?? sheet ?? listing.table }));
  return {
    isWhole: whole !== undefined,
    tables: listings.map((listing) => ({
      name: listing.table,
      open: () => openFiles(duckdb, listing, options),
    })),
    leftOut: [],
    notices: (isOneFile ? found : whole)?.notices ?? [],
    close: () => Promise.resolve(),
  };
}
