// Derives the Avro schema for a table from its column types, for Avro files and messages that have no schema from the
// user.
import { signedBits, type ColumnType, type Column } from '../schema/types.js';

/** Turns a name into one that Avro allows, of ASCII letters, digits and underscores, and that is not taken yet. */
function validName(name: string, taken: Set<string>): string {
  let valid = name.replace(/\W/g, '_').replace(/^(?=\d|__proto__$)/, '_');
  while (taken.has(valid)) valid += '_';
  taken.add(valid);
  return valid;
}

function decimal(precision: number, scale: number): object {
  return { type: 'bytes', logicalType: 'decimal', precision, scale };
}

function typeFor(type: ColumnType, name: string, records: Set<string>): unknown {
  switch (type.kind) {
    case 'boolean':
      return 'boolean';
    case 'year':
      return 'int';
    case 'integer':
      return signedBits(type) > 64 ? decimal(20, 0) : signedBits(type) > 32 ? 'long' : 'int';
    case 'float':
      return type.bits === 32 ? 'float' : 'double';
    case 'decimal':
      return type.precision === undefined ? decimal(38, 9) : decimal(type.precision, type.scale ?? 0);
    case 'binary':
      return 'bytes';
    case 'uuid':
      return { type: 'string', logicalType: 'uuid' };
    case 'date':
      return { type: 'int', logicalType: 'date' };
    case 'time':
      return type.zoned ? 'string' : { type: 'long', logicalType: 'time-micros' };
    case 'timestamp': {
      const unit = type.precision > 6 && !type.zoned ? 'nanos' : 'micros';
      return { type: 'long', logicalType: `${type.zoned ? '' : 'local-'}timestamp-${unit}` };
    }
    // BigQuery reads `sqlType`, and other readers ignore it.
    case 'json':
      return { type: 'string', sqlType: 'JSON' };
    case 'native':
      return type.name === 'geography' ? { type: 'string', sqlType: 'GEOGRAPHY' } : 'string';
    case 'text':
    case 'enum':
    case 'set':
    case 'interval':
      return 'string';
    case 'list':
    case 'map': {
      const item = typeFor(type.kind === 'list' ? type.element : type.value, name, records);
      const held = type.holdsNulls ? ['null', item] : item;
      return type.kind === 'list' ? { type: 'array', items: held } : { type: 'map', values: held };
    }
    case 'struct':
      return deriveSchema(
        name,
        type.fields.map((field) => ({ ...field, nullable: true })),
        records,
      );
  }
}

/** Returns the schema, with logical types. A field whose name had to change has the original as `sourceName`. */
export function deriveSchema(
  table: string,
  columns: Column[],
  // These are the names that are taken. A record may not have the name of a primitive type.
  records = new Set(['null', 'boolean', 'int', 'long', 'float', 'double', 'bytes', 'string']),
): object {
  const isValid = (name: string): boolean => validName(name, new Set()) === name;
  const taken = new Set(columns.map(({ name }) => name).filter(isValid));
  return {
    type: 'record',
    name: validName(table, records),
    fields: columns.map(({ name, type, nullable }) => {
      const inner = typeFor(type, `${table}_${name}`, records);
      return {
        ...(isValid(name) ? { name } : { name: validName(name, taken), sourceName: name }),
        ...(nullable ? { type: ['null', inner], default: null } : { type: inner }),
      };
    }),
  };
}
