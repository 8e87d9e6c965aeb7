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

export type TypeOf<Kind extends ColumnType['kind']> = Extract<ColumnType, { kind: Kind }>;

/** Whose type names a column's `declared` type is written in. */
export const SYSTEMS = ['file', 'postgres', 'mysql', 'bigquery'] as const;
export type System = (typeof SYSTEMS)[number];

export interface Column {
  name: string;
  type: ColumnType;
  /** The type as the source spells it. Absent once keytwin has changed the type. */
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

export function isNested(type: ColumnType): boolean {
  return type.kind === 'list' || type.kind === 'map' || type.kind === 'struct';
}

export function isScalar(type: ColumnType): boolean {
  return !isNested(type) && type.kind !== 'json';
}

/** Whether its values differ in width. */
export function hasWidth(type: ColumnType): boolean {
  return type.kind === 'text' || type.kind === 'binary' || type.kind === 'json';
}

export function integerRange({ bits, signed }: TypeOf<'integer'>): [least: bigint, most: bigint] {
  const size = 1n << BigInt(bits);
  return signed ? [-size / 2n, size / 2n - 1n] : [0n, size - 1n];
}

/** The width of the narrowest signed integer that holds every value of `type`: up to 128. */
export function signedBits({ bits, signed }: TypeOf<'integer'>): number {
  return [8, 16, 32, 64].find((width) => width >= bits + (signed ? 0 : 1)) ?? 128;
}

/** The values of a type that has only a few, in canonical spelling. */
export function labelsOf(type: ColumnType): string[] | undefined {
  if (type.kind === 'boolean') return ['false', 'true'];
  return type.kind === 'enum' ? type.labels : undefined;
}
