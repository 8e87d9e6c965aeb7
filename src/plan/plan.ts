// Defines the Plan, the plain-data description of one table to make: where its rows come from, and an
// expression for each column. `match`, `generate` and `stream` build plans, and engines and sinks run them.

import type { Structure } from '../schema/structure.js';
import { BIGINT, type Column, type ColumnType, type System, type TableName } from '../schema/types.js';
import { input, type Expr } from './expr.js';

/** All that an engine needs to make one table. */
export interface Plan extends TableName {
  system: System;
  rows: number;
  source: RowSource;
  columns: PlannedColumn[];
  structure: Structure;
  /** The source's, where the table has instants. It changes no row. */
  timeZone?: string;
  /**
   * Set for generated rows, and absent for a twin. Text files then hold values as a warehouse loads them:
   * bytes are in base64 unless the schema is a database's, and CSV takes no nested value. A twin's files are
   * written as `verify` reads them.
   */
  isGenerated?: boolean;
}

export interface PlannedColumn extends Column {
  value: Expr;
  /** Absent for filler. No sink may round a key or a kept value. A `given` value is the user's own text. */
  role?: 'key' | 'kept' | 'given';
  meanWidth?: number;
}

export type RowSource = { kind: 'range' } | HistogramRows;

/** A row source that repeats each histogram row by its frequency. Rows are numbered after they are sorted. */
export interface HistogramRows {
  kind: 'histogram';
  path: string;
  /** The fields that `field(i)` reads. A `ranked` field gives its hash's rank in the run's KeyRanking. */
  fields: { name: string; ranked: boolean }[];
  /** How many copies of the key space each histogram row is in, or the name of a field that says so. */
  copies: number | string;
  /** The value of TUPLE. It is computed once per histogram row, from the fields as they are stored. */
  tuple: Expr;
  /** Sort keys, over the fields, TUPLE, COPY and REPLICA. The fields break ties. */
  order: Expr[];
}

/**
 * Numbers the distinct hashes of many key columns from 0. Each entry of `groups` is a set of columns. Hashes
 * are ordered first by which of those sets they occur in, and then by value.
 */
export interface KeyRanking {
  /** With a `mask`, only those bits of the field are compared with `value`. */
  groups: { path: string; field: string; where?: { field: string; value: number; mask?: number } }[][];
}

/** A rank group: the hashes that occur in exactly these sets of columns. They have consecutive ranks. */
export interface RankGroup {
  groups: number[];
  firstRank: bigint;
  count: bigint;
}

/** The rows numbered from `start` up to, but not including, `end`. */
export interface Shard {
  start: number;
  end: number;
}

export const ROW = input('row_number', BIGINT);
export const TUPLE = input('tuple_id', BIGINT);
/** Which of its histogram row's copies a row is, from 0. */
export const COPY = input('copy_number', BIGINT);

/** Which copy of the key space a row is in, from 0. */
export const REPLICA = input('replica_number', BIGINT);

export function fieldName(index: number): string {
  return `field_${index}`;
}

export function field(index: number, type: ColumnType): Expr {
  return input(fieldName(index), type);
}

/**
 * Splits rows into shards that differ in size by one row at most: 10 rows in 3 shards start at 0, 3 and 6.
 */
export function splitRows(rows: number, count: number): Shard[] {
  const edge = (index: number): number => Number((BigInt(rows) * BigInt(index)) / BigInt(count));
  return Array.from({ length: count }, (_, index) => ({ start: edge(index), end: edge(index + 1) }));
}
