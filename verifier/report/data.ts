// What a report's page is drawn from. The browser's code shares these types, so this file imports nothing.

/** As in a check: a number, or text. */
export type Figure = number | string;

export type Point = [rank: number, frequency: number];

export interface KeySide {
  distinct: number;
  nulls: number;
  /** Points on the rank-frequency curve, from the busiest key to the rarest. */
  points: Point[];
}

export interface KeyData {
  table: number;
  column: string;
  ok: boolean;
  expected: KeySide;
  /** Absent where it equals `expected`. */
  found?: KeySide;
  /** The first rank at which the two curves part. */
  partsAt?: number;
}

export interface TableData {
  name: string;
  /** `found` is absent where the twin's table could not be measured. */
  rows: { expected: number; found?: number };
  keys: number;
  /** Whether the checks of the table and its columns passed. Its joins have their own. */
  ok: boolean;
  /** Whether any but `pattern` failed, which a difference in a table that it joins is enough to change. */
  isAtFault: boolean;
}

/** A column or tuple on one side of a join. */
export interface JoinEnd {
  name: string;
  table?: number;
}

/** Ends are positions in `ends`: 600 keys that all count from 1 make 180,000 joins. `found` is absent where it equals `expected`. */
export type JoinData = [left: number, right: number, ok: 0 | 1, expected: Figure, found?: Figure];

/** Two tables with keys that meet. Where there are too many to draw, those that are `main` stand for them. */
export type EdgeData = [left: number, right: number, ok: 0 | 1, main: 0 | 1];

export interface Difference {
  subject: string;
  measure: string;
  tables: number[];
  expected: Figure;
  found: Figure;
}

export interface ReportData {
  reference: 'histogram' | 'source';
  verdict: { ok: boolean; headline: string; detail: string };
  differences: Difference[];
  /** Failed checks past those in `differences`. */
  unlisted: number;
  tables: TableData[];
  keys: KeyData[];
  ends: JoinEnd[];
  joins: JoinData[];
  edges: EdgeData[];
  /** `counts` are the rows of each side, and then the groups. */
  queries?: { name: string; status: 'exact' | 'differs' | 'unchecked'; counts: Figure[]; reason: string }[];
  disclosed: { sentence: string; tables: string[]; columns: string[] }[];
}
