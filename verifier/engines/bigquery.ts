import { connectBigQuery } from '../../src/clients/google/bigquery.js';
import { freshId, runJob } from '../../src/clients/google/jobs.js';
import { parseName, tableIdFor, type TableRef } from '../../src/clients/google/names.js';
import { scratchLike } from '../../src/clients/google/tables.js';
import { identifier, tablePath } from '../../src/engines/bigquery/quote.js';
import type { Engine } from '../../src/engines/duckdb/engine.js';
import { InputError } from '../../src/errors/input-error.js';
import type { HistogramOptions } from '../../src/histogram/locate.js';
import { openHistograms } from '../../src/histogram/read.js';
import { spellingOf } from '../../src/readers/bigquery/canonical.js';
import { everyPartition } from '../../src/readers/bigquery/partitions.js';
import { openTables } from '../../src/readers/bigquery/store.js';
import { fieldsOf, fromBigQuery } from '../../src/schema/bigquery-types.js';
import { fullName } from '../../src/schema/types.js';
import { bigQueryStore, openBigQueryHistograms } from '../../src/sinks/bigquery/histograms.js';
import { insertInto } from '../../src/sinks/bigquery/queries.js';
import { asIntegers, SITE_SQL, type Site } from '../site.js';
import { requireDataset } from '../twin.js';
import { histogramSide, remoteTables, TWIN, unions, type Remote } from './remote.js';

const reaches = (place: string): boolean => /^bq:/i.test(place);

/** Measures in BigQuery, with scratch tables in the dataset of `twin`. */
export async function bigQueryRemote(
  engine: Engine,
  twin: string,
  options: HistogramOptions,
): Promise<Remote> {
  if (!reaches(twin))
    throw new InputError('--engine bigquery verifies a twin there. Name it as bq://project/dataset.');
  const named = parseName(twin);
  const api = await connectBigQuery(options, { reads: named });
  const { projectId, datasetId } = api.resolve(named);
  const location = await api.locationOf({ projectId, datasetId });
  const store = bigQueryStore(api, location);
  const scratch: TableRef[] = [];

  const site: Site = {
    ...SITE_SQL.bigquery,
    hasTextIds: true,
    async store(columns, selects) {
      const ref = { projectId, datasetId, tableId: `_${freshId('verify')}` };
      const fields = columns.map((name) => ({ name, type: /^id(_|$)/.test(name) ? 'STRING' : 'INT64' }));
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

  return {
    reaches,
    async open(place, tableCount) {
      requireDataset(place, tableCount);
      const find = await openTables(api, parseName(place));
      return remoteTables(site, {
        async tableFor(manifest) {
          const found = await find(tableIdFor(fullName(manifest)));
          return (
            found && {
              columns: fieldsOf(found.table).map(fromBigQuery),
              relation: tablePath(found.ref),
              where: everyPartition(found.table, TWIN),
              read: ({ name }, alias) => `${alias}.${identifier(name)}`,
              spell: spellingOf,
            }
          );
        },
        close: () => Promise.resolve(),
      });
    },
    histograms: async () => (await openBigQueryHistograms(engine, options, named)).opened.histograms,
    sideOf: (histograms) => histogramSide(site, { identifier }, histograms),
    download: async () => (await openHistograms(engine, options)).histograms,
    async close() {
      // One that cannot be deleted expires.
      for (const ref of scratch) await api.deleteTable(ref).catch(() => undefined);
    },
  };
}
