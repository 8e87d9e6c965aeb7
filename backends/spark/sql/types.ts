// Maps keytwin's column types to Spark SQL types. ../reader/types.ts converts the other way.
import { heldDigits } from '../../../src/engines/lowering/representation.js';
import { signedBits, type ColumnType } from '../../../src/schema/types.js';
import { identifier } from './quote.js';

const INTEGERS = new Map([
  [8, 'TINYINT'],
  [16, 'SMALLINT'],
  [32, 'INT'],
  [64, 'BIGINT'],
]);

/** A type that Spark lacks, such as UUID or TIME, is held as text in DuckDB's format. */
export function toSpark(type: ColumnType): string {
  switch (type.kind) {
    case 'integer':
      return INTEGERS.get(signedBits(type)) ?? 'DECIMAL(20,0)';
    case 'year':
      return 'SMALLINT';
    case 'decimal': {
      const { precision, scale } = heldDigits(type);
      return `DECIMAL(${precision},${scale})`;
    }
    case 'float':
      return type.bits === 32 ? 'FLOAT' : 'DOUBLE';
    case 'text':
    case 'enum':
    case 'set':
    case 'native':
    case 'uuid':
    case 'json':
    case 'time':
      return 'STRING';
    case 'timestamp':
      return type.zoned ? 'TIMESTAMP_LTZ' : 'TIMESTAMP_NTZ';
    case 'interval':
      return 'INTERVAL DAY TO SECOND';
    case 'list':
      return `ARRAY<${toSpark(type.element)}>`;
    case 'map':
      return `MAP<${toSpark(type.key)}, ${toSpark(type.value)}>`;
    case 'struct':
      return `STRUCT<${type.fields.map((f) => `${identifier(f.name)}: ${toSpark(f.type)}`).join(', ')}>`;
    case 'boolean':
    case 'binary':
    case 'date':
      return type.kind.toUpperCase();
  }
}
