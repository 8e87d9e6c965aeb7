import type { NamedStage, Split, RowQuery } from '../../dialect/row-queries.js';
import type { Program } from '../../engines/portable/program.js';
import type { OpenedHistograms } from '../../histogram/external.js';
import type { HistogramOptions } from '../../options/histogram.js';
import type { ScaleOptions } from '../../options/scale.js';
import type { Plan } from '../../plan/plan.js';
import type { TableName } from '../../schema/types.js';

/** The statements that write one table from the queries for its rows. */
export type TableWriter = (
  plan: Plan,
  queries: RowQuery[],
  notices: string[],
) => string[] | Promise<string[]>;

/** What differs between engines in a script. */
export interface Printer {
  openHistograms(program: Program, options: HistogramOptions & ScaleOptions): Promise<OpenedHistograms>;
  /** The relation that reads a Parquet file on this machine, if the engine can. */
  file?: (path: string) => string;
  /** What the session must be set to first. */
  settings: string[];
  /** What of that a lone SELECT cannot do without, as a sentence. */
  needs?: string;
  split(plan: Plan): Split;
  select(plan: Plan, query: RowQuery): string;
  stage(stage: NamedStage): { create: string[]; drop: string[] };
  /** Checks the output. Undefined where the script only selects the rows. */
  writer(tables: TableName[]): Promise<TableWriter | undefined>;
  longest?: number;
  close?: () => Promise<void>;
}
