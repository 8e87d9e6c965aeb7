// Opens BigQuery tables so that DuckDB can count their keys, for a twin that is verified or a source that is read here.
// Each set of columns is counted by one GROUP BY query, whose values are downloaded as canonical text, the spelling
// that is hashed.
import { connectBigQuery, type BigQueryApi, type TableResource } from '../client/client.js';
import { queryJob } from '../client/jobs.js';
import { parseName, type BigQueryName, type TableRef } from '../client/names.js';
import type { CloudOptions } from '../../../src/options/cloud.js';
import { identifier, tablePath } from '../sql/quote.js';
import type { DuckDb } from '../../../src/duckdb/duckdb.js';
import { tableIdFor } from '../../../src/sinks/table-names.js';
import { fieldsOf, fromBigQuery } from '../types.js';
import { defineCanonicalForms } from '../../../src/duckdb/canonical.js';
import { valueName, type TalliedTable } from '../../../src/backend/table.js';
import { canonicalSqlOf } from './canonical.js';
import { everyPartition } from './partitions.js';
import { fetchQuery } from './rows.js';
import type { Twin, TwinOptions } from '../../../src/backend/source.js';
import { fullName } from '../../../src/schema/types.js';
import { InputError } from '../../../src/errors/input-error.js';

/** Finds the tables of a dataset. If `named` is a table, that one answers to any name. */
export async function openTables(
  api: BigQueryApi,
  named: BigQueryName,
): Promise<(tableId: string) => Promise<{ ref: TableRef; table: TableResource } | undefined>> {
  if (named.tableId === undefined) await api.locationOf(api.resolve(named));
  return async (tableId) => {
    const ref: TableRef = { ...api.resolve(named), tableId: named.tableId ?? tableId };
    const table = await (named.tableId === undefined ? api.tableIfAny(ref) : api.table(ref));
    return table && { ref, table };
  };
}

/** Gives a function that opens a table of the dataset by its id, or gives undefined if there is none. */
export async function openBigQuery(
  duckdb: DuckDb,
  url: string,
  options: CloudOptions,
): Promise<(tableId: string) => Promise<TalliedTable | undefined>> {
  const named = parseName(url);
  const api = await connectBigQuery(options, { reads: named });
  await defineCanonicalForms(duckdb);
  const find = await openTables(api, named);

  return async (tableId) => {
    const found = await find(tableId);
    if (found === undefined) return undefined;
    const { ref, table } = found;
    const filter = everyPartition(table, 'twin');
    return {
      system: 'bigquery',
      columns: fieldsOf(table).map(fromBigQuery),
      reading: (query) => query(),
      async tally(requests) {
        const spellings = requests.map(({ column, equality }) => canonicalSqlOf(column, equality));
        const names = requests.map((_, index) => valueName(index));
        const values = requests.map(({ column }) => `twin.${identifier(column.name)}`);
        const groups = spellings.map(({ group }, i) => `${group(values[i] ?? '')} AS ${names[i]}`);
        const rows = `(SELECT ${[...groups, '1 AS one'].join(', ')} FROM ${tablePath(ref)} AS twin${filter ? ` WHERE ${filter}` : ''})`;
        const query = `SELECT ${[...spellings.map(({ canonical }, i) => canonical(valueName(i))), 'weight'].join(', ')}
FROM (SELECT ${[...names, 'COUNT(*) AS weight'].join(', ')} FROM ${rows}${names.length > 0 ? ` GROUP BY ${names.join(', ')}` : ''})`;
        duckdb.report({ step: `querying ${ref.tableId}`, rows: 0 });
        const job = { location: table.location ?? '', configuration: queryJob(query) };
        const types = names.map((name): [string, string] => [name, 'VARCHAR']);
        return {
          from: await fetchQuery(duckdb, api, job, [...types, ['weight', 'BIGINT']]),
          frequency: 'CAST(sum(weight) AS BIGINT)',
          values: spellings.map(({ rule }) => ({ rule, oneToOne: true, canonical: (value) => value })),
        };
      },
    };
  };
}

/** Refuses a URL that names one table when there are several histograms. */
export function requireDataset(url: string, tableCount: number): void {
  if (tableCount > 1 && parseName(url).tableId !== undefined)
    throw new InputError(
      `${url} is one table, and there are ${tableCount} histograms. Name the dataset, as bq://project/dataset.`,
    );
}

export async function bigQueryTwin(duckdb: DuckDb, options: TwinOptions, tableCount: number): Promise<Twin> {
  requireDataset(options.twin, tableCount);
  const open = await openBigQuery(duckdb, options.twin, options);
  return { tableFor: (manifest) => open(tableIdFor(fullName(manifest))), close: () => Promise.resolve() };
}
