// The public TypeScript types of a spec, the document that describes the tables and columns to generate. A
// column gets its value in two steps: the row draws an integer called a seed, and the seed selects a value.

import type { EngineName } from '../../src/plan/expr.js';
import type { TextOptions } from '../../src/options/text.js';

/** A number may be written as text, which keeps all its digits. */
export type Scalar = string | number | bigint | boolean | Date;
/** A fixed number, or a minimum and a maximum. */
export type Count = number | readonly [least: number, most: number];
export type WholeNumber = number | bigint;
/** `random` and -1 draw a seed, which the run reports. */
export type Seed = number | 'random';

/**
 * How rows are distributed over seeds. Parameters are measured in seeds, or in the column's own values when
 * it has a numeric range and no seeds.
 */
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

/**
 * Tells a plug-in which value it is computing. `element` has the value's index in each enclosing array or
 * map, outermost first.
 */
export interface PluginContext {
  table: string;
  column: string;
  row: number;
  element: number[];
}

/**
 * User functions that each replace one step of generation. Each must be a pure function of its argument.
 * `random` is a draw in [0, 1) that is fixed for the table, column, row and element.
 */
export interface Plugins {
  seed?: (context: PluginContext & { random: number }) => WholeNumber;
  null?: (context: PluginContext & { random: number }) => boolean;
  length?: (context: PluginContext & { random: number }) => number;
  value?: (context: PluginContext & { random: number; seed: bigint }) => unknown;
}

export interface SeedOptions {
  /** The first and the last seed. */
  seeds?: readonly [first: WholeNumber, last: WholeNumber];
  /** The number of different values. `unique: n` is short for `seeds: [0, n - 1]`. */
  unique?: number;
  distribution?: Distribution;
}

export interface ColumnSpec extends SeedOptions {
  /** Such as `long`, `decimal(10,2)` or `array<int>`. Default: what the other options imply. */
  type?: string;
  /** The share of nulls. */
  nulls?: number;
  /** Leaves the column out of the output. Other columns may still use it. */
  omit?: boolean;
  /** Makes this many columns, named `<name>_0` and onward. */
  repeat?: number;
  /** Overrides the spec's seed for this column. */
  seed?: Seed;
  /** Columns of a table that name the same stream make the same draws. */
  stream?: string;

  range?: readonly [least: Scalar, most: Scalar];
  /** A number, or a time such as `15 seconds`. */
  step?: number | bigint | string;
  /** The name of a column that this one is never less than. */
  after?: string;
  /** With `after`, makes the value greater and never equal. */
  strictly?: boolean;
  /**
   * The name of a column that this one rises with. `spread` is the noise, as a share of the range. Default:
   * 0.1.
   */
  trend?: string | { with: string; spread?: number };
  values?: readonly (Scalar | null)[];
  weights?: readonly number[];
  template?: string;
  text?: { words?: Count; sentences?: Count; paragraphs?: Count };
  /** A Faker method, such as `person.firstName`. */
  faker?: string;
  /** Overrides the spec's locale for this column. */
  locale?: string;
  /** In characters, bytes or elements. */
  length?: Count;
  /** Text is cut to this many bytes of UTF-8, between characters. */
  maxBytes?: number;
  prefix?: string;
  suffix?: string;
  /** As for printf, with one conversion, or one for each column in `from`. */
  format?: string;

  /** The base columns that this one is derived from. Equal base values give equal values here. */
  from?: string | readonly string[];
  /** Whether the base's hash, or its integer value, selects the value. Default: `hash`. */
  by?: 'hash' | 'value';
  /** One SQL expression, or one for each engine. */
  expr?: string | Partial<Record<EngineName, string>>;
  /** The parent column, as `table.column`. */
  references?: string;
  /** The share of rows whose reference has no parent. */
  orphans?: number;
  /** Gives the table a row for each different value in a column of a file or a database table. */
  keysOf?: { source: string; table?: string; column: string } & TextOptions;

  fields?: Columns;
  items?: ColumnSpec | string;
  key?: ColumnSpec | string;
  value?: ColumnSpec | string;
  /** Writes the value as JSON text. */
  json?: boolean;
  plugins?: Plugins;
}

/** Columns by name. A string is short for `{ type: string }`. */
export type Columns = Readonly<Record<string, ColumnSpec | string>>;

export interface KeyGroup extends SeedOptions {
  /** The members of the group. A nested one is written as `struct.field`. */
  columns: readonly string[];
  /** Default: `correlated`. */
  kind?: 'correlated' | 'combinatorial';
}

export interface TableSpec {
  /** Required, unless a column has `keysOf`. */
  rows?: number;
  /** Columns to start from, such as `a string, b array<int>`. */
  ddl?: string;
  /** A BigQuery, Avro or SQL schema file with columns to start from. */
  schemaFile?: string;
  /** The name of a first column that numbers the rows from 0. */
  rowId?: string;
  columns?: Columns;
  /** Groups of columns whose values are chosen together, by group id. */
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
