// Detects the dialect of a DDL script. The candidates are the dialects that the backends supply, and those defined
// here for systems whose schemas keytwin reads but that have no column types of their own in a manifest.
import type { DdlDialect } from '../../../src/backend/ddl-dialect.js';
import { allBackends } from '../../../src/backend/lookup.js';
import { BIGINT, BINARY, DOUBLE, TEXT, type ColumnType } from '../../../src/schema/types.js';
import { DOLLAR_QUOTE, STANDARD_QUOTES } from '../../../src/sql/lexer.js';
import { columnOfType, typeNames } from '../type-names.js';

/** Standard SQL with DuckDB's types. A script is read in this dialect if nothing marks it as another. */
const STANDARD: DdlDialect = {
  system: 'file',
  lexicalRules: { quotes: [DOLLAR_QUOTE, ...STANDARD_QUOTES] },
  markers: { 80: [columnOfType('hugeint|u(tiny|small|big)int|uinteger|struct|map')] },
};

export const SPARK: DdlDialect = {
  system: 'file',
  lexicalRules: { hasEscapes: true },
  markers: {
    20: ['\\) ?using (delta|parquet|orc|iceberg|csv|json)\\b|\\b(stored as|partitioned by|tblproperties)\\b'],
    70: [columnOfType('string'), '\\b(array|map|struct) ?<'],
  },
};

const SNOWFLAKE: DdlDialect = {
  system: 'file',
  lexicalRules: { ...STANDARD.lexicalRules, hasEscapes: true },
  markers: {
    50: [columnOfType('variant|number|timestamp_(ltz|tz)'), '\\btransient table\\b|\\bvarchar\\(16777216\\)'],
  },
  ownTypes: typeNames({
    'int, integer, smallint, tinyint, byteint': BIGINT,
    // Snowflake prints each of its integer types as NUMBER(38,0).
    'number, numeric, decimal': (precision = 38, scale = 0) =>
      precision === 38 && scale === 0 ? BIGINT : { kind: 'decimal', precision, scale },
    'float, float4, real': DOUBLE,
    array: { kind: 'json' },
  }),
};

/** SQLite accepts any name as a type. The first of these patterns that the name matches gives its type affinity. */
const AFFINITIES: [RegExp, ColumnType][] = [
  [/int/, BIGINT],
  [/char|clob|text|any/, TEXT],
  [/blob/, BINARY],
  [/real|floa|doub/, DOUBLE],
];

const SQLITE: DdlDialect = {
  system: 'file',
  lexicalRules: { quotes: [...STANDARD_QUOTES, { kind: 'name', open: /\[(?!\d*\])/y, close: ']' }] },
  markers: {
    60: [
      '\\b(autoincrement\\b|pragma \\w|without rowid\\b|table (if not exists )?\\[|sqlite_)|\\) ?strict\\b',
    ],
  },
  isLoose: true,
  ownTypes: typeNames({ 'int, integer': BIGINT, 'float, real': DOUBLE }),
  fallbackType: (name) => AFFINITIES.find(([pattern]) => pattern.test(name))?.[1],
};

/**
 * Returns the script in lower case, without comments, strings and INSERT lines. The result is only approximate, because
 * the rules for quotes are not known until the dialect is.
 */
export function codeIn(text: string): string {
  return text
    .replace(/'[^'\n]*'|--.*|^[ \t]*#.*|^insert .*|\/\*(?!!)[^]*?(?:\*\/|$(?![^]))/gim, ' ')
    .replace(/\s+/g, ' ')
    .toLowerCase();
}

/** `code` is the result of `codeIn(text)`. */
export async function detectDialect(text: string, code: string): Promise<DdlDialect> {
  const supplied = await Promise.all(allBackends().flatMap(({ syntax }) => syntax?.ddlDialect?.() ?? []));
  const dialects = [...supplied, SPARK, SNOWFLAKE, SQLITE, STANDARD];
  const marked = dialects
    .flatMap((dialect) =>
      Object.entries(dialect.markers).map(([rank, markers]) => ({ dialect, rank, markers })),
    )
    .sort((a, b) => Number(a.rank) - Number(b.rank))
    .find(({ markers }) => new RegExp(markers.join('|')).test(code));
  return dialects.find(({ banner }) => banner?.test(text.slice(0, 1000))) ?? marked?.dialect ?? STANDARD;
}
