import type { RunOptions, PlannedJob } from '../backend/engine-options.js';
import { withDuckDb, type DuckDb } from '../duckdb/duckdb.js';
import { rankKeys } from '../duckdb/ranking.js';
import { chosenEngine } from '../engines/options.js';
import type { OpenedHistograms } from '../histogram/external.js';
import type { HistogramOptions } from '../options/histogram.js';
import type { ScaleOptions } from '../options/scale.js';
import { openHistograms } from '../readers/histograms.js';
import { refuseOptions } from '../options/options.js';
import type { KeyRanking, RankGroup } from '../plan/plan.js';
import type { TableName } from '../schema/types.js';
import { openSink, withBqTable } from './open.js';
import type { Sink, SinkOptions } from '../backend/sink.js';

/** Where the rows of one run are made. Plans are always made here, with the embedded engine's help. */
export interface Venue {
  openHistograms(options: HistogramOptions & ScaleOptions): Promise<OpenedHistograms>;
  /** `inputs` are the tables that the run reads, and so may not write. */
  openSink(options: SinkOptions, tables: TableName[], inputs: string[]): Promise<Sink>;
  rankKeys(ranking: KeyRanking): Promise<RankGroup[]>;
  jobs?: PlannedJob[];
  close?(): Promise<void>;
}

export type OpenVenue = (duckdb: DuckDb, options: RunOptions) => Promise<Venue>;

const RESUMING = {
  spark: 'Spark retries a failed task by itself',
  bigquery: 'a run in BigQuery goes on from its finished jobs with no flag',
};

async function venueFor(duckdb: DuckDb, options: RunOptions): Promise<Venue> {
  const name = chosenEngine(options);
  if (name !== 'bigquery') refuseOptions(options, ['dryRun'], 'is for --engine bigquery');
  if (name !== 'duckdb') {
    refuseOptions(options, ['shard'], `is for the embedded engine, and ${name} spreads the work itself`);
    refuseOptions(options, ['resume'], `is for the embedded engine, and ${RESUMING[name]}`);
    refuseOptions(options, ['spreadsheetSafe'], `is for the embedded engine, and not for ${name}`);
  }
  if (name === 'spark')
    return (await import('../../backends/spark/engine/session.js')).sparkVenue(duckdb, options);
  if (name === 'bigquery')
    return (await import('../../backends/bigquery/engine/session.js')).bigQueryVenue(duckdb, options);
  return {
    openHistograms: (given) => openHistograms(duckdb, given),
    openSink: (given, tables, inputs) =>
      openSink(duckdb, withBqTable(given, options.outputTable), tables, inputs),
    rankKeys: (ranking) => rankKeys(duckdb, ranking),
  };
}

/** Runs a command at the venue that its options choose, or at the one that `open` gives. */
export function withVenue<T>(
  options: RunOptions,
  open: OpenVenue | undefined,
  use: (duckdb: DuckDb, venue: Venue) => Promise<T>,
): Promise<T> {
  return withDuckDb(options, async (duckdb) => {
    const venue = await (open ?? venueFor)(duckdb, options);
    try {
      return await use(duckdb, venue);
    } finally {
      await venue.close?.();
    }
  });
}
