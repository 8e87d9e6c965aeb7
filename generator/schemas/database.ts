// Reads the schemas of a database's tables from its catalog, for `--schema-from`. No row is read.
import type { TableFilter } from '../../src/options/picking.js';
import { InputError } from '../../src/errors/input-error.js';
import { openPickedTables } from '../../src/readers/source.js';
import { partOf } from './parts.js';
import type { FoundSchemas, UnboundedTable } from '../../src/schema/table-schema.js';
import type { Store } from '../../src/backend/table.js';
import { NO_STRUCTURE } from '../../src/schema/structure.js';
import { fullName } from '../../src/schema/types.js';

export async function readDatabase(
  store: Store,
  options: TableFilter & { table?: string },
): Promise<FoundSchemas> {
  const picked = await openPickedTables(store, options);
  const tables: UnboundedTable[] = [];
  for (const table of picked.tables) {
    const {
      columns = table.columns,
      structure = table.structure ?? NO_STRUCTURE,
      comments,
    } = (await table.describe?.()) ?? {};
    if (columns.length === 0)
      throw new InputError(`${fullName(table)} has no columns. Leave it out with --exclude.`);
    tables.push({
      table: table.table,
      schema: table.schema,
      system: table.system,
      columns: columns.map((column) => ({
        ...partOf(column.type),
        ...column,
        description: comments?.get(column.name),
      })),
      structure: { ...structure, sortedBy: undefined },
    });
  }
  return { tables, notices: picked.notices };
}
