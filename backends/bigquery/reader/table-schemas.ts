// Reads the schema and keys of a BigQuery table, or of each table of a dataset, for `--schema-from` and
// `--input-table`. It reads only metadata, so no job runs.
import { connectBigQuery } from '../client/client.js';
import { nameOf, parseName, parseTable } from '../client/names.js';
import { pickTables } from '../../../src/options/picking.js';
import { InputError } from '../../../src/errors/input-error.js';
import { declaredKeys } from '../client/tables.js';
import { fieldsOf } from '../types.js';
import { leftOutNotices, NO_STRUCTURE, type LeftOut } from '../../../src/schema/structure.js';
import { bigQueryColumn } from './schema-file.js';
import type { FoundSchemas, UnboundedTable } from '../../../src/schema/table-schema.js';
import type { SourceOptions } from '../../../src/backend/source.js';
import { refuseOptions } from '../../../src/options/options.js';

export async function readBigQuery(
  location: string,
  options: SourceOptions & { inputTable?: string },
): Promise<FoundSchemas> {
  const named = options.inputTable === undefined ? parseName(location) : parseTable(location);
  if (named.tableId !== undefined)
    refuseOptions(options, ['include', 'exclude'], 'picks among several tables, and this is one');
  const api = await connectBigQuery(options, { reads: named });
  const { projectId, datasetId, tableId: only = options.table } = api.resolve(named);
  const dataset = { projectId, datasetId };
  if (only === undefined) await api.locationOf(dataset);
  const ids =
    only === undefined
      ? pickTables(await api.tableIds(dataset), (id) => id, options, nameOf(dataset))
      : [only];
  const tables: UnboundedTable[] = [];
  const leftOut: LeftOut[] = [];
  for (const table of ids) {
    const resource = await api.table({ ...dataset, tableId: table });
    const keys = resource.tableConstraints?.primaryKey?.columns ?? [];
    const columns = fieldsOf(resource)
      .map(bigQueryColumn)
      .map((column) => (keys.includes(column.name) ? { ...column, nullable: false } : column));
    const structure = { ...NO_STRUCTURE, ...declaredKeys(table, datasetId, resource, '_fkey') };
    if (columns.length === 0) leftOut.push({ kind: 'table with no schema', name: table });
    else if (only === undefined && resource.type?.endsWith('VIEW'))
      leftOut.push({ kind: 'view', name: table });
    else tables.push({ table, system: 'bigquery', columns, structure });
  }
  if (tables.length === 0)
    throw new InputError(
      `${nameOf({ ...dataset, tableId: only })} has no columns to generate. Name a table that has a schema.`,
    );
  return {
    tables,
    notices: leftOutNotices(leftOut),
    newName: named.tableId === undefined ? undefined : options.table,
    tablesRead: tables.map(({ table }) => nameOf({ ...dataset, tableId: table })),
  };
}
