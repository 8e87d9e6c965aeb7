// Parses an Avro schema, from a file's header or from the user, into keytwin's column types and an avsc codec that
// reads and writes its records.
import avro from 'avsc';
import { z } from 'zod';
import { InputError, messageOf } from '../errors/input-error.js';
import { BIGINT, BINARY, BOOLEAN, DOUBLE, TEXT, type ColumnType } from '../schema/types.js';

/** One type in an Avro schema, and what its values mean. */
export interface AvroType {
  type: ColumnType;
  nullable: boolean;
  /** The primitive or complex type that holds the values. */
  base: string;
  logical?: string;
  size?: number;
  /** The BigQuery type that a string holds. */
  sqlType?: string;
  /** An array's items, or a map's values. */
  inner?: AvroType;
  fields?: AvroField[];
}

export interface AvroField extends AvroType {
  name: string;
  /** The column's own name, which Avro's rules may not allow. */
  sourceName: string;
  hasDefault: boolean;
  doc?: string;
}

export interface AvroSchema {
  json: string;
  codec: avro.Type;
  fields: AvroField[];
}

const PRIMITIVES = new Map<string, ColumnType>([
  ['boolean', BOOLEAN],
  ['int', { kind: 'integer', bits: 32, signed: true }],
  ['long', BIGINT],
  ['float', { kind: 'float', bits: 32 }],
  ['double', DOUBLE],
  ['string', TEXT],
  ['bytes', BINARY],
  ['null', TEXT],
]);

const LOGICAL = new Map<string, ColumnType>([
  ['int date', { kind: 'date' }],
  ['int time-millis', { kind: 'time', precision: 3, zoned: false }],
  ['long time-micros', { kind: 'time', precision: 6, zoned: false }],
  ['string uuid', { kind: 'uuid' }],
  // This logical type is BigQuery's own, for DATETIME.
  ['string datetime', { kind: 'timestamp', precision: 6, zoned: false }],
  ...Object.entries({ millis: 3, micros: 6, nanos: 9 }).flatMap(
    ([unit, precision]): [string, ColumnType][] => [
      [`long timestamp-${unit}`, { kind: 'timestamp', precision, zoned: true }],
      [`long local-timestamp-${unit}`, { kind: 'timestamp', precision, zoned: false }],
    ],
  ),
]);

const definition = z.looseObject({
  type: z.unknown(),
  name: z.string().optional(),
  logicalType: z.string().optional(),
  sqlType: z.string().optional(),
  precision: z.int().min(1).optional(),
  scale: z.int().min(0).optional(),
  size: z.int().optional(),
  symbols: z.array(z.string()).optional(),
  fields: z.array(z.looseObject({ name: z.string(), sourceName: z.string().optional() })).optional(),
});

/**
 * Describes one type of a schema. `named` holds the records, enums and fixed types that are complete so far, which
 * later fields may refer to by name.
 */
function describe(schema: unknown, named: Map<string, AvroType>): AvroType {
  if (Array.isArray(schema)) {
    const [only = 'null', ...others] = schema.filter((branch) => branch !== 'null') as unknown[];
    if (others.length > 0)
      throw new Error('it has a union of several types. Give each field one type, or that and null');
    return { ...describe(only, named), nullable: schema.includes('null') };
  }
  const given = definition.parse(typeof schema === 'string' ? { type: schema } : schema);
  const { type: base, logicalType: logical, precision, scale = 0, size } = given;
  if (typeof base !== 'string') return describe(base, named);
  const of = (type: ColumnType, more?: Partial<AvroType>): AvroType => {
    const described = { type, nullable: base === 'null', base, size, sqlType: given.sqlType, ...more };
    if (given.name !== undefined) named.set(given.name.replace(/^.*\./, ''), described);
    return described;
  };
  if (logical === 'decimal' && precision && (base === 'bytes' || base === 'fixed'))
    return of({ kind: 'decimal', precision, scale }, { logical });
  const meaning = LOGICAL.get(`${base} ${logical}`);
  if (meaning) return of(meaning, { logical });
  if (base === 'string' && given.sqlType === 'JSON') return of({ kind: 'json' });
  if (base === 'fixed') return of({ kind: 'binary', length: size, fixed: true });
  if (base === 'enum') return of({ kind: 'enum', labels: given.symbols ?? [] });
  if (base === 'array' || base === 'map') {
    const inner = describe(base === 'array' ? given.items : given.values, named);
    if (base === 'array') return of({ kind: 'list', element: inner.type }, { inner });
    return of({ kind: 'map', key: TEXT, value: inner.type }, { inner });
  }
  if (base === 'record') {
    const fields = (given.fields ?? []).map((field) => ({
      ...describe(field.type, named),
      name: field.name,
      sourceName: field.sourceName ?? field.name,
      hasDefault: 'default' in field,
      doc: typeof field.doc === 'string' ? field.doc : undefined,
    }));
    const members = fields.map(({ sourceName, type }) => ({ name: sourceName, type }));
    return of({ kind: 'struct', fields: members }, { fields });
  }
  const primitive = PRIMITIVES.get(base);
  const earlier = primitive ? of(primitive) : named.get(base.replace(/^.*\./, ''));
  if (earlier === undefined) throw new Error(`the record ${base} contains itself. Give it a fixed depth`);
  return earlier;
}

/** One buffer serves all values, since avsc has encoded each before it asks for the next. */
const LONG_BYTES = new DataView(new ArrayBuffer(8));
const LONG_BUFFER = Buffer.from(LONG_BYTES.buffer);

/** Reads and writes a long as a bigint. avsc's own long is a JavaScript number, which holds only 53 bits. */
const LONG = avro.types.LongType.__with({
  fromBuffer: (bytes: Buffer) => bytes.readBigInt64LE(),
  toBuffer(value: bigint) {
    LONG_BYTES.setBigInt64(0, value, true);
    return LONG_BUFFER;
  },
  fromJSON: BigInt,
  toJSON: Number,
  isValid: (value: unknown) => typeof value === 'bigint',
  compare: (a: bigint, b: bigint) => Number(a > b) - Number(a < b),
});

function isLong(schema: unknown): boolean {
  return schema === 'long' || (schema as { type?: unknown } | null)?.type === 'long';
}

/**
 * A copy of a schema with no default in any field or enum. Reading a file by its own schema uses none, and many writers
 * allow defaults that avsc refuses, such as null for `["float", "null"]`.
 */
export function withoutDefaults(schema: unknown): unknown {
  if (Array.isArray(schema)) return schema.map(withoutDefaults);
  if (typeof schema !== 'object' || schema === null) return schema;
  const members = Object.entries(schema).filter(([key]) => key !== 'default');
  return Object.fromEntries(members.map(([key, member]) => [key, withoutDefaults(member)]));
}

export function parseAvroSchema(schema: unknown, name: string): AvroSchema {
  try {
    const codec = avro.Type.forSchema(schema as avro.Schema, {
      typeHook: (inner) => (isLong(inner) ? LONG : undefined),
      wrapUnions: false,
    });
    const { fields = [] } = describe(schema, new Map());
    if (fields.length === 0)
      throw new Error('it is not a record with fields. Give {"type": "record", "name": …, "fields": […]}');
    return { json: JSON.stringify(schema), codec, fields };
  } catch (error) {
    // After the cause, avsc's message quotes the whole definition, which is cut off here.
    const cause =
      error instanceof z.ZodError
        ? `${error.issues[0]?.path.join('.')} is not valid`
        : messageOf(error).replace(/: [[{].*/s, '');
    throw new InputError(`${name} is not an Avro schema that keytwin can use: ${cause}.`);
  }
}
