// Runs the measurements of `verify --engine bigquery` as queries inside BigQuery. Intermediate results go into
// scratch tables in the twin's dataset, which are deleted at the end.
import { randomBytes } from 'node:crypto';
import { connectBigQuery, type BigQueryApi } from '../client/client.js';
import { freshId, queryJob, runJob } from '../client/jobs.js';
import { parseName, type TableRef } from '../client/names.js';
import { scratchLike } from '../client/tables.js';
import { bigQueryDialect } from '../sql/dialect.js';
import { identifier, literal, tablePath } from '../sql/quote.js';
import type { Measurer, Verifier, VerifierOptions } from '../../../src/backend/verify.js';
import type { DuckDb } from '../../../src/duckdb/duckdb.js';
import { InputError } from '../../../src/errors/input-error.js';
import { rowsOf, type Histogram } from '../../../src/histogram/file.js';
import type { Manifest } from '../../../src/histogram/manifest.js';
import { refuseOptions } from '../../../src/options/options.js';
import { openHistograms } from '../../../src/readers/histograms.js';
import { canonicalSqlOf } from '../reader/canonical.js';
import { everyPartition } from '../reader/partitions.js';
import { openTables, requireDataset } from '../reader/store.js';
import { tableIdFor } from '../../../src/sinks/table-names.js';
import { fieldsOf, fromBigQuery } from '../types.js';
import { fullName } from '../../../src/schema/types.js';
import { bigQueryQueryRunner, openBigQueryHistograms } from '../engine/histograms.js';
import { insertInto } from '../engine/queries.js';
import { asIntegers } from '../../../verifier/measurer.js';
import { createCostEstimate } from './estimate.js';
import {
  externalTables,
  histogramSide,
  holdsIds,
  isExternal,
  TWIN,
  unions,
} from '../../../verifier/engines/external.js';

const canRead = (place: string): boolean => /^bq:/i.test(place);

/** Adds each table that it creates to `scratch`. */
function measurerIn(
  api: BigQueryApi,
  dataset: Omit<TableRef, 'tableId'>,
  location: string,
  scratch: TableRef[],
): Measurer {
  const store = bigQueryQueryRunner(api, location);
  return {
    dialect: bigQueryDialect,
    hasTextIds: true,
    async store(columns, selects) {
      const ref = { ...dataset, tableId: `_${freshId('verify')}` };
      const fields = columns.map((name) => ({ name, type: holdsIds(name) ? 'STRING' : 'INT64' }));
      scratch.push(ref);
      await api.createTable(ref, scratchLike({ schema: { fields } }));
      for (const select of unions(selects)) {
        const configuration = queryJob(insertInto(tablePath(ref), fields, select));
        await runJob(api, { id: freshId('verify'), location, configuration });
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
export async function bigQueryVerifier(
  duckdb: DuckDb,
  twin: string,
  given: VerifierOptions,
): Promise<Verifier> {
  if (given.dryRun) refuseOptions(given, ['report'], 'needs the checks, and --dry-run makes none');
  refuseOptions(given, ['csvSchemaOrder'], 'is for files, and the twin is in BigQuery');
  // The scale is not known yet, so it must not decide where the histograms are opened.
  const unscaled = { scale: undefined, targetRows: undefined, targetGb: undefined, fixed: undefined };
  const options = { ...given, ...unscaled };
  if (!canRead(twin))
    throw new InputError('--engine bigquery verifies a twin there. Name it as bq://project/dataset.');
  const named = parseName(twin);
  const api = await connectBigQuery(options, { reads: named });
  const { projectId, datasetId } = api.resolve(named);
  const location = await api.locationOf({ projectId, datasetId });
  const scratch: TableRef[] = [];
  const estimate = options.dryRun ? createCostEstimate(api, location) : undefined;
  const measurer = estimate?.measurer ?? measurerIn(api, { projectId, datasetId }, location, scratch);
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

  /** Estimates the distinct tuples in a table of this many rows, assuming that it matches its histogram. */
  async function tuplesFor(manifest: Manifest, rows = manifest.rows): Promise<number> {
    const histogram = histograms.find((one) => one.manifest === manifest);
    if (!histogram || manifest.rows === 0) return rows;
    const { tuples } = isExternal(histogram)
      ? histogram
      : await duckdb.row<{ tuples: bigint }>(`SELECT count(*) AS tuples FROM ${rowsOf(histogram)}`);
    return Math.ceil((Number(tuples) * rows) / manifest.rows);
  }

  return {
    canRead,
    takeJobs: estimate?.take,
    async open(place, tableCount) {
      requireDataset(place, tableCount);
      const find = await openTables(api, parseName(place));
      if (place !== twin) requireHere('source', await api.locationOf(api.resolve(parseName(place))));
      return externalTables(measurer, {
        async tableFor(manifest) {
          const found = await find(tableIdFor(fullName(manifest)));
          if (found === undefined) return undefined;
          const relation = tablePath(found.ref);
          // A view has no row count, so the manifest's is used.
          estimate?.recordSize(relation, {
            rows: await tuplesFor(manifest, Number(found.table.numRows) || undefined),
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
      const { histograms: opened, external } = await openBigQueryHistograms(duckdb, options, named);
      if (external) requireHere('histogram', external.location);
      for (const [index, { relation, tuples }] of external?.histograms.entries() ?? [])
        estimate?.recordSize(relation, { rows: tuples, bytes: external?.states[index]?.bytes ?? 0 });
      return (histograms = opened);
    },
    sideOf: (tables) => histogramSide(measurer, tables),
    download: async () => (await openHistograms(duckdb, options)).histograms,
    async close() {
      // A scratch table that cannot be deleted expires by itself.
      for (const ref of scratch) await api.deleteTable(ref).catch(() => undefined);
    },
  };
}
