// Opens the histograms for a run inside BigQuery. keytwin's histogram tables are queried where they are, unless the
// scale has to be computed from their hashes. All other histograms are read on this machine.
import { connectBigQuery, type BigQueryApi } from '../client/client.js';
import { queryJob, queryPages } from '../client/jobs.js';
import { nameOf, parseName, type BigQueryName } from '../client/names.js';
import { bigQueryDialect } from '../sql/dialect.js';
import { tablePath } from '../sql/quote.js';
import type { DuckDb } from '../../../src/duckdb/duckdb.js';
import { histogramTables } from '../reader/histograms.js';
import type { QueryRunner, ExternalHistogram, OpenedHistograms } from '../../../src/histogram/external.js';
import { histogramLocation, namesTable, type HistogramOptions } from '../../../src/options/histogram.js';
import { MANIFEST_COLUMN } from '../../../src/histogram/manifest.js';
import type { ScaleOptions } from '../../../src/options/scale.js';
import { openHistograms } from '../../../src/readers/histograms.js';
import { openAllExternal } from '../../../src/readers/external-histograms.js';
import { needsHashes } from '../../../src/scale/scale.js';
import { fieldsOf } from '../types.js';

export function bigQueryQueryRunner(api: BigQueryApi, location: string): QueryRunner {
  return {
    dialect: bigQueryDialect,
    async rows(sql) {
      const rows: (string | null)[][] = [];
      for await (const page of queryPages(api, { location, configuration: queryJob(sql) }))
        rows.push(...(page.rows ?? []).map(({ f }) => f.map(({ v }) => v)));
      return rows;
    },
  };
}

/** Histograms that stay in BigQuery. */
export interface BigQueryHistograms {
  histograms: ExternalHistogram[];
  runner: QueryRunner;
  location: string;
  /** For each histogram, a version that changes whenever its rows do, and its size. */
  states: { version: string; bytes: number }[];
}

/** A dry run reads only the manifests of the histogram tables. */
export async function openBigQueryHistograms(
  duckdb: DuckDb,
  options: HistogramOptions & ScaleOptions & { dryRun?: boolean },
  writes: BigQueryName | undefined,
): Promise<OpenedHistograms & { external?: BigQueryHistograms }> {
  const place = histogramLocation(options);
  if (!/^bq:/i.test(place) && !namesTable(options)) return openHistograms(duckdb, options);
  async function downloaded(why: string): Promise<Omit<OpenedHistograms, 'external'>> {
    const opened = await openHistograms(duckdb, options);
    opened.notices.push(
      `The hashes of ${place} were read into this machine, since ${why}. The twin's rows are still made in BigQuery.`,
    );
    return opened;
  }

  const named = parseName(place);
  const api = await connectBigQuery(options, { writes, reads: named });
  const found = await histogramTables(api, named);
  const tables = found.map(({ ref, table }) => ({
    name: nameOf(ref),
    relation: tablePath(ref),
    fields: fieldsOf(table).map(({ name }) => name),
    tuples: Number(table.numRows),
  }));
  if (tables.some(({ fields }) => !fields.includes(MANIFEST_COLUMN))) return downloaded('it has no manifest');
  const location = await api.locationOf(api.resolve(named));
  const runner = bigQueryQueryRunner(api, location);
  const isFolder = named.tableId === undefined;
  const opened = await openAllExternal(runner, { tables, isFolder }, options, options.dryRun);
  const { histograms } = opened;
  const manifests = histograms.map(({ manifest }) => manifest);
  if (needsHashes(manifests, options)) return downloaded('this scale is worked out from them');
  const states = found.map(({ table }) => ({
    version: `${table.creationTime} ${table.lastModifiedTime}`,
    bytes: Number(table.numBytes),
  }));
  return { ...opened, external: { histograms, runner, location, states } };
}
