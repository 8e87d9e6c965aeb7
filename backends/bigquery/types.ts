// Maps between BigQuery's column types, as its API and schema files describe them, and keytwin's portable types.
import {
  BIGINT,
  BOOLEAN,
  DOUBLE,
  isString,
  type Column,
  type ColumnType,
  type TypeOf,
} from '../../src/schema/types.js';

/** A column as BigQuery's API and schema files describe it. */
export interface Field {
  name: string;
  type: string;
  mode?: string;
  fields?: Field[];
  description?: string;
  maxLength?: string;
  precision?: string;
  scale?: string;
  collation?: string;
  rangeElementType?: { type: string };
}

const SYNONYMS = new Map([
  ...['INTEGER', 'INT', 'SMALLINT', 'BIGINT', 'TINYINT', 'BYTEINT'].map((name) => [name, 'INT64'] as const),
  ['FLOAT', 'FLOAT64'],
  ['BOOLEAN', 'BOOL'],
  ['RECORD', 'STRUCT'],
  ['DECIMAL', 'NUMERIC'],
  ['BIGDECIMAL', 'BIGNUMERIC'],
]);

/** The GoogleSQL name, where the API has an older one. */
export function typeOf({ type }: Pick<Field, 'type'>): string {
  return SYNONYMS.get(type.toUpperCase()) ?? type.toUpperCase();
}

const PLAIN = new Map<string, ColumnType>([
  ['INT64', BIGINT],
  ['FLOAT64', DOUBLE],
  ['BOOL', BOOLEAN],
  ['STRING', { kind: 'text' }],
  ['BYTES', { kind: 'binary' }],
  ['NUMERIC', { kind: 'decimal', precision: 38, scale: 9 }],
  ['BIGNUMERIC', { kind: 'decimal', precision: 76, scale: 38 }],
  ['DATE', { kind: 'date' }],
  ['TIME', { kind: 'time', precision: 6, zoned: false }],
  ['DATETIME', { kind: 'timestamp', precision: 6, zoned: false }],
  ['TIMESTAMP', { kind: 'timestamp', precision: 6, zoned: true }],
  ['INTERVAL', { kind: 'interval' }],
  ['JSON', { kind: 'json' }],
  ['GEOGRAPHY', { kind: 'native', name: 'geography' }],
]);

export const TYPE_NAMES = [...PLAIN.keys(), 'STRUCT', 'RANGE'];

/** A range has the same values as PostgreSQL's range of that element. */
const RANGES = [
  ['DATE', 'daterange'],
  ['DATETIME', 'tsrange'],
  ['TIMESTAMP', 'tstzrange'],
] as const;

function elementType(field: Field): ColumnType {
  const name = typeOf(field);
  const fields = (field.fields ?? []).map((inner) => ({ name: inner.name, type: fromBigQuery(inner).type }));
  if (name === 'STRUCT') return { kind: 'struct', fields };
  const range = RANGES.find(([element]) => name === 'RANGE' && element === field.rangeElementType?.type);
  const type = PLAIN.get(name) ?? { kind: 'native', name: range?.[1] ?? name.toLowerCase() };
  if (type.kind === 'decimal' && field.precision)
    return { kind: 'decimal', precision: Number(field.precision), scale: Number(field.scale ?? 0) };
  return isString(type) && field.maxLength ? { kind: type.kind, length: Number(field.maxLength) } : type;
}

export function declaredType(field: Field): string {
  const name = typeOf(field);
  const sizes = [field.maxLength, field.precision, field.scale].filter(Boolean).join(', ');
  const element =
    name + (sizes && `(${sizes})`) + (name === 'RANGE' ? `<${field.rangeElementType?.type}>` : '');
  return field.mode === 'REPEATED' ? `ARRAY<${element}>` : element;
}

export function fromBigQuery(field: Field): Column {
  const element = elementType(field);
  return {
    name: field.name,
    type: field.mode === 'REPEATED' ? { kind: 'list', element } : element,
    declared: declaredType(field),
    nullable: (field.mode ?? 'NULLABLE') === 'NULLABLE',
    ...(field.collation && { collation: field.collation }),
  };
}

function decimalField(precision = 76, scale = precision === 76 ? 38 : 0): Omit<Field, 'name'> {
  const type = precision - scale <= 29 && scale <= 9 ? 'NUMERIC' : 'BIGNUMERIC';
  const isWidest = precision - scale >= 38 ? scale >= 38 || precision - scale > 38 : scale > 38;
  return isWidest || (precision === 38 && scale === 9)
    ? { type }
    : { type, precision: String(precision), scale: String(scale) };
}

/** BigQuery has no maps, so a map is an array of these structs. */
export function mapEntryType({ key, value }: TypeOf<'map'>): ColumnType {
  return { kind: 'struct', fields: Object.entries({ key, value }).map(([name, type]) => ({ name, type })) };
}

/** The nearest BigQuery type. An array cannot hold an array, so a record with one field `element` goes between. */
export function toBigQuery(type: ColumnType): Omit<Field, 'name'> {
  const record = (fields: { name: string; type: ColumnType }[]): Omit<Field, 'name'> => ({
    type: 'RECORD',
    fields: fields.map(({ name, type: inner }) => ({ name, ...toBigQuery(inner) })),
  });
  switch (type.kind) {
    case 'integer':
      return type.bits === 64 && !type.signed ? decimalField(20, 0) : { type: 'INTEGER' };
    case 'year':
      return { type: 'INTEGER' };
    case 'float':
      return { type: 'FLOAT' };
    case 'decimal':
      return decimalField(type.precision, type.scale);
    case 'text':
    case 'binary':
      return {
        type: type.kind === 'text' ? 'STRING' : 'BYTES',
        ...(type.length && { maxLength: String(type.length) }),
      };
    case 'time':
      return { type: type.zoned ? 'STRING' : 'TIME' };
    case 'timestamp':
      return { type: type.zoned ? 'TIMESTAMP' : 'DATETIME' };
    case 'boolean':
    case 'date':
    case 'interval':
    case 'json':
      return { type: type.kind.toUpperCase() };
    case 'uuid':
    case 'enum':
    case 'set':
      return { type: 'STRING' };
    case 'native': {
      const range = RANGES.find(([, name]) => name === type.name);
      if (range) return { type: 'RANGE', rangeElementType: { type: range[0] } };
      return { type: type.name === 'geography' ? 'GEOGRAPHY' : 'STRING' };
    }
    case 'struct':
      return record(type.fields);
    case 'map':
      return { ...toBigQuery(mapEntryType(type)), mode: 'REPEATED' };
    case 'list': {
      const element = toBigQuery(type.element);
      const boxed = element.mode === 'REPEATED' ? record([{ name: 'element', type: type.element }]) : element;
      return { ...boxed, mode: 'REPEATED' };
    }
  }
}

export function fieldsOf(table: { schema?: { fields?: unknown[] } }): Field[] {
  return (table.schema?.fields ?? []) as Field[];
}
