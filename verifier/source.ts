// Handles `verify --source`, which compares a twin with the real tables. It checks that the source fits the
// histograms or, if there are none, finds the source's keys as `profile` would.
import type { Measurer, Tables } from '../src/backend/verify.js';
import { chooseKeys } from '../src/discovery/keys.js';
import { measureOverlaps } from '../src/discovery/measure.js';
import type { DuckDb } from '../src/duckdb/duckdb.js';
import { InputError } from '../src/errors/input-error.js';
import { quoted } from '../src/errors/wording.js';
import {
  FORMAT_VERSION,
  storedColumns,
  type Manifest,
  type ManifestColumn,
} from '../src/histogram/manifest.js';
import { openSource } from '../src/readers/source.js';
import type { SourceOptions } from '../src/backend/source.js';
import type { Table, TalliedTable } from '../src/backend/table.js';
import { fullName } from '../src/schema/types.js';
import { embeddedTables } from './tables.js';
import { readerAt } from '../src/backend/lookup.js';

/** Fails unless these are the tables that the histograms were made from. */
export async function checkProfiled(source: Tables, manifests: Manifest[]): Promise<void> {
  for (const manifest of manifests) {
    const columns = await source.columnsOf(manifest);
    if (
      !columns ||
      !storedColumns(manifest).every(({ name }) => columns.some((column) => column.name === name))
    )
      throw new InputError(
        `the source lacks the table ${quoted(fullName(manifest))}, or one of its keys. Give the source that was profiled.`,
      );
  }
}

/** Opens every table of the source, and gives each a manifest with the keys that `profile` would choose. */
export async function discoveredTables(
  duckdb: DuckDb,
  measurer: Measurer,
  location: string,
  options: SourceOptions,
): Promise<{ manifests: Manifest[]; tables: Tables }> {
  const { isWarehouse, label } = readerAt(location);
  if (isWarehouse)
    throw new InputError(`a source in ${label} needs its --histogram, which names the keys. Give that too.`);
  const source = await openSource(duckdb, location, options);
  try {
    const opened: Table[] = [];
    for (const table of source.tables) opened.push(await table.open());
    const { choices } = await chooseKeys(opened, source, (candidates) => measureOverlaps(duckdb, candidates));
    const tables: { manifest: Manifest; table: TalliedTable }[] = [];
    for (const { table, keyCols, structure } of choices) {
      const { rows, nonNull } = await table.count();
      const columns = table.columns.map((column, index): ManifestColumn => {
        const shaped = { ...column, nullShare: 1 - (nonNull[index] ?? 0) / Math.max(1, rows), distinct: 0 };
        return keyCols.includes(column.name)
          ? { ...shaped, role: 'key', field: column.name, equality: 'source' }
          : { ...shaped, role: 'filler' };
      });
      const { table: name, schema, system, timeZone } = table;
      const described = { table: name, schema, system, timeZone, rows, columns, structure };
      tables.push({ table, manifest: { version: FORMAT_VERSION, secretFingerprint: '', ...described } });
    }
    return {
      manifests: tables.map(({ manifest }) => manifest),
      tables: embeddedTables(duckdb, measurer, {
        tableFor: (wanted) => Promise.resolve(tables.find(({ manifest }) => manifest === wanted)?.table),
        close: () => source.close(),
      }),
    };
  } catch (error) {
    await source.close();
    throw error;
  }
}
