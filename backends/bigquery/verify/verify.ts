import { randomBytes } from 'node:crypto';
import { connectBigQuery, type BigQueryApi } from '../client/client.js';
import { freshId, runJob } from '../client/jobs.js';
import { parseName, tableIdFor, type TableRef } from '../client/names.js';
import { scratchLike } from '../client/tables.js';
import { identifier, literal, tablePath } from '../sql/quote.js';
import type { DuckDb } from '../../../src/duckdb/duckdb.js';
import { InputError } from '../../../src/errors/input-error.js';
import { rowsOf, type Histogram } from '../../../src/histogram/file.js';
import type { HistogramOptions } from '../../../src/options/histogram.js';
import type { Manifest } from '../../../src/histogram/manifest.js';
import { openHistograms } from '../../../src/readers/histograms.js';
import { canonicalSqlOf } from '../reader/canonical.js';
import { everyPartition } from '../reader/partitions.js';
import { openTables, requireDataset } from '../reader/store.js';
import { fieldsOf, fromBigQuery } from '../types.js';
import { fullName } from '../../../src/schema/types.js';
import { bigQueryStore, openBigQueryHistograms } from '../engine/histograms.js';
import { insertInto } from '../engine/queries.js';
import { asIntegers, SITE_SQL, type Site } from '../../../verifier/site.js';
import { estimateIn } from './estimate.js';
import {
  histogramSide,
  holdsIds,
  isRemote,
  remoteTables,
  TWIN,
  unions,
  type Remote,
} from '../../../verifier/engines/remote.js';

const reaches = (place: string): boolean => /^bq:/i.test(place);

/** Notes in `scratch` each table that it makes. */
function siteIn(
  api: BigQueryApi,
  dataset: Omit<TableRef, 'tableId'>,
  location: string,
  scratch: TableRef[],
): Site {
  const store = bigQueryStore(api, location);
  return {
    ...SITE_SQL.bigquery,
    hasTextIds: true,
    async store(columns, selects) {
      const ref = { ...dataset, tableId: `_${freshId('verify')}` };
      const fields = columns.map((name) => ({ name, type: holdsIds(name) ? 'STRING' : 'INT64' }));
      scratch.push(ref);
      await api.createTable(ref, scratchLike({ schema: { fields } }));
      for (const select of unions(selects)) {
        const query = { query: insertInto(tablePath(ref), fields, select), useLegacySql: false };
        await runJob(api, { id: freshId('verify'), location, configuration: { query } });
      }
      return tablePath(ref);
    },
    async rows(names, selects) {
      const rows: (string | null)[][][] = [];
      for (const select of unions(selects)) rows.push(await store.rows(select, 'measuring'));
      return rows.flat().map((cells) => asIntegers(names, cells));
    },
  };
}

/** Measures in BigQuery, with scratch tables in the dataset of `twin`. */
export async function bigQueryRemote(
  duckdb: DuckDb,
  twin: string,
  options: HistogramOptions & { dryRun?: boolean },
): Promise<Remote> {
  if (!reaches(twin))
    throw new InputError('--engine bigquery verifies a twin there. Name it as bq://project/dataset.');
  const named = parseName(twin);
  const api = await connectBigQuery(options, { reads: named });
  const { projectId, datasetId } = api.resolve(named);
  const location = await api.locationOf({ projectId, datasetId });
  const scratch: TableRef[] = [];
  const estimate = options.dryRun ? estimateIn(api, location) : undefined;
  const site = estimate?.site ?? siteIn(api, { projectId, datasetId }, location, scratch);
  let histograms: Histogram[] = [];

  // Whoever may read the twin's dataset may read the scratch tables, which must not hold a source's keys.
  const salt = literal(randomBytes(16).toString('hex'));
  const disguise = (text: string): string => `TO_BASE64(MD5(${salt} || ${text}))`;

  function requireHere(what: string, other: string): void {
    if (other.toLowerCase() !== location.toLowerCase())
      throw new InputError(
        `the ${what} is in ${other} and the twin in ${location}, and a query stays in one location. Leave --engine out.`,
      );
  }

  /** The tuples that a table of this many rows has, if it is right. */
  async function tuplesFor(manifest: Manifest, rows = manifest.rows): Promise<number> {
    const histogram = histograms.find((one) => one.manifest === manifest);
    if (!histogram || manifest.rows === 0) return rows;
    const { tuples } = isRemote(histogram)
      ? histogram
      : await duckdb.row<{ tuples: bigint }>(`SELECT count(*) AS tuples FROM ${rowsOf(histogram)}`);
    return Math.ceil((Number(tuples) * rows) / manifest.rows);
  }

  return {
    reaches,
    takeJobs: estimate?.take,
    async open(place, tableCount) {
      requireDataset(place, tableCount);
      const find = await openTables(api, parseName(place));
      if (place !== twin) requireHere('source', await api.locationOf(api.resolve(parseName(place))));
      return remoteTables(site, {
        async tableFor(manifest) {
          const found = await find(tableIdFor(fullName(manifest)));
          if (found === undefined) return undefined;
          const relation = tablePath(found.ref);
          // A view does not tell its rows.
          estimate?.know(relation, {
            rows: await tuplesFor(manifest, Number(found.table.numRows ?? 0) || undefined),
          });
          return {
            columns: fieldsOf(found.table).map(fromBigQuery),
            relation,
            where: everyPartition(found.table, TWIN),
            read: ({ name }, alias) => `${alias}.${identifier(name)}`,
            spell: canonicalSqlOf,
            disguise,
          };
        },
        close: () => Promise.resolve(),
      });
    },
    async histograms() {
      const { opened, staying } = await openBigQueryHistograms(duckdb, options, named);
      if (staying) requireHere('histogram', staying.location);
      for (const [index, { relation, tuples }] of staying?.histograms.entries() ?? [])
        estimate?.know(relation, { rows: tuples, bytes: staying?.states[index]?.bytes ?? 0 });
      return (histograms = opened.histograms);
    },
    sideOf: (tables) => histogramSide(site, { identifier }, tables),
    download: async () => (await openHistograms(duckdb, options)).histograms,
    async close() {
      // One that cannot be deleted expires.
      for (const ref of scratch) await api.deleteTable(ref).catch(() => undefined);
    },
  };
}
