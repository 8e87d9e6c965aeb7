// The types that describe a table's rows as SQL: stages, which are intermediate relations, and the queries that read
// them. src/engines/portable/ builds them from a plan, and an engine runs or prints them.
import type { ColumnType } from '../schema/types.js';

export interface StageColumn {
  name: string;
  type: ColumnType;
}

/** A relation that later queries read: the rows of all its selects together. */
export interface Stage {
  /** A word for what its rows are, which becomes part of its name in SQL. */
  stem: string;
  columns: StageColumn[];
  selects: string[];
  /** An upper bound on its rows, or an estimate where chance decides. */
  rows: number;
  /** Set where computing it again for each reader costs less than storing it. */
  isCheap?: boolean;
  /** The column by whose ranges it is read. */
  slicedBy?: string;
}

export type NamedStage = Stage & { relation: string };

/** How a table's work is divided. */
export interface Split {
  /** Queries that each give a part of the rows. Default: 1. */
  jobs?: number;
  /** How many queries expand a histogram of so many tuples. */
  expansions?: (tuples: number) => number;
  /** Tasks of one query that each give a stretch of the rows, in order. Default: 1. */
  tasks?: number;
  /** If set, the jobs of a generated table read their row numbers from a stage, which this many queries fill. */
  numberings?: number;
}

/** SQL for each column's value, over the relation `from`. */
export interface RowQuery {
  values: string[];
  from: string;
}
