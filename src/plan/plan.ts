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
   * Set for generated rows, which text files hold as a warehouse loads them: bytes in base64, unless the schema is
   * a database's, and no nested value in CSV. A twin's files are as `verify` reads them.
   */
  isGenerated?: boolean;
}

export interface PlannedColumn extends Column {
  value: Expr;
  /** Absent for filler. No sink may round a key or a kept value, and a given one is the user's own text. */
  role?: 'key' | 'kept' | 'given';
  meanWidth?: number;
}

export type RowSource = { kind: 'range' } | HistogramRows;

/** Each row of a histogram, as often as its frequency says. Rows are numbered once they are in order. */
export interface HistogramRows {
  kind: 'histogram';
  path: string;
  /** What `field(i)` reads. With `ranked`, it is the hash's rank in the run's KeyRanking. */
  fields: { name: string; ranked: boolean }[];
  /** How many copies of the key space each histogram row is in, or the name of a field that says so. */
  copies: number | string;
  /** What TUPLE is: computed once per histogram row, from the fields as they are stored. */
  tuple: Expr;
  /** Sort keys, over the fields, TUPLE, COPY and REPLICA. The fields break ties. */
  order: Expr[];
}

/**
 * Numbers the distinct hashes of many key columns from 0: by the set of groups whose columns hold the
 * hash, and then by hash.
 */
export interface KeyRanking {
  /** With a `mask`, only those bits of the field are compared with `value`. */
  groups: { path: string; field: string; where?: { field: string; value: number; mask?: number } }[][];
}

/** The hashes that exactly these groups hold. They have consecutive ranks. */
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

/** Shards that differ in size by one row at most. */
export function splitRows(rows: number, count: number): Shard[] {
  const edge = (index: number): number => Number((BigInt(rows) * BigInt(index)) / BigInt(count));
  return Array.from({ length: count }, (_, index) => ({ start: edge(index), end: edge(index + 1) }));
}
