// Finds the histograms that are stored as BigQuery tables, one by its name or all those in a dataset, and downloads
// them into DuckDB.
import { connectBigQuery, type BigQueryApi, type TableResource } from '../client/client.js';
import { nameOf, parseName, type BigQueryName, type TableRef } from '../client/names.js';
import type { CloudOptions } from '../../../src/options/cloud.js';
import { requirePlainTable } from '../client/tables.js';
import type { DuckDb } from '../../../src/duckdb/duckdb.js';
import { InputError } from '../../../src/errors/input-error.js';
import { fetchTable } from './rows.js';
import { declaredType, fieldsOf, type Field } from '../types.js';
import { FREQUENCY, MANIFEST_COLUMN } from '../../../src/histogram/manifest.js';
import type { FoundHistograms, HistogramRelation } from '../../../src/backend/source.js';

const TYPES = new Map([
  ['INT64', 'BIGINT'],
  ['STRING', 'VARCHAR'],
]);

function hasHistogramColumns(fields: Field[]): boolean {
  const isOurs = fields.some(({ name }) => name === MANIFEST_COLUMN);
  return (
    fields.some(({ name }) => name.toLowerCase() === FREQUENCY) &&
    fields.every((field) => (isOurs ? TYPES.has(declaredType(field)) : declaredType(field) === 'INT64'))
  );
}

/** The one table that is named, or else each table of the dataset that has keytwin's manifest column. */
export async function histogramTables(
  api: BigQueryApi,
  named: BigQueryName,
): Promise<{ ref: TableRef; table: TableResource }[]> {
  const dataset = api.resolve(named);
  const isFolder = named.tableId === undefined;
  const found: { ref: TableRef; table: TableResource }[] = [];
  for (const tableId of named.tableId === undefined ? await api.tableIds(dataset) : [named.tableId]) {
    const ref = { ...dataset, tableId };
    const table = await api.table(ref);
    const fields = fieldsOf(table);
    if (isFolder && !fields.some(({ name }) => name === MANIFEST_COLUMN)) continue;
    requirePlainTable(ref, table, 'Save its rows as a table');
    if (!hasHistogramColumns(fields))
      throw new InputError(
        `${nameOf(ref)} is not a histogram, which has a frequency and INT64 hashes. Make one with keytwin profile.`,
      );
    found.push({ ref, table });
  }
  return found;
}

export async function fetchHistograms(
  duckdb: DuckDb,
  location: string,
  options: CloudOptions,
): Promise<FoundHistograms> {
  const named = parseName(location);
  const api = await connectBigQuery(options, { reads: named });
  const found: HistogramRelation[] = [];
  for (const { ref, table } of await histogramTables(api, named)) {
    const typed = (field: Field): [string, string] => [field.name, TYPES.get(declaredType(field)) ?? ''];
    const relation = await fetchTable(duckdb, api, ref, fieldsOf(table).map(typed));
    found.push({ name: nameOf(ref), table: ref.tableId, relation });
  }
  return { found, isFolder: named.tableId === undefined };
}
