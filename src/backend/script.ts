// What an engine contributes to a script that `keytwin sql` prints: its settings, and its statements that create stages
// (intermediate results) and write tables. src/engines/script.ts puts them in order.
import type { NamedStage, RowQuery, Split } from '../dialect/row-queries.js';
import type { OpenedHistograms } from '../histogram/external.js';
import type { HistogramOptions } from '../options/histogram.js';
import type { ScaleOptions } from '../options/scale.js';
import type { Plan } from '../plan/plan.js';
import type { TableName } from '../schema/types.js';

/** Gives the statements that write one table from the queries for its rows. */
export type TableWriter = (
  plan: Plan,
  queries: RowQuery[],
  notices: string[],
) => string[] | Promise<string[]>;

export interface ScriptFormat {
  openHistograms(options: HistogramOptions & ScaleOptions): Promise<OpenedHistograms>;
  /** The relation that reads a Parquet file on this machine, if the engine can. */
  file?: (path: string) => string;
  /** The statements that set up the session. */
  settings: string[];
  /** A sentence that names the settings which a script of only SELECTs relies on, since it cannot set them. */
  needs?: string;
  split(plan: Plan): Split;
  /** The SELECT of a table's rows, with its column names. */
  select(plan: Plan, query: RowQuery): string;
  stage(stage: NamedStage): { create: string[]; drop: string[] };
  /** Checks the output. It gives undefined if the script only selects the rows. */
  writer(tables: TableName[]): Promise<TableWriter | undefined>;
  /** The longest script that the engine takes. */
  maxBytes?: number;
  close?: () => Promise<void>;
}
