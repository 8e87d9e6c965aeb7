// Copies the rows of a BigQuery table or query result into a DuckDB table, page by page through a CSV file.
import { createWriteStream } from 'node:fs';
import { rm } from 'node:fs/promises';
import { pipeline } from 'node:stream/promises';
import { pathOf, type BigQueryApi } from '../client/client.js';
import { queryPages, type QueryRequest, type RowPage } from '../client/jobs.js';
import { nameOf, type TableRef } from '../client/names.js';
import type { DuckDb } from '../../../src/duckdb/duckdb.js';
import { loadPlainCsv } from '../../../src/duckdb/plain-csv.js';

/** The name and DuckDB type of each column, in order. */
type ColumnTypes = [name: string, type: string][];

async function loadPages(
  duckdb: DuckDb,
  step: string,
  pages: AsyncIterable<RowPage>,
  types: ColumnTypes,
): Promise<string> {
  async function* csv(): AsyncGenerator<string> {
    let [count, totalRows] = [0, 0];
    for await (const page of pages) {
      const { rows = [] } = page;
      count += rows.length;
      totalRows = Number(page.totalRows ?? count);
      duckdb.report({ step, rows: count, totalRows });
      yield rows
        .map(({ f }) => `${f.map(({ v }) => (v === null ? '' : `"${v.replaceAll('"', '""')}"`)).join()}\n`)
        .join('');
    }
    if (count !== totalRows)
      throw new Error(`${step} gave ${count} of ${totalRows} rows. Run the command again.`);
  }
  const path = duckdb.freshPath('csv');
  await pipeline(csv, createWriteStream(path));
  const table = await loadPlainCsv(duckdb, path, types);
  await rm(path);
  return table;
}

/** Copies a table of scalar columns into DuckDB. This runs no query, and costs nothing. */
export async function fetchTable(
  duckdb: DuckDb,
  api: BigQueryApi,
  ref: TableRef,
  types: ColumnTypes,
): Promise<string> {
  const { project, path } = pathOf(ref);
  const pages = api.pages<RowPage>(`read ${nameOf(ref)}`, { project, path: `${path}/data` });
  return loadPages(duckdb, `reading ${ref.tableId}`, pages, types);
}

/** Runs a query, and copies its result into DuckDB. */
export async function fetchQuery(
  duckdb: DuckDb,
  api: BigQueryApi,
  request: QueryRequest,
  types: ColumnTypes,
): Promise<string> {
  return loadPages(duckdb, 'reading the result', queryPages(api, request), types);
}
