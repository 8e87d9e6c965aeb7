// Opens each table of a twin or a source once for `verify`, and gives its columns and the relations to measure. It
// implements `Tables` of src/backend/verify.ts, with one part that all engines share and one for DuckDB.
import type { Measurer, Side, Tables } from '../src/backend/verify.js';
import type { DuckDb } from '../src/duckdb/duckdb.js';
import type { Manifest } from '../src/histogram/manifest.js';
import { INVISIBILITY } from '../src/schema/columns.js';
import type { Structure } from '../src/schema/structure.js';
import type { Column } from '../src/schema/types.js';
import { tableTuples } from './tuples.js';
import type { Twin } from '../src/backend/source.js';

interface TableDescription {
  table?: string;
  columns: Column[];
  structure?: Structure;
}

/** Leaves out any invisible column that the source lacks, such as the primary key that a MySQL server may add. */
function comparedColumns({ table, columns, structure }: TableDescription, manifest: Manifest): Column[] {
  const isInvisible = (column: string): boolean =>
    structure?.leftOut.some(({ kind, name }) => kind === INVISIBILITY && name === `${table}.${column}`) ??
    false;
  return columns.filter(
    ({ name }) => !isInvisible(name) || manifest.columns.some((column) => column.name === name),
  );
}

/** Opens each table once. */
export function tablesOf<T extends TableDescription>(
  twin: Twin<T>,
  sideOf: (pairs: { manifest: Manifest; table: T }[], isSource: boolean) => Promise<Side>,
): Tables {
  const opened = new Map<Manifest, T | undefined>();
  async function open(manifest: Manifest): Promise<T | undefined> {
    if (!opened.has(manifest)) opened.set(manifest, await twin.tableFor(manifest));
    return opened.get(manifest);
  }
  return {
    async columnsOf(manifest) {
      const table = await open(manifest);
      return table && comparedColumns(table, manifest);
    },
    async sideOf(manifests, isSource) {
      const pairs: { manifest: Manifest; table: T }[] = [];
      for (const manifest of manifests) pairs.push({ manifest, table: (await open(manifest)) as T });
      return sideOf(pairs, isSource);
    },
    close: () => twin.close(),
  };
}

export function embeddedTables(duckdb: DuckDb, measurer: Measurer, twin: Twin): Tables {
  return tablesOf(twin, async (pairs, isSource) => ({
    measurer,
    relations: await tableTuples(duckdb, measurer.dialect, pairs, isSource),
  }));
}
