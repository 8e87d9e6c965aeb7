// Runs a table's profile query in BigQuery and stores the histogram, either as a BigQuery table or as a local file.
import { freshId, runJob } from '../client/jobs.js';
import { isTableId, nameOf, type TableRef } from '../client/names.js';
import { protectPolicies } from '../client/policies.js';
import { identifier, tablePath } from '../sql/quote.js';
import type { DuckDb } from '../../../src/duckdb/duckdb.js';
import { InputError } from '../../../src/errors/input-error.js';
import { quoted } from '../../../src/errors/wording.js';
import { FREQUENCY, MANIFEST_COLUMN, parseManifest } from '../../../src/histogram/manifest.js';
import { fromTableForm } from '../../../src/histogram/table-form.js';
import { fetchQuery } from '../reader/rows.js';
import { fieldsOf } from '../types.js';
import type { HistogramPaths } from '../../../profilers/destination.js';
import type { ProfiledTable } from '../../../profilers/result.js';
import type { ChosenColumn } from '../../../profilers/roles.js';
import type { Secret } from '../../../profilers/secret.js';
import type { ProfileQueries } from './queries.js';

export interface ProfileTask {
  table: string;
  sql: string;
  chosen: ChosenColumn[];
}

/** Fails unless a histogram may be written to the table. Returns notices about the table's access policies. */
export async function checkHistogramTable(
  { api, location }: ProfileQueries,
  ref: TableRef,
  overwrite: boolean,
): Promise<string[]> {
  if (!isTableId(ref.tableId))
    throw new InputError(`BigQuery cannot name a table ${quoted(ref.tableId)}. Choose another --table.`);
  const actual = await api.locationOf(ref);
  if (actual.toLowerCase() !== location.toLowerCase())
    throw new InputError(
      `${nameOf(ref)} would be in ${actual}, and the source is in ${location}. Choose a dataset there, or a local file with -o.`,
    );
  const existing = await api.tableIfAny(ref);
  if (existing && !fieldsOf(existing).some(({ name }) => name === MANIFEST_COLUMN))
    throw new InputError(
      `${nameOf(ref)} exists, and is not a histogram that keytwin wrote. Choose another table.`,
    );
  if (existing && !overwrite)
    throw new InputError(
      `${nameOf(ref)} exists already. Choose another table, or replace it with --overwrite.`,
    );
  return existing ? protectPolicies(api, ref, existing, 'WRITE_TRUNCATE') : [];
}

export async function profileIntoTable(
  duckdb: DuckDb,
  queries: ProfileQueries,
  { sql }: ProfileTask,
  secret: Secret,
  ref: TableRef,
  overwrite: boolean,
): Promise<ProfiledTable> {
  const { api, location } = queries;
  const writeDisposition = overwrite ? 'WRITE_TRUNCATE' : 'WRITE_EMPTY';
  const { query } = queries.jobRequest(sql, secret).configuration;
  const configuration = { query: { ...query, destinationTable: ref, writeDisposition } };
  await runJob(api, { id: freshId('profile'), location, configuration });

  const summary = `SELECT MAX(histogram.${identifier(MANIFEST_COLUMN)}), COUNT(*) - 1 FROM ${tablePath(ref)} AS histogram`;
  const fetched = await fetchQuery(duckdb, api, queries.jobRequest(summary), [
    ['json', 'VARCHAR'],
    ['tuples', 'DOUBLE'],
  ]);
  const { json, tuples } = await duckdb.row<{ json: string; tuples: number }>(`FROM ${fetched}`);
  const path = `bq://${ref.projectId}/${ref.datasetId}/${ref.tableId}`;
  return { path, manifest: parseManifest(json, path), tuples };
}

export async function profileIntoFile(
  duckdb: DuckDb,
  queries: ProfileQueries,
  { table, sql, chosen }: ProfileTask,
  secret: Secret,
  { path, draft }: HistogramPaths,
): Promise<ProfiledTable> {
  const fetched = await fetchQuery(duckdb, queries.api, queries.jobRequest(sql, secret), [
    [FREQUENCY, 'BIGINT'],
    ...chosen.map(({ field, role }): [string, string] => [field, role === 'key' ? 'BIGINT' : 'VARCHAR']),
    [MANIFEST_COLUMN, 'VARCHAR'],
  ]);
  return { ...(await fromTableForm(duckdb, fetched, { name: table, path: draft })), path };
}
