// Opens what runs a workload's queries for `verify --queries`. A database server runs them itself, and any other
// tables are first copied into DuckDB.
import type { CloudOptions } from '../../src/options/cloud.js';
import type { DuckDb } from '../../src/duckdb/duckdb.js';
import type { Manifest } from '../../src/histogram/manifest.js';
import { openDatabase } from '../../src/readers/source.js';
import { QueryError, type WorkloadRunner } from '../../src/backend/table.js';
import { ianaName, isInstant } from '../../src/schema/time-zone.js';
import { sandboxWith, type CopiedTable } from '../../src/workload/sandbox.js';
import { usedColumns, type BoundQuery } from '../../src/workload/workload.js';
import { openTwin } from '../twin.js';

/** The zone in which the source evaluated the queries. A histogram that names none was made in UTC. */
export function timeZoneOf(manifests: Manifest[]): string | undefined {
  return manifests.find(({ timeZone }) => timeZone)?.timeZone;
}

/**
 * Calls `use` with the runner, and returns any notices. Tables that are copied into DuckDB get the manifests' types.
 */
export async function withRunner(
  duckdb: DuckDb,
  manifests: Manifest[],
  queries: BoundQuery[],
  options: CloudOptions & { twin: string; csvSchemaOrder?: string[] },
  use: (runner: WorkloadRunner) => Promise<void>,
): Promise<string[]> {
  const timeZone = timeZoneOf(manifests);
  const hasInstants = manifests.some(({ columns }) => columns.some(({ type }) => isInstant(type)));
  const store = await openDatabase(duckdb, options.twin, { timeZone: timeZone ?? 'UTC' });
  try {
    if (store?.runner) {
      await use(store.runner);
      return timeZone && hasInstants ? ((await store.timeZoneNotices?.(timeZone)) ?? []) : [];
    }
  } finally {
    await store?.close();
  }
  if (timeZone && hasInstants && ianaName(timeZone) === undefined) {
    const fault = `DuckDB has no time zone of ${timeZone}. Load the twin into a database to check its queries`;
    await use({ system: 'file', count: () => Promise.reject(new QueryError(fault, true, true)) });
    return [];
  }
  const used = usedColumns(queries);
  const twin = await openTwin(duckdb, options, manifests.length);
  const copies: CopiedTable[] = [];
  try {
    for (const manifest of manifests) {
      const names = used.get(manifest);
      const from = names && (await twin.tableFor(manifest));
      if (!names || !from) continue;
      const columns = manifest.columns.flatMap((column) => {
        const type = from.columns.find(({ name }) => name === column.name)?.type;
        // A key may have been widened.
        return type
          ? { ...column, type: column.role === 'key' && type.kind !== 'text' ? type : column.type }
          : [];
      });
      copies.push({ table: manifest.table, schema: manifest.schema, from, columns, used: names });
    }
    const sandbox = await sandboxWith(duckdb, manifests[0]?.system ?? 'file', copies, queries, timeZone);
    await use(sandbox).finally(() => sandbox.close());
    return [];
  } finally {
    await twin.close();
  }
}
