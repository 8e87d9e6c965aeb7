// The types for histograms that stay in Spark or BigQuery as tables, and for the result of opening any histograms.
import type { Dialect } from '../dialect/dialect.js';
import type { Histogram } from './file.js';

/** An engine that answers queries with small results. */
export interface QueryRunner {
  dialect: Dialect;
  /** Gives every cell as text. `step` names the query in progress reports. */
  rows(sql: string, step: string): Promise<(string | null)[][]>;
}

/** A histogram that its engine reads as `relation`. It has `tuples` rows besides the manifest's. */
export type ExternalHistogram = Histogram & { relation: string; tuples: number };

export interface OpenedHistograms {
  histograms: Histogram[];
  isFolder: boolean;
  notices: string[];
  /** The tables that were read, which the run may not write. */
  tablesRead: string[];
  /** Set if the histograms stay in the engine. With no runner, as in a dry run, no query may read them. */
  external?: { histograms: ExternalHistogram[]; runner?: QueryRunner };
}
