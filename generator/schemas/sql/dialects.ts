import { fromMysql } from '../../../backends/mysql/types.js';
import { BIGINT, BINARY, DOUBLE, TEXT, type ColumnType, type System } from '../../../src/schema/types.js';
import type { TypeNames } from '../scalar-parser.js';
import type { Spelling } from '../../../src/sql/lexer.js';
import { clock, decimal, integer, MYSQL_SHAPES, native, string, typeNames } from '../type-names.js';

export interface Dialect extends Spelling, Omit<TypeNames, 'defined'> {
  system: System;
  /** Whether a name without quotes stands for its lower case. */
  foldsNames?: boolean;
  /** Whether a column may have no type. */
  isLoose?: boolean;
}

const EXTENSION_TYPES = [
  'vector',
  'halfvec',
  'sparsevec',
  'cube',
  'earth',
  'lquery',
  'raster',
  'isbn',
  'seg',
];

/** SQLite takes any name for a type, and goes by the first of these that it holds. */
const AFFINITIES: [RegExp, ColumnType][] = [
  [/int/, BIGINT],
  [/char|clob|text|any/, TEXT],
  [/blob/, BINARY],
  [/real|floa|doub/, DOUBLE],
];

const float: (bits?: number) => ColumnType = (bits = 53) => ({ kind: 'float', bits: bits > 24 ? 64 : 32 });

export const STANDARD: Dialect = { system: 'file', hasDollarQuotes: true };
export const SPARK: Dialect = { system: 'file', hasEscapes: true };

export const POSTGRES: Dialect = {
  system: 'postgres',
  foldsNames: true,
  hasDollarQuotes: true,
  hasNestedComments: true,
  hasFlatArrays: true,
  own: typeNames({
    float,
    'numeric, decimal, dec': decimal({}),
    name: { kind: 'text', length: 63 },
    geometry: native('geometry'),
  }),
  other: (name, isQualified) => (isQualified || EXTENSION_TYPES.includes(name) ? native(name) : undefined),
};

export const MYSQL: Dialect = {
  system: 'mysql',
  hasEscapes: true,
  hasHashComments: true,
  hasLiveComments: true,
  own: typeNames({
    ...MYSQL_SHAPES,
    ...Object.fromEntries(
      ['time', 'datetime', 'timestamp', 'bit'].map((name) => [
        name,
        (size?: number) => fromMysql(size === undefined ? name : `${name}(${size})`),
      ]),
    ),
    'decimal, numeric, dec, fixed': decimal({ precision: 10, scale: 0 }),
    float: (size = 24, scale) => (scale === undefined ? float(size) : decimal({})(size, scale)),
    'double, double precision, real': (size, scale) =>
      scale === undefined ? DOUBLE : decimal({})(size, scale),
    binary: string('binary', true, 1),
    serial: integer(64, false),
  }),
};

export const BIGQUERY: Dialect = {
  system: 'bigquery',
  hasEscapes: true,
  hasHashComments: true,
  hasTripleQuotes: true,
  own: typeNames({
    'int, integer, smallint, tinyint, byteint': BIGINT,
    float: DOUBLE,
    timestamp: clock('timestamp', true),
  }),
};

export const SNOWFLAKE: Dialect = {
  system: 'file',
  hasEscapes: true,
  hasDollarQuotes: true,
  own: typeNames({
    'int, integer, smallint, tinyint, byteint': BIGINT,
    // Every integer type of Snowflake's is printed as NUMBER(38,0).
    'number, numeric, decimal': (precision = 38, scale = 0) =>
      precision === 38 && scale === 0 ? BIGINT : { kind: 'decimal', precision, scale },
    'float, float4, real': DOUBLE,
    array: { kind: 'json' },
  }),
};

export const SQLITE: Dialect = {
  system: 'file',
  hasBracketNames: true,
  isLoose: true,
  own: typeNames({ 'int, integer': BIGINT, 'float, real': DOUBLE }),
  other: (name) => AFFINITIES.find(([pattern]) => pattern.test(name))?.[1],
};
