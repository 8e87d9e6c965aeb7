// Maps the column types of MySQL and MariaDB to keytwin's portable ColumnType when a source is read, and back when
// a twin's tables are created.

import { DOUBLE, type ColumnType } from '../../src/schema/types.js';

const INTEGER_BITS = new Map([
  ['tinyint', 8],
  ['smallint', 16],
  ['mediumint', 24],
  ['int', 32],
  ['bigint', 64],
]);

// prettier-ignore
const SPATIAL = new Set([
  'geometry', 'point', 'linestring', 'polygon', 'multipoint', 'multilinestring', 'multipolygon',
  'geometrycollection',
]);

/** Keeps MySQL's `point` and `polygon` apart from PostgreSQL's, whose values have another text format. */
const SPATIAL_PREFIX = 'wkt:';

export function isSpatial(type: ColumnType): boolean {
  return type.kind === 'native' && type.name.startsWith(SPATIAL_PREFIX);
}

const LABEL_ESCAPES: Record<string, string> = { n: '\n', r: '\r', 0: '\0' };

function labelsIn(declared: string): string[] {
  return [...declared.matchAll(/'((?:[^'\\]|''|\\.)*)'/gs)].map(([, label = '']) =>
    label.replace(/''|\\(.)/gs, (_, escaped?: string) => LABEL_ESCAPES[escaped ?? ''] ?? escaped ?? "'"),
  );
}

/** The portable type of a column type as `SHOW COLUMNS` prints it. */
export function fromMysql(declared: string): ColumnType {
  const [, name = '', first, second] = /^(\w+)(?:\((\d+)(?:,(\d+))?\))?/.exec(declared) ?? [];
  const size = first === undefined ? undefined : Number(first);
  const bits = INTEGER_BITS.get(name);
  if (bits !== undefined) return { kind: 'integer', bits, signed: !declared.includes('unsigned') };
  // FLOAT(7,2) rounds to its scale and keeps to its precision, as a decimal does.
  if (second !== undefined) return { kind: 'decimal', precision: size, scale: Number(second) };
  if (name.endsWith('text')) return name === 'tinytext' ? { kind: 'text', length: 255 } : { kind: 'text' };
  if (name.endsWith('blob'))
    return name === 'tinyblob' ? { kind: 'binary', length: 255 } : { kind: 'binary' };
  switch (name) {
    case 'bit':
      return { kind: 'integer', bits: size ?? 1, signed: false };
    case 'float':
      return { kind: 'float', bits: 32 };
    case 'double':
      return DOUBLE;
    case 'char':
    case 'varchar':
      return { kind: 'text', length: size, ...(name === 'char' && { fixed: true }) };
    case 'binary':
    case 'varbinary':
      return { kind: 'binary', length: size, ...(name === 'binary' && { fixed: true }) };
    case 'time':
      return { kind: 'time', precision: size ?? 0, zoned: false };
    case 'datetime':
      return { kind: 'timestamp', precision: size ?? 0, zoned: false };
    case 'timestamp':
      return { kind: 'timestamp', precision: size ?? 0, zoned: true, lastYear: 2037 };
    case 'enum':
    case 'set':
      return { kind: name, labels: labelsIn(declared) };
    case 'year':
    case 'date':
    case 'json':
    case 'uuid':
      return { kind: name };
    case 'geomcollection':
      return { kind: 'native', name: `${SPATIAL_PREFIX}geometrycollection` };
    default:
      return { kind: 'native', name: SPATIAL.has(name) ? SPATIAL_PREFIX + name : name };
  }
}

// A manifest is untrusted input, so its declared type goes into DDL only if it matches this list of built-in types.
const PLAIN_TYPE = new RegExp(
  '^((tiny|small|medium|big)?int|decimal|float|double|bit|(var)?char|(var)?binary|' +
    '(tiny|medium|long)?(text|blob)|date|time|datetime|timestamp|year|json)' +
    '(\\(\\d{1,5}(,\\d{1,2})?\\))?( unsigned)?( zerofill)?$',
);

export function isPlainMysqlType(declared: string): boolean {
  return PLAIN_TYPE.test(declared);
}

/** Longer columns become TEXT or BLOB, which do not count towards MySQL's 64 KB row. */
export const LONGEST_INLINE = 768;

/** The nearest MySQL type. `literal` quotes a label. */
export function toMysql(type: ColumnType, literal: (text: string) => string): string {
  switch (type.kind) {
    case 'integer': {
      const [name] = [...INTEGER_BITS].find(([, bits]) => bits >= type.bits) ?? ['bigint'];
      return type.signed ? name : `${name} unsigned`;
    }
    case 'decimal':
      return `decimal(${Math.min(type.precision ?? 65, 65)},${Math.min(type.scale ?? 30, 30)})`;
    case 'float':
      return type.bits === 32 ? 'float' : 'double';
    case 'text':
    case 'binary': {
      const [inline, long] = type.kind === 'text' ? ['char', 'longtext'] : ['binary', 'longblob'];
      if (type.length === undefined || type.length > LONGEST_INLINE) return long;
      return `${type.fixed && type.length <= 255 ? '' : 'var'}${inline}(${type.length})`;
    }
    case 'uuid':
      return 'char(36)';
    case 'time':
      return `time(${Math.min(type.precision, 6)})`;
    case 'timestamp':
      return `datetime(${Math.min(type.precision, 6)})`;
    case 'interval':
      return 'varchar(40)';
    case 'enum':
    case 'set':
      return `${type.kind}(${type.labels.map(literal).join(',')})`;
    case 'native': {
      const name = type.name.slice(SPATIAL_PREFIX.length);
      return isSpatial(type) && SPATIAL.has(name) ? name : 'longtext';
    }
    case 'json':
    case 'list':
    case 'map':
    case 'struct':
      return 'json';
    case 'boolean':
    case 'year':
    case 'date':
      return type.kind;
  }
}
