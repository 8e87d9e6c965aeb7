// Prints a column type in the notation that specs use, such as `array<decimal(10,2)>`, for messages and generated
// specs.
import { isDeepStrictEqual } from 'node:util';
import type { ColumnType } from '../../src/schema/types.js';
import { TYPE_NAMES } from './type-names.js';

const SIGNED: Record<number, string> = { 8: 'byte', 16: 'short', 24: 'mediumint', 32: 'int', 64: 'long' };

function literal(text: string): string {
  return `'${text.replaceAll('\\', '\\\\').replaceAll("'", "''")}'`;
}

function fieldName(name: string): string {
  return /^[a-z_]\w{0,255}$/i.test(name) ? name : `\`${name.replaceAll('`', '``')}\``;
}

function sized(name: string, size: number | undefined): string {
  return size === undefined ? name : `${name}(${size})`;
}

/** `parseType` reads the result back as the same type. */
export function printType(type: ColumnType): string {
  switch (type.kind) {
    case 'integer':
      return type.signed ? (SIGNED[type.bits] ?? 'long') : `uint${type.bits}`;
    case 'decimal':
      return type.precision === undefined ? 'decimal' : `decimal(${type.precision},${type.scale ?? 0})`;
    case 'float':
      return type.bits === 32 ? 'float' : 'double';
    case 'text':
      if (type.length === undefined) return type.fixed ? 'bpchar' : 'string';
      return sized(type.fixed ? 'char' : 'varchar', type.length);
    case 'binary':
      return sized(type.fixed || type.length === undefined ? 'binary' : 'varbinary', type.length);
    case 'time':
    case 'timestamp':
      return sized(type.kind + (type.zoned ? 'tz' : ''), type.precision === 6 ? undefined : type.precision);
    case 'enum':
    case 'set':
      return `${type.kind}(${type.labels.map(literal).join(', ')})`;
    case 'native':
      return isDeepStrictEqual(TYPE_NAMES.get(type.name)?.(type.length), type)
        ? sized(type.name, type.length)
        : `native(${literal(type.name)}${type.length === undefined ? '' : `, ${type.length}`})`;
    case 'list':
      return `array<${printType(type.element)}>`;
    case 'map':
      return `map<${printType(type.key)}, ${printType(type.value)}>`;
    case 'struct':
      return `struct<${type.fields.map((f) => `${fieldName(f.name)}: ${printType(f.type)}`).join(', ')}>`;
    case 'boolean':
    case 'year':
    case 'uuid':
    case 'date':
    case 'interval':
    case 'json':
      return type.kind;
  }
}
