// Converts the fields of a Spark schema into keytwin's columns and types. ../sql/types.ts converts the other way.
import { toDuckdb } from '../../../src/duckdb/types.js';
import type { SparkField, SparkType } from '../client/runner.js';
import {
  BIGINT,
  BINARY,
  BOOLEAN,
  DOUBLE,
  TEXT,
  type Column,
  type ColumnType,
} from '../../../src/schema/types.js';

const PLAIN = new Map<string, ColumnType>([
  ['boolean', BOOLEAN],
  ['byte', { kind: 'integer', bits: 8, signed: true }],
  ['short', { kind: 'integer', bits: 16, signed: true }],
  ['integer', { kind: 'integer', bits: 32, signed: true }],
  ['long', BIGINT],
  ['float', { kind: 'float', bits: 32 }],
  ['double', DOUBLE],
  ['string', TEXT],
  ['void', TEXT],
  ['binary', BINARY],
  ['date', { kind: 'date' }],
  ['interval', { kind: 'interval' }],
  ['variant', { kind: 'json' }],
]);

export function fromSpark(type: SparkType): ColumnType {
  if (typeof type !== 'string') {
    if (type.type === 'array') return { kind: 'list', element: fromSpark(type.elementType) };
    if (type.type === 'map')
      return { kind: 'map', key: fromSpark(type.keyType), value: fromSpark(type.valueType) };
    if (type.type === 'udt') return fromSpark(type.sqlType);
    const fields = type.fields.map(({ name, type: inner }) => ({ name, type: fromSpark(inner) }));
    return fields.length > 0 ? { kind: 'struct', fields } : { kind: 'json' };
  }
  const [, name = '', size, scale] = /^(\w+)(?:\((\d+)(?:, ?(\d+))?\))?/.exec(type) ?? [];
  if (name === 'decimal') return { kind: 'decimal', precision: Number(size), scale: Number(scale) };
  if (name === 'char') return { kind: 'text', length: Number(size), fixed: true };
  if (name === 'varchar') return { kind: 'text', length: Number(size) };
  const precision = Math.max(6, Number(size ?? 0));
  if (name === 'time') return { kind: 'time', precision, zoned: false };
  if (name.startsWith('timestamp')) return { kind: 'timestamp', precision, zoned: name !== 'timestamp_ntz' };
  return PLAIN.get(name) ?? { kind: 'native', name };
}

/** A manifest declares a file's types by DuckDB's names, whichever engine read the file. */
export function columnOf(name: string, type: ColumnType, nullable = true): Column {
  return { name, type, declared: toDuckdb(type), nullable };
}

export function columnFromField({ name, type, nullable, metadata = {} }: SparkField): Column {
  const bounded = metadata.__CHAR_VARCHAR_TYPE_STRING;
  const [collation] =
    type === 'string' ? Object.values((metadata.__COLLATIONS ?? {}) as Record<string, string>) : [];
  return {
    ...columnOf(name, fromSpark(type === 'string' && typeof bounded === 'string' ? bounded : type), nullable),
    ...(collation && !collation.endsWith('.UTF8_BINARY') && { collation: collation.replace(/^\w+\./, '') }),
  };
}
