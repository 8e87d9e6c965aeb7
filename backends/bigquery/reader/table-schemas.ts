// Reads the schema and keys of a BigQuery table, or of each table of a dataset, for `--schema-from` and
// `--input-table`. It reads only metadata, so no job runs.
import { connectBigQuery, type TableResource } from '../client/client.js';
import { nameOf, parseName, parseTable } from '../client/names.js';
import { pickTables } from '../../../src/options/picking.js';
import { InputError } from '../../../src/errors/input-error.js';
import { fieldsOf } from '../types.js';
import { leftOutNotices, NO_STRUCTURE, type LeftOut, type Structure } from '../../../src/schema/structure.js';
import { bigQueryColumn } from './schema-file.js';
import type { FoundSchemas, UnboundedTable } from '../../../src/schema/table-schema.js';
import type { SourceOptions } from '../../../src/backend/source.js';
import { refuseOptions } from '../../../src/options/options.js';

function structureOf(table: string, datasetId: string, { tableConstraints = {} }: TableResource): Structure {
  const { primaryKey, foreignKeys = [] } = tableConstraints;
  const parts = (primaryKey?.columns ?? []).map((column) => ({ column }));
  return {
    ...NO_STRUCTURE,
    indexes: parts.length > 0 ? [{ name: `${table}_pkey`, kind: 'primary', parts }] : [],
    foreignKeys: foreignKeys.map(({ name, referencedTable = {}, columnReferences = [] }, index) => ({
      name: name ?? `${table}_fkey${index + 1}`,
      columns: columnReferences.map(({ referencingColumn = '' }) => referencingColumn),
      parent: {
        table: referencedTable.tableId ?? '',
        ...(referencedTable.datasetId !== datasetId && { schema: referencedTable.datasetId }),
      },
      references: columnReferences.map(({ referencedColumn = '' }) => referencedColumn),
    })),
  };
}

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
    if (columns.length === 0) leftOut.push({ kind: 'table with no schema', name: table });
    else if (only === undefined && resource.type?.endsWith('VIEW'))
      leftOut.push({ kind: 'view', name: table });
    else
      tables.push({ table, system: 'bigquery', columns, structure: structureOf(table, datasetId, resource) });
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
