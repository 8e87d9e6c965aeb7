// Opens the twin that `verify` checks, or the source that it compares the twin with, wherever its tables are.
import { namesFiles, readerAt } from '../src/backend/lookup.js';
import type { Twin, TwinOptions } from '../src/backend/source.js';
import type { Store } from '../src/backend/table.js';
import type { DuckDb } from '../src/duckdb/duckdb.js';
import { refuseOptions } from '../src/options/options.js';
import { textOptions } from '../src/options/text.js';
import { openDatabase } from '../src/readers/source.js';
import { fullName } from '../src/schema/types.js';

export async function openTwin(duckdb: DuckDb, options: TwinOptions, tableCount: number): Promise<Twin> {
  const { twin, reading = {} } = options;
  if (!namesFiles(twin))
    refuseOptions(reading, Object.keys(textOptions), 'is for files, and these tables are in a database');
  const backend = readerAt(twin);
  if (backend.openTwin) return backend.openTwin(duckdb, options, tableCount);
  const store = (await openDatabase(duckdb, twin, { isWhole: tableCount > 1 })) as Store;
  return { tableFor: (manifest) => store.table(fullName(manifest)), close: () => store.close() };
}
