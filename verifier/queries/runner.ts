import type { CloudOptions } from '../../src/clients/google/options.js';
import { systemAt } from '../../src/clients/url.js';
import type { Engine } from '../../src/engines/duckdb/engine.js';
import type { Manifest } from '../../src/histogram/manifest.js';
import { openDatabase } from '../../src/readers/stores.js';
import type { Runner } from '../../src/readers/table.js';
import { sandboxWith, type Copied } from '../../src/workload/sandbox.js';
import { usedColumns, type Bound } from '../../src/workload/workload.js';
import { openTwin } from '../twin.js';

/** A database runs the queries itself. Any other tables are copied into DuckDB, in the types of the manifests. */
export async function withRunner(
  engine: Engine,
  manifests: Manifest[],
  queries: Bound[],
  options: CloudOptions & { twin: string; csvSchemaOrder?: string[] },
  use: (runner: Runner) => Promise<void>,
): Promise<void> {
  if (['postgres', 'mysql'].includes(systemAt(options.twin))) {
    const store = await openDatabase(engine, options.twin);
    return use(store.runner as Runner).finally(() => store.close());
  }
  const used = usedColumns(queries);
  const twin = await openTwin(engine, options, manifests.length);
  const copies: Copied[] = [];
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
    const sandbox = await sandboxWith(engine, manifests[0]?.system ?? 'file', copies, queries);
    await use(sandbox).finally(() => sandbox.close());
  } finally {
    await twin.close();
  }
}
