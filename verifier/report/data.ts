// The types of the JSON data that is embedded in the HTML report of `verify`, from which the browser draws the page.
// The browser's code shares these types, so this file imports nothing.

/** The value of a check: a number, or text for a checksum or a very large count. */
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
  /** The first rank at which the two curves differ. */
  partsAt?: number;
}

export interface TableData {
  name: string;
  /** `found` is absent where the twin's table could not be measured. */
  rows: { expected: number; found?: number };
  keys: number;
  /** Whether the checks of the table and its columns passed. Its joins have their own. */
  ok: boolean;
  /** Whether a check other than `pattern` failed. A difference in a joined table is enough to change the pattern. */
  hasOwnDifference: boolean;
}

/** A column or tuple on one side of a join. */
export interface JoinEnd {
  name: string;
  table?: number;
}

/**
 * `left` and `right` are positions in `ends`. The form is compact because 600 keys that all count from 1 make 180,000
 * joins. `found` is absent where it equals `expected`.
 */
export type JoinData = [left: number, right: number, ok: 0 | 1, expected: Figure, found?: Figure];

/** Two tables that share key values. If there are too many edges to draw, only the `main` and failed ones are. */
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
  /** How many failed checks `differences` leaves out. */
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
