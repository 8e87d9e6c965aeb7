import { pickTables, type Picking } from '../../src/options/picking.js';
import type { DuckDb } from '../../src/duckdb/duckdb.js';
import { InputError } from '../../src/errors/input-error.js';
import { quoted, suggestion } from '../../src/errors/wording.js';
import { openDatabase } from '../../src/readers/stores.js';
import { partOf } from './parts.js';
import type { Found, UnboundedTable } from '../../src/schema/table-schema.js';

/** One table of a PostgreSQL or MySQL database, or those that are picked. No row is read. */
export async function readDatabase(
  duckdb: DuckDb,
  url: string,
  options: Picking & { table?: string },
): Promise<Found> {
  const store = await openDatabase(duckdb, url, { isCatalogOnly: true });
  try {
    const contents = options.table === undefined ? await store.contents() : undefined;
    const names = contents
      ? pickTables(contents.tables, (name) => name, options, 'the database')
      : [options.table ?? ''];
    const tables: UnboundedTable[] = [];
    for (const name of names) {
      const found = await store.table(name);
      if (!found?.describe)
        throw new InputError(
          `the database has no table ${quoted(name)}. ${suggestion(name, await store.tableNames())}`,
        );
      const { columns, structure, comments } = await found.describe();
      if (columns.length === 0) throw new InputError(`${name} has no columns. Leave it out with --exclude.`);
      tables.push({
        table: found.table,
        schema: found.schema,
        system: found.system,
        columns: columns.map((column) => ({
          ...partOf(column.type),
          ...column,
          description: comments.get(column.name),
        })),
        structure: { ...structure, sortedBy: undefined },
      });
    }
    return { tables, notices: contents?.notices ?? [] };
  } finally {
    await store.close();
  }
}
