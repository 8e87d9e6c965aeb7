// The table of SQL type names that keytwin understands in any dialect, and the building blocks with which a dialect
// lists the names that it uses differently.
import type { TypeConstructor } from '../../src/backend/ddl-dialect.js';
import { BIGINT, BOOLEAN, DOUBLE, hasTimeOfDay, type ColumnType } from '../../src/schema/types.js';

/** Builds a table of type names. Each key holds one or more names, separated by commas. */
export function typeNames(
  entries: Record<string, TypeConstructor | ColumnType>,
): Map<string, TypeConstructor> {
  return new Map(
    Object.entries(entries).flatMap(([names, type]) =>
      names.split(/,\s*/).map((name) => [name, typeof type === 'function' ? type : () => type] as const),
    ),
  );
}

/**
 * Returns a regular expression for a column of one of these types, by which a dialect can be recognised. The type must
 * follow a name, so that a column called `serial` does not match.
 */
export const columnOfType = (names: string): string =>
  `[(,] ?(?!key |index )(\\w+|["\x60[][^"\x60\\]]{1,200}["\x60\\]]) (${names})\\b(?! ?\\.)`;

export const integer = (bits: number, signed = true): ColumnType => ({ kind: 'integer', bits, signed });
const FLOAT: ColumnType = { kind: 'float', bits: 32 };

/** The standard's FLOAT(bits), which is a double unless it has 24 bits or fewer. */
export const float = (bits = 53): ColumnType => (bits > 24 ? DOUBLE : FLOAT);

export function decimal(bare: { precision?: number; scale?: number }): TypeConstructor {
  return (precision, scale = 0) => ({
    kind: 'decimal',
    ...(precision === undefined ? bare : { precision, scale }),
  });
}

export function string(kind: 'text' | 'binary', fixed = false, bare?: number): TypeConstructor {
  return (length = bare) => ({ kind, ...(length !== undefined && { length }), ...(fixed && { fixed }) });
}

export function clock(kind: 'time' | 'timestamp', zoned: boolean, bare = 6): TypeConstructor {
  return (precision = bare) => ({ kind, precision, zoned });
}

export function native(name: string, length?: number): ColumnType {
  return { kind: 'native', name, ...(length !== undefined && { length }) };
}

function natives(names: string, prefix = ''): Record<string, ColumnType> {
  return Object.fromEntries(names.split(/\s+/).map((name) => [name, native(prefix + name)]));
}

export const SPATIAL_TYPES = natives(
  'geometry point linestring polygon multipoint multilinestring multipolygon geometrycollection',
  'wkt:',
);

/**
 * The usual meaning of each type name. Order matters, because the first of several equally close names is suggested.
 */
export const TYPE_NAMES = typeNames({
  'string, text, varchar, nvarchar, varchar2, nvarchar2, character varying, char varying': string('text'),
  'long, bigint, int64, int8, bigserial, serial8': BIGINT,
  'int, integer, int32, int4, serial, serial4': integer(32),
  'double, double precision, float64, float8, binary_double': DOUBLE,
  'float, real, float32, float4, binary_float': (bits = 24, scale) =>
    bits > 24 && scale === undefined ? DOUBLE : FLOAT,
  'decimal, numeric, dec, number': decimal({ precision: 38, scale: 9 }),
  'boolean, bool': BOOLEAN,
  date: { kind: 'date' },
  'timestamp, datetime, timestamp_ntz, datetime2': clock('timestamp', false),
  'timestamptz, timestamp_ltz, timestamp_tz, datetimeoffset': clock('timestamp', true),
  time: clock('time', false),
  uuid: { kind: 'uuid' },
  'json, jsonb, variant, object': { kind: 'json' },
  'bytes, blob, bytea, varbinary, binary varying, mediumblob, longblob': string('binary'),
  binary: (length) => string('binary', length !== undefined)(length),
  'short, smallint, int16, int2, smallserial, serial2': integer(16),
  'byte, tinyint, int1, byteint': integer(8),
  'mediumint, int24, int3': integer(24),
  utinyint: integer(8, false),
  usmallint: integer(16, false),
  'uint, uinteger, oid': integer(32, false),
  'ulong, ubigint': integer(64, false),
  ...Object.fromEntries(Array.from({ length: 64 }, (_, i) => [`uint${i + 1}`, integer(i + 1, false)])),
  'unsigned big int': integer(64, false),
  'hugeint, int128': { kind: 'decimal', precision: 38, scale: 0 },
  'bignumeric, bigdecimal': decimal({ precision: 76, scale: 38 }),
  money: { kind: 'decimal', precision: 18, scale: 2 },
  'char, character, nchar, national char, national character': string('text', true, 1),
  bpchar: string('text', true),
  'national varchar, national character varying, varying character, mediumtext, longtext, ntext, clob, citext':
    string('text'),
  tinytext: { kind: 'text', length: 255 },
  tinyblob: { kind: 'binary', length: 255 },
  uniqueidentifier: { kind: 'uuid' },
  timetz: clock('time', true),
  timestamp_s: clock('timestamp', false, 0),
  timestamp_ms: clock('timestamp', false, 3),
  timestamp_ns: clock('timestamp', false, 9),
  interval: { kind: 'interval' },
  year: { kind: 'year' },
  bit: (length = 1) => native('bit', length),
  'varbit, bit varying': (length) => native('varbit', length),
  ...SPATIAL_TYPES,
  geomcollection: native('wkt:geometrycollection'),
  ...natives(`geography inet cidr inet4 inet6 macaddr macaddr8 xml tsvector tsquery pg_lsn jsonpath xid xid8 cid tid
    pg_snapshot txid_snapshot refcursor aclitem regclass regcollation regconfig regdictionary regnamespace regoper
    regoperator regproc regprocedure regrole regtype point line lseg box path polygon circle
    int4range int8range numrange daterange tsrange tstzrange
    int4multirange int8multirange nummultirange datemultirange tsmultirange tstzmultirange hstore ltree`),
});

/** If the type cannot exist, returns the reason as the rest of a sentence that starts with the column's name. */
export function typeError(type: ColumnType): string | undefined {
  if (type.kind === 'decimal') {
    const { precision = 1, scale = 0 } = type;
    if (precision < Math.max(1, scale) || precision > 1000)
      return 'has an impossible precision. Make it at least its scale, and from 1 to 1000.';
  }
  if (hasTimeOfDay(type) && type.precision > 9) return 'has too many digits after the second. Give 0 to 9.';
  if (type.kind === 'integer' && (type.bits < 1 || type.bits > 64))
    return 'has an impossible width. Give 1 to 64 bits.';
  return undefined;
}
