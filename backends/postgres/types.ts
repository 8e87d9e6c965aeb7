// Maps PostgreSQL's column types to keytwin's portable ColumnType when a source is read, and back when a twin's
// tables are created.

import {
  BIGINT,
  BINARY,
  BOOLEAN,
  DOUBLE,
  isNested,
  signedBits,
  TEXT,
  type ColumnType,
} from '../../src/schema/types.js';

/** Built-in types that have no portable equivalent. A twin in PostgreSQL keeps them by name. */
// prettier-ignore
const NATIVE = new Set([
  'inet', 'cidr', 'macaddr', 'macaddr8', 'bit', 'varbit', 'xml', 'tsvector', 'tsquery', 'pg_lsn', 'jsonpath',
  'xid', 'xid8', 'cid', 'tid', 'pg_snapshot', 'txid_snapshot', 'refcursor', 'aclitem', 'regclass', 'regcollation', 'regconfig',
  'regdictionary', 'regnamespace', 'regoper', 'regoperator', 'regproc', 'regprocedure', 'regrole', 'regtype',
  'point', 'line', 'lseg', 'box', 'path', 'polygon', 'circle',
  'int4range', 'int8range', 'numrange', 'daterange', 'tsrange', 'tstzrange',
  'int4multirange', 'int8multirange', 'nummultirange', 'datemultirange', 'tsmultirange', 'tstzmultirange',
]);

/** PostgreSQL adds this to a length or precision when it packs a type modifier. */
const HEADER_BYTES = 4;

function numeric(modifier: number | undefined): ColumnType {
  if (modifier === undefined) return { kind: 'decimal' };
  const precision = (modifier - HEADER_BYTES) >> 16;
  const scale = (modifier - HEADER_BYTES) & 0xffff;
  // No other system has a negative scale, or one above the precision, so such a type becomes an unbounded decimal.
  return scale > precision ? { kind: 'decimal' } : { kind: 'decimal', precision, scale };
}

function lengthOf(modifier: number | undefined): { length?: number } {
  return modifier === undefined ? {} : { length: modifier - HEADER_BYTES };
}

const BY_NAME = new Map<string, (modifier: number | undefined) => ColumnType>([
  ['bool', () => BOOLEAN],
  ['int2', () => ({ kind: 'integer', bits: 16, signed: true })],
  ['int4', () => ({ kind: 'integer', bits: 32, signed: true })],
  ['int8', () => BIGINT],
  ['oid', () => ({ kind: 'integer', bits: 32, signed: false })],
  ['numeric', numeric],
  ['money', () => ({ kind: 'decimal', precision: 18, scale: 2 })],
  ['float4', () => ({ kind: 'float', bits: 32 })],
  ['float8', () => DOUBLE],
  ['text', () => TEXT],
  ['citext', () => TEXT],
  ['name', () => ({ kind: 'text', length: 63 })],
  ['char', () => ({ kind: 'text', length: 1 })],
  ['varchar', (modifier) => ({ kind: 'text', ...lengthOf(modifier) })],
  ['bpchar', (modifier) => ({ kind: 'text', ...lengthOf(modifier), fixed: true })],
  ['bytea', () => BINARY],
  ['uuid', () => ({ kind: 'uuid' })],
  ['date', () => ({ kind: 'date' })],
  ['time', (precision = 6) => ({ kind: 'time', precision, zoned: false })],
  ['timetz', (precision = 6) => ({ kind: 'time', precision, zoned: true })],
  ['timestamp', (precision = 6) => ({ kind: 'timestamp', precision, zoned: false })],
  ['timestamptz', (precision = 6) => ({ kind: 'timestamp', precision, zoned: true })],
  ['interval', () => ({ kind: 'interval' })],
  ['json', () => ({ kind: 'json' })],
  ['jsonb', () => ({ kind: 'json' })],
]);

/** The portable type of a base type in `pg_type`, with its `atttypmod`. */
export function fromPostgres(name: string, typmod: number): ColumnType {
  const modifier = typmod < 0 ? undefined : typmod;
  const length = (name === 'bit' || name === 'varbit') && modifier !== undefined ? { length: modifier } : {};
  return BY_NAME.get(name)?.(modifier) ?? { kind: 'native', name, ...length };
}

// A manifest is untrusted input, so its declared type goes into DDL only if it matches this list of built-in types.
const PLAIN_TYPE = new RegExp(
  '^(smallint|integer|bigint|oid|money|real|double precision|boolean|text|name|"char"|bytea|uuid|date|' +
    'interval( (year|month|day|hour|minute|second)( to (month|hour|minute|second))?)?(\\(\\d\\))?|jsonb?|(numeric|character|character varying|time|timestamp)(\\(\\d{1,8}(,\\d{1,4})?\\))?' +
    '( with(out)? time zone)?)(\\[\\])?$',
);

export function isPlainPostgresType(declared: string): boolean {
  return PLAIN_TYPE.test(declared);
}

function withSizes(name: string, ...sizes: (number | undefined)[]): string {
  return sizes[0] === undefined ? name : `${name}(${sizes.map((size) => size ?? 0).join(',')})`;
}

/** The nearest PostgreSQL type. `enumName` is the quoted name of the enum type in it, if it has one. */
export function toPostgres(type: ColumnType, enumName: string): string {
  switch (type.kind) {
    case 'integer':
      return { 32: 'integer', 64: 'bigint', 128: 'numeric(20,0)' }[signedBits(type)] ?? 'smallint';
    case 'year':
      return 'smallint';
    case 'decimal':
      return withSizes('numeric', type.precision, type.scale);
    case 'float':
      return type.bits === 32 ? 'real' : 'double precision';
    case 'text':
      return type.length ? withSizes(type.fixed ? 'character' : 'character varying', type.length) : 'text';
    case 'binary':
      return 'bytea';
    case 'time':
    case 'timestamp':
      return withSizes(type.kind + (type.zoned ? 'tz' : ''), type.precision < 6 ? type.precision : undefined);
    case 'enum':
      return enumName;
    case 'set':
      return 'text';
    case 'native':
      return NATIVE.has(type.name) ? withSizes(type.name, type.length) : 'text';
    case 'list':
      return isPostgresArray(type) ? `${toPostgres(type.element, enumName)}[]` : 'jsonb';
    case 'json':
    case 'map':
    case 'struct':
      return 'jsonb';
    case 'boolean':
    case 'uuid':
    case 'date':
    case 'interval':
      return type.kind;
  }
}

/** PostgreSQL's arrays are rectangular, so only a list of scalars becomes one. */
export function isPostgresArray(type: ColumnType): boolean {
  return type.kind === 'list' && !isNested(type.element);
}
