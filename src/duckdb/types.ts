// Converts between keytwin's column types and DuckDB's.

import { DuckDBTypeId, type DuckDBType } from '@duckdb/node-api';
import { BINARY, BOOLEAN, DOUBLE, TEXT, type ColumnType } from '../schema/types.js';
import { identifier } from './quote.js';

const INTEGERS = [
  [8, 'TINYINT'],
  [16, 'SMALLINT'],
  [32, 'INTEGER'],
  [64, 'BIGINT'],
] as const;

const MOST_DIGITS = 38;

/** The type in which DuckDB holds a column's values. */
export function toDuckdb(type: ColumnType): string {
  switch (type.kind) {
    case 'integer':
      return (type.signed ? '' : 'U') + (INTEGERS.find(([bits]) => bits >= type.bits)?.[1] ?? 'BIGINT');
    case 'year':
      return 'SMALLINT';
    case 'decimal': {
      const { precision = MOST_DIGITS, scale = type.precision === undefined ? 9 : 0 } = type;
      if (precision <= MOST_DIGITS) return `DECIMAL(${precision},${scale})`;
      // If digits must be dropped, 19 stay before the point, which is enough for any key.
      return `DECIMAL(${MOST_DIGITS},${Math.min(scale, MOST_DIGITS - 19)})`;
    }
    case 'float':
      return type.bits === 32 ? 'FLOAT' : 'DOUBLE';
    case 'text':
    case 'enum':
    case 'set':
    case 'native':
      return 'VARCHAR';
    case 'binary':
      return 'BLOB';
    case 'time':
      return type.zoned ? 'TIMETZ' : 'TIME';
    case 'timestamp':
      if (type.zoned) return 'TIMESTAMPTZ';
      return type.precision > 6 ? 'TIMESTAMP_NS' : 'TIMESTAMP';
    case 'list':
      return `${toDuckdb(type.element)}[]`;
    case 'map':
      return `MAP(${toDuckdb(type.key)}, ${toDuckdb(type.value)})`;
    case 'struct':
      return `STRUCT(${type.fields.map((f) => `${identifier(f.name)} ${toDuckdb(f.type)}`).join(', ')})`;
    case 'boolean':
    case 'uuid':
    case 'date':
    case 'interval':
    case 'json':
      return type.kind.toUpperCase();
  }
}

const PLAIN = new Map<DuckDBTypeId, ColumnType>([
  ...INTEGERS.flatMap(([bits, name]): [DuckDBTypeId, ColumnType][] => [
    [DuckDBTypeId[name], { kind: 'integer', bits, signed: true }],
    [DuckDBTypeId[`U${name}`], { kind: 'integer', bits, signed: false }],
  ]),
  [DuckDBTypeId.BOOLEAN, BOOLEAN],
  [DuckDBTypeId.FLOAT, { kind: 'float', bits: 32 }],
  [DuckDBTypeId.DOUBLE, DOUBLE],
  [DuckDBTypeId.BLOB, BINARY],
  [DuckDBTypeId.UUID, { kind: 'uuid' }],
  [DuckDBTypeId.DATE, { kind: 'date' }],
  [DuckDBTypeId.TIME, { kind: 'time', precision: 6, zoned: false }],
  [DuckDBTypeId.TIME_NS, { kind: 'time', precision: 9, zoned: false }],
  [DuckDBTypeId.TIME_TZ, { kind: 'time', precision: 6, zoned: true }],
  [DuckDBTypeId.TIMESTAMP, { kind: 'timestamp', precision: 6, zoned: false }],
  [DuckDBTypeId.TIMESTAMP_NS, { kind: 'timestamp', precision: 9, zoned: false, lastYear: 2261 }],
  [DuckDBTypeId.TIMESTAMP_TZ, { kind: 'timestamp', precision: 6, zoned: true }],
  [DuckDBTypeId.INTERVAL, { kind: 'interval' }],
]);

/** The portable type of a column that DuckDB read from a file. */
export function fromDuckdb(type: DuckDBType): ColumnType {
  switch (type.typeId) {
    case DuckDBTypeId.VARCHAR:
      return type.alias === 'JSON' ? { kind: 'json' } : TEXT;
    case DuckDBTypeId.DECIMAL:
      return { kind: 'decimal', precision: type.width, scale: type.scale };
    case DuckDBTypeId.LIST:
      return { kind: 'list', element: fromDuckdb(type.valueType) };
    case DuckDBTypeId.MAP:
      return { kind: 'map', key: fromDuckdb(type.keyType), value: fromDuckdb(type.valueType) };
    case DuckDBTypeId.STRUCT:
      return {
        kind: 'struct',
        fields: type.entryNames.map((name) => ({ name, type: fromDuckdb(type.typeForEntry(name)) })),
      };
    default:
      return PLAIN.get(type.typeId) ?? { kind: 'native', name: DuckDBTypeId[type.typeId].toLowerCase() };
  }
}
