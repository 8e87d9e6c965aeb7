import type { EngineName } from '../../src/plan/expr.js';
import type { TextOptions } from '../../src/readers/files/scan.js';

/** A number may be written as text, which keeps all its digits. */
export type Scalar = string | number | bigint | boolean | Date;
/** One number, or the least and the most. */
export type Count = number | readonly [least: number, most: number];
export type Whole = number | bigint;
/** `random` and -1 draw a seed, which the run reports. */
export type Seed = number | 'random';

/** How rows fall on seeds. Parameters are in seeds, or in values where a column has a numeric range and no seeds. */
export type Distribution =
  | 'flat'
  | 'sequential'
  | 'distinct'
  | 'normal'
  | 'exponential'
  | 'zipf'
  | 'binomial'
  | { normal: { mean?: number; sd?: number } }
  | { exponential: { target?: number; sd?: number; rate?: number } }
  | { zipf: { exponent?: number } }
  | { binomial: { p?: number } }
  | { beta: { alpha: number; beta: number } }
  | { gamma: { shape: number; scale?: number } }
  | { pareto: { shape: number; scale?: number } }
  | { lognormal: { mu?: number; sigma?: number } }
  | { mix: readonly { weight: number; distribution: Distribution }[] }
  | { histogram: string | { file: string; column?: string } };

/** Where a value stands. `element` has its index in each array or map around it, the outermost first. */
export interface Place {
  table: string;
  column: string;
  row: number;
  element: number[];
}

/** Each must be a pure function of its argument. `random` is a draw in [0, 1) that belongs to the place. */
export interface Plugins {
  seed?: (place: Place & { random: number }) => Whole;
  null?: (place: Place & { random: number }) => boolean;
  length?: (place: Place & { random: number }) => number;
  value?: (place: Place & { random: number; seed: bigint }) => unknown;
}

export interface SeedOptions {
  /** The first and the last seed. */
  seeds?: readonly [first: Whole, last: Whole];
  /** The same as the seeds from 0 to this less one. */
  unique?: number;
  distribution?: Distribution;
}

export interface ColumnSpec extends SeedOptions {
  /** Such as `long`, `decimal(10,2)` or `array<int>`. Default: what the other options imply. */
  type?: string;
  /** The share of nulls. */
  nulls?: number;
  /** Other columns may use it, and it is not written. */
  omit?: boolean;
  /** So many columns, named `<name>_0` and onward. */
  repeat?: number;
  /** In place of the spec's seed. */
  seed?: Seed;
  /** Columns of a table that name one stream make the same draws. */
  stream?: string;

  range?: readonly [least: Scalar, most: Scalar];
  /** A number, or a time such as `15 seconds`. */
  step?: number | bigint | string;
  /** Never less than this column. */
  after?: string;
  /** With `after`: never equal to it either. */
  strictly?: boolean;
  /** Rises with this column. `spread` is the noise, as a share of the range. Default: 0.1. */
  trend?: string | { with: string; spread?: number };
  values?: readonly (Scalar | null)[];
  weights?: readonly number[];
  template?: string;
  text?: { words?: Count; sentences?: Count; paragraphs?: Count };
  /** A Faker method, such as `person.firstName`. */
  faker?: string;
  /** In place of the spec's locale. */
  locale?: string;
  /** In characters, bytes or elements. */
  length?: Count;
  /** Text is cut to this many bytes of UTF-8, between characters. */
  maxBytes?: number;
  prefix?: string;
  suffix?: string;
  /** As for printf, with one conversion, or one for each column in `from`. */
  format?: string;

  from?: string | readonly string[];
  /** Default: `hash`. */
  by?: 'hash' | 'value';
  /** One SQL expression, or one for each engine. */
  expr?: string | Partial<Record<EngineName, string>>;
  /** As `table.column`. */
  references?: string;
  /** The share of rows whose reference has no parent. */
  orphans?: number;
  /** Gives the table a row for each different value in a column of a file or a database table. */
  keysOf?: { source: string; table?: string; column: string } & TextOptions;

  fields?: Columns;
  items?: ColumnSpec | string;
  key?: ColumnSpec | string;
  value?: ColumnSpec | string;
  /** Written as JSON text. */
  json?: boolean;
  plugins?: Plugins;
}

/** Text alone is a type. */
export type Columns = Readonly<Record<string, ColumnSpec | string>>;

export interface KeyGroup extends SeedOptions {
  /** Nested ones as `struct.field`. */
  columns: readonly string[];
  /** Default: `correlated`. */
  kind?: 'correlated' | 'combinatorial';
}

export interface TableSpec {
  /** Required, unless a column has `keysOf`. */
  rows?: number;
  /** Columns to start from, such as `a string, b array<int>`. */
  ddl?: string;
  /** The same from a BigQuery, Avro or SQL schema file. */
  schemaFile?: string;
  /** The name of a first column that numbers the rows from 0. */
  rowId?: string;
  columns?: Columns;
  /** By their ids. */
  groups?: Readonly<Record<string, KeyGroup>>;
  /** Columns that together differ in every row. */
  primaryKey?: readonly string[];
  uniqueKeys?: readonly (readonly string[])[];
}

export interface Spec {
  version?: 1;
  /** Default: 0. */
  seed?: Seed;
  /** For Faker's values. Default: `en`. */
  locale?: string;
  /** What `now()` gives in an `expr`, in UTC. Default: the start of the run. */
  now?: string | Date;
  tables: Readonly<Record<string, TableSpec>>;
}
