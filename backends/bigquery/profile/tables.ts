// Describes the BigQuery tables to profile, with their columns and declared keys. It also builds the query by which
// key discovery measures the overlap between candidate key columns.
import type { BigQueryApi, TableResource } from '../client/client.js';
import { nameOf, type BigQueryName, type TableRef } from '../client/names.js';
import type { Described } from '../../../src/discovery/keys.js';
import { overlapQuery } from '../../../src/discovery/overlap.js';
import { pickTables, type TableFilter } from '../../../src/options/picking.js';
import type { Candidate } from '../../../src/discovery/propose.js';
import { declaredKeys } from '../client/tables.js';
import { identifier, tablePath } from '../sql/quote.js';
import { MANIFEST_COLUMN } from '../../../src/histogram/manifest.js';
import { canonicalSqlOf } from '../reader/canonical.js';
import { everyPartition } from '../reader/partitions.js';
import { shareableDefinition } from '../../../src/readers/declared.js';
import { fieldsOf, fromBigQuery } from '../types.js';
import type { LeftOut } from '../../../src/schema/structure.js';

export interface SourceTable extends Described {
  ref: TableRef;
  resource: TableResource;
}

/** BigQuery does not enforce its keys, so the rows may break them. */
export function describeTable(ref: TableRef, resource: TableResource, table = ref.tableId): SourceTable {
  const { indexes, foreignKeys } = declaredKeys(table, ref.datasetId, resource, '_fk_');
  const leftOut: LeftOut[] = [];
  if (resource.timePartitioning ?? resource.rangePartitioning)
    leftOut.push({ kind: 'partitioning', name: table });
  if (resource.clustering) leftOut.push({ kind: 'clustering', name: table });
  const fields = fieldsOf(resource).map(fromBigQuery);
  const { columns, structure, keys } = shareableDefinition({ table }, 'bigquery', fields, {
    indexes,
    foreignKeys: foreignKeys.map((key) => ({ ...key, isUnchecked: true })),
    checks: [],
    leftOut,
  });
  const hasStructure = keys.length + structure.leftOut.length > 0;
  return { table, ref, resource, columns, declaredKeys: keys, ...(hasStructure && { structure }) };
}

/** The one table that is named, or else the tables of the dataset without keytwin's own. */
export async function sourceTables(
  api: BigQueryApi,
  named: BigQueryName,
  picking: TableFilter & { table?: string },
): Promise<{ tables: SourceTable[]; leftOut: LeftOut[] }> {
  const dataset = api.resolve(named);
  const only = named.tableId ?? picking.table;
  if (only !== undefined) {
    const ref = { ...dataset, tableId: only };
    return { tables: [describeTable(ref, await api.table(ref), picking.table)], leftOut: [] };
  }
  const ids = (await api.tableIds(dataset)).filter((id) => !id.startsWith('_keytwin_'));
  const [tables, leftOut]: [SourceTable[], LeftOut[]] = [[], []];
  for (const tableId of pickTables(ids, (id) => id, picking, nameOf(dataset))) {
    const resource = await api.table({ ...dataset, tableId });
    const { type = 'TABLE' } = resource;
    if (type !== 'TABLE') leftOut.push({ kind: type.toLowerCase().replaceAll('_', ' '), name: tableId });
    else if (!fieldsOf(resource).some(({ name }) => name === MANIFEST_COLUMN))
      tables.push(describeTable({ ...dataset, tableId }, resource));
  }
  return { tables: pickTables(tables, ({ table }) => table, {}, nameOf(dataset)), leftOut };
}

/** One query that measures how far the candidate columns' values overlap. It returns only counts. */
export function candidatesQuery(candidates: (Candidate & { table: SourceTable })[]): string {
  const selects = [...new Set(candidates.map(({ table }) => table))].map((table) => {
    const cells = [...candidates.entries()]
      .filter(([, candidate]) => candidate.table === table)
      .map(([number, { column }]) => {
        const { group, canonical } = canonicalSqlOf(column, 'source');
        return `STRUCT(${number} AS col, FARM_FINGERPRINT(${canonical(group(`source.${identifier(column.name)}`))}) >> 1 AS v)`;
      });
    const filter = everyPartition(table.resource, 'source');
    return `SELECT cell.col, cell.v, COUNT(*) AS n FROM ${tablePath(table.ref)} AS source, UNNEST([${cells.join(', ')}]) AS cell
  WHERE ${filter ? `(${filter}) AND ` : ''}cell.v IS NOT NULL GROUP BY 1, 2`;
  });
  return overlapQuery(selects.join('\nUNION ALL '), candidates);
}
