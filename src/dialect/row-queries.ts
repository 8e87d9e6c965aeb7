// The types that describe a table's rows as SQL: stages, which are intermediate relations, and the queries that read
// them. src/engines/portable/ builds them from a plan, and an engine runs or prints them.
import type { ColumnType } from '../schema/types.js';

export interface StageColumn {
  name: string;
  type: ColumnType;
}

/** A relation that later queries read: the rows of all its selects together. */
export interface Stage {
  /** What kind of rows it has, as a name in SQL. */
  stem: string;
  columns: StageColumn[];
  selects: string[];
  /** At most, or about that many where chance decides. */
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
  /** The same for the expansion of a histogram of so many tuples. */
  expansions?: (tuples: number) => number;
  /** Tasks of one query that each give a stretch of the rows, in order. Default: 1. */
  tasks?: number;
  /** Has the jobs of a range read their row numbers from a stage, which so many queries fill. */
  numberings?: number;
}

/** SQL for each column's value, over the relation `from`. */
export interface RowQuery {
  values: string[];
  from: string;
}
