// Derives the TypeScript type of a table's rows from the literal type of a spec, so that library users get
// typed rows. This file holds types only. A column whose type cannot be derived is `unknown`.

import type { Spec } from './types.js';

interface Scalars {
  boolean: boolean;
  bool: boolean;
  byte: number;
  tinyint: number;
  short: number;
  smallint: number;
  int: number;
  integer: number;
  year: number;
  float: number;
  real: number;
  double: number;
  float64: number;
  long: bigint;
  bigint: bigint;
  int64: bigint;
  string: string;
  text: string;
  varchar: string;
  char: string;
  enum: string;
  uuid: string;
  json: string;
  decimal: string;
  numeric: string;
  bignumeric: string;
  time: string;
  interval: string;
  geography: string;
  date: Date;
  timestamp: Date;
  timestamptz: Date;
  datetime: Date;
  binary: Uint8Array;
  bytes: Uint8Array;
}

type Trimmed<Text extends string> = Text extends ` ${infer Rest}` ? Trimmed<Rest> : Text;

/** The JavaScript type for a lower-case type name, such as `array<int>` or `decimal(10,2)`. */
type Named<Name extends string> = Name extends keyof Scalars
  ? Scalars[Name]
  : Name extends `array<${infer Item}>`
    ? Named<Trimmed<Item>>[]
    : Name extends `map<${infer Key},${infer Item}>`
      ? Map<Named<Trimmed<Key>>, Named<Trimmed<Item>>>
      : Name extends `${infer Head extends keyof Scalars}(${string})`
        ? Scalars[Head]
        : unknown;

type OfType<Name> = Name extends string ? Named<Lowercase<Name>> : unknown;

/**
 * The type of a `values` list with no `type`. Numbers are `unknown`, since whole numbers become longs and
 * others doubles, and TypeScript cannot tell the two apart.
 */
type OfLiterals<Literal> = [Literal] extends [string | null]
  ? Literal
  : [Literal] extends [boolean | null]
    ? Literal
    : unknown;

type Formatted =
  { format: string } | { prefix: string } | { suffix: string } | { template: string } | { text: object };

type Referenced<S extends Spec, Name> = Name extends `${infer Table}.${infer Column}`
  ? Table extends keyof S['tables']
    ? RowOf<S, Table> extends Record<Column, infer Value>
      ? Value
      : unknown
    : unknown
  : unknown;

/** The type of a column's value when it is not null. */
type Present<S extends Spec, Column> = Column extends { json: true }
  ? string
  : Column extends { type: `${string}<${string}` }
    ? OfType<Column['type']>
    : Column extends { fields: infer Fields }
      ? Column extends { type: 'json' | 'string' }
        ? string
        : Row<S, Fields>
      : Column extends { items: infer Item }
        ? ValueOf<S, Item>[]
        : Column extends { value: infer Item }
          ? Map<Column extends { key: infer Key } ? ValueOf<S, Key> : string, ValueOf<S, Item>>
          : Column extends Formatted
            ? Column extends { type: infer Name }
              ? OfType<Name>
              : string
            : Column extends { type: 'string'; values: readonly (infer Literal extends string | null)[] }
              ? Literal
              : Column extends { type: infer Name }
                ? OfType<Name>
                : Column extends { values: readonly (infer Literal)[] }
                  ? OfLiterals<Literal>
                  : Column extends { references: infer Name }
                    ? Referenced<S, Name>
                    : unknown;

type MayBeNull = { nulls: number } | { expr: unknown } | { plugins: { null: unknown } | { value: unknown } };

type ValueOf<S extends Spec, Column> = Column extends string
  ? OfType<Column>
  : | Present<S, Column>
    | (Column extends MayBeNull
        ? null
        : Column extends { values: readonly (infer Literal)[] }
          ? Extract<Literal, null>
          : never);

/** The union 0 | 1 | ... | Count - 1, for the names of repeated columns. Past 100 it is `number`. */
type Indexes<Count, Found extends number[] = []> = Found['length'] extends Count
  ? Found[number]
  : Found['length'] extends 100
    ? number
    : Indexes<Count, [...Found, Found['length']]>;

type NamesOf<Name, Column> = Column extends { omit: true }
  ? never
  : Column extends { repeat: infer Count extends number }
    ? `${Name & string}_${number extends Count ? number : Indexes<Count>}`
    : Name;

type Row<S extends Spec, Columns> = {
  -readonly [Name in keyof Columns as NamesOf<Name, Columns[Name]>]: ValueOf<S, Columns[Name]>;
};

/** A row of one of a spec's tables. The spec must keep its literal types: write it in the call, or `as const`. */
export type RowOf<S extends Spec, Table extends keyof S['tables'] = keyof S['tables']> = Table extends unknown
  ? (S['tables'][Table] extends { columns: infer Columns } ? Row<S, Columns> : unknown) &
      (S['tables'][Table] extends { rowId: infer Name extends string } ? Record<Name, bigint> : unknown) &
      (S['tables'][Table] extends { ddl: string } | { schemaFile: string }
        ? Record<string, unknown>
        : S['tables'][Table] extends { columns: object } | { rowId: string }
          ? unknown
          : Record<string, unknown>)
  : never;
