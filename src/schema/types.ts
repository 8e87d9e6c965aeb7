// Defines columns and their types independently of any backend, and holds the one table of each type's traits.
// To add a kind of type, add it to `ColumnType`; the compiler then names this table and each backend's type mapping.

/** A column's type, in terms that mean the same for every source, dialect and sink. */
export type ColumnType =
  | { kind: 'boolean' }
  | { kind: 'integer'; bits: number; signed: boolean }
  | { kind: 'year' }
  /** With no precision, it holds any number. */
  | { kind: 'decimal'; precision?: number; scale?: number }
  | { kind: 'float'; bits: 32 | 64 }
  | { kind: 'text'; length?: number; fixed?: boolean }
  | { kind: 'binary'; length?: number; fixed?: boolean }
  | { kind: 'uuid' }
  | { kind: 'date' }
  | { kind: 'time'; precision: number; zoned: boolean }
  /** `lastYear` is set where the type ends before the year 9999. */
  | { kind: 'timestamp'; precision: number; zoned: boolean; lastYear?: number }
  | { kind: 'interval' }
  | { kind: 'json' }
  | { kind: 'enum'; labels: string[]; name?: string }
  | { kind: 'set'; labels: string[] }
  /** A type of one database alone, such as `inet`. Its values travel as text. */
  | { kind: 'native'; name: string; length?: number }
  /** `holdsNulls` is set where an element, or a map's value, is meant to be null at times. */
  | { kind: 'list'; element: ColumnType; holdsNulls?: boolean }
  | { kind: 'map'; key: ColumnType; value: ColumnType; holdsNulls?: boolean }
  | { kind: 'struct'; fields: { name: string; type: ColumnType }[] };

export type Kind = ColumnType['kind'];
export type TypeOf<K extends Kind> = Extract<ColumnType, { kind: K }>;

/** Whose type names a column's `declared` type is written in. */
export const SYSTEMS = ['file', 'postgres', 'mysql', 'sqlite', 'bigquery'] as const;
export type System = (typeof SYSTEMS)[number];

export interface Column {
  name: string;
  type: ColumnType;
  /** The type's name in the source. Absent once keytwin has changed the type. */
  declared?: string;
  nullable: boolean;
  collation?: string;
  /** The expression that computes it, in its source's dialect. */
  generated?: string;
  isVirtual?: boolean;
  /** How it numbers new rows. MySQL's AUTO_INCREMENT is `default`. */
  identity?: 'always' | 'default' | 'serial';
  /** The PostgreSQL domain that `declared` names. */
  domain?: { name: string; checks: { name: string; sql: string }[] };
}

export interface TableName {
  table: string;
  /** Only for a PostgreSQL table outside the default schema. */
  schema?: string;
}

export const BOOLEAN: ColumnType = { kind: 'boolean' };
export const BIGINT: ColumnType = { kind: 'integer', bits: 64, signed: true };
export const DOUBLE: ColumnType = { kind: 'float', bits: 64 };
export const TEXT: ColumnType = { kind: 'text' };
export const BINARY: ColumnType = { kind: 'binary' };

export function fullName({ schema, table }: TableName): string {
  return schema === undefined ? table : `${schema}.${table}`;
}

// prettier-ignore
type Trait =
  | 'numeric' | 'exact' | 'integral' | 'fractional' | 'date' | 'timeOfDay' | 'ordered' | 'string' | 'width'
  | 'textual' | 'collated' | 'labels' | 'fewValues' | 'identifier' | 'spellings' | 'extended' | 'scalar'
  | 'nested' | 'collection';

/** What is true of each kind of type, whichever backend holds it. The predicates below say what each trait means. */
const TRAITS = {
  boolean: ['scalar', 'fewValues', 'spellings'],
  integer: ['scalar', 'numeric', 'exact', 'integral', 'ordered', 'identifier', 'spellings'],
  year: ['scalar', 'integral', 'ordered'],
  decimal: ['scalar', 'numeric', 'exact', 'fractional', 'ordered', 'spellings'],
  float: ['scalar', 'numeric', 'fractional', 'ordered', 'spellings'],
  text: ['scalar', 'string', 'width', 'textual', 'collated', 'identifier'],
  binary: ['scalar', 'string', 'width', 'identifier'],
  uuid: ['scalar', 'identifier', 'spellings', 'extended'],
  date: ['scalar', 'date', 'ordered', 'spellings'],
  time: ['scalar', 'timeOfDay', 'spellings', 'extended'],
  timestamp: ['scalar', 'date', 'timeOfDay', 'ordered', 'spellings'],
  interval: ['scalar', 'extended'],
  json: ['width', 'textual', 'extended'],
  enum: ['scalar', 'textual', 'collated', 'labels', 'fewValues'],
  set: ['scalar', 'textual', 'labels', 'fewValues'],
  native: ['scalar', 'textual'],
  list: ['nested', 'collection'],
  map: ['nested', 'collection'],
  struct: ['nested'],
} satisfies Record<Kind, Trait[]>;

/** The kinds that have any of these traits. A switch's `default` lists its kinds with `satisfies`, so that it hides no new one. */
export type KindWith<T extends Trait> = {
  [K in Kind]: T extends (typeof TRAITS)[K][number] ? K : never;
}[Kind];

/** Makes the test for a trait. The test also narrows the type, so that `isString(type) && type.length` compiles. */
function hasTrait<T extends Trait>(trait: T): (type: ColumnType) => type is TypeOf<KindWith<T>> {
  return (type): type is TypeOf<KindWith<T>> => (TRAITS[type.kind] as Trait[]).includes(trait);
}

/** Its values are quantities. A year is a number too, but not a quantity. */
export const isNumeric = hasTrait('numeric');
/** It is an exact numeric type, as SQL calls those that never round a value to binary. */
export const isExactNumeric = hasTrait('exact');
/** Its values are whole numbers. */
export const isIntegral = hasTrait('integral');
/** Its values are numbers that may have digits after the point. */
export const isFractional = hasTrait('fractional');
/** Its values fall on a calendar date. */
export const hasDate = hasTrait('date');
/** Its values have a time of day, so the type has a precision and may have a time zone. */
export const hasTimeOfDay = hasTrait('timeOfDay');
/** keytwin can keep its values within a range, such as that of a partition or a check. */
export const isOrdered = hasTrait('ordered');
/** It is a character or binary string, which may have a fixed or a greatest length. */
export const isString = hasTrait('string');
/** Its values differ in width, so a histogram records their mean width. */
export const hasWidth = hasTrait('width');
/** DuckDB holds its values as text, which may have characters that a format must escape. */
export const isHeldAsText = hasTrait('textual');
/** A collation decides which literals its values equal. */
export const hasCollation = hasTrait('collated');
/** The type lists the labels that its values are made of. */
export const hasLabels = hasTrait('labels');
/** It has too few values for each copy of a scaled twin to get new ones. */
export const hasFewValues = hasTrait('fewValues');
/** Identifiers commonly have this type, so such a column may be a key that nothing declares. */
export const isIdentifierType = hasTrait('identifier');
/** A text file can write one value in several ways, as in `1.50` and `1.5`, or `TRUE` and `true`. */
export const hasSeveralSpellings = hasTrait('spellings');
/** JavaScript and some table formats have no such type, and take its values as text. */
export const isExtendedType = hasTrait('extended');
/** Its values have no inner structure, so the column can be a key or be kept. */
export const isScalar = hasTrait('scalar');
/** Its values hold values of other column types. */
export const isNested = hasTrait('nested');
/** Its values hold any number of elements. */
export const isCollection = hasTrait('collection');

export function integerRange({ bits, signed }: TypeOf<'integer'>): [least: bigint, most: bigint] {
  const size = 1n << BigInt(bits);
  return signed ? [-size / 2n, size / 2n - 1n] : [0n, size - 1n];
}

/** The width of the narrowest signed integer that holds every value of `type`: up to 128. */
export function signedBits({ bits, signed }: TypeOf<'integer'>): number {
  return [8, 16, 32, 64].find((width) => width >= bits + (signed ? 0 : 1)) ?? 128;
}

/** The values of a type that has only a few, as canonical text. */
export function labelsOf(type: ColumnType): string[] | undefined {
  if (type.kind === 'boolean') return ['false', 'true'];
  return type.kind === 'enum' ? type.labels : undefined;
}
