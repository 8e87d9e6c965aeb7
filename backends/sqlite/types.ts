// Maps between SQLite's declared types and keytwin's. SQLite lets any column hold any value, so a declared type is only
// a first guess, and a column gets the first type that all its values fit. For example, a DATETIME column is a
// timestamp if it holds text such as '2024-03-01 10:00:00', and an integer if it holds Unix times.
import { BIGINT, BINARY, BOOLEAN, DOUBLE, TEXT, type ColumnType } from '../../src/schema/types.js';

/** A type, with SQL for whether a value that is not NULL fits it. */
export interface Candidate {
  type: ColumnType;
  fits: (value: string) => string;
}

/** A double holds any decimal of so many digits, and SQLite stores decimals as doubles. */
export const EXACT_DIGITS = 15;

const stored = (type: ColumnType, storageClass: string, test?: Candidate['fits']): Candidate => ({
  type,
  fits: (value) =>
    `CASE WHEN typeof(${value}) = '${storageClass}' THEN ${test?.(value) ?? 'TRUE'} ELSE FALSE END`,
});

const isNumber = (value: string): string => `typeof(${value}) IN ('integer', 'real')`;

/** SQL for whether text is `HH:MM:SS`, with a fraction of up to six digits. */
const isTime = (text: string): string =>
  `(${text} GLOB '[012][0-9]:[0-5][0-9]:[0-5][0-9]*' AND substr(${text}, 1, 2) < '24' AND length(${text}) <= 15 AND
    (length(${text}) = 8 OR (substr(${text}, 9) GLOB '.[0-9]*' AND substr(${text}, 10) NOT GLOB '*[^0-9]*')))`;

/** The modifier makes `date` turn February 30 into a day of March, which then differs from the text. */
const isDate = (text: string): string => `(date(${text}, '+0 days') IS ${text} AND ${text} >= '0001-')`;

const isTimestamp = (text: string): string =>
  `(${isDate(`substr(${text}, 1, 10)`)} AND substr(${text}, 11, 1) IN (' ', 'T') AND ${isTime(`substr(${text}, 12)`)})`;

const UUID_PATTERN = [8, 4, 4, 4, 12].map((digits) => '[0-9a-f]'.repeat(digits)).join('-');

const INTEGER = stored(BIGINT, 'integer');
const ANY_TEXT = stored(TEXT, 'text');
const BYTES = stored(BINARY, 'blob');
const DATE = stored({ kind: 'date' }, 'text', isDate);
const TIMESTAMPS = [
  stored({ kind: 'timestamp', precision: 6, zoned: false }, 'text', isTimestamp),
  stored(
    { kind: 'timestamp', precision: 6, zoned: true },
    'text',
    (value) => `${value} GLOB '*[0-9]Z' AND ${isTimestamp(`rtrim(${value}, 'Z')`)}`,
  ),
];
const FLOAT: Candidate = {
  type: DOUBLE,
  fits: (value) => `${isNumber(value)} AND ${value} = CAST(${value} AS REAL)`,
};

/** The types that a declaration asks for. The patterns are tried in order, as SQLite tries its rules of type affinity. */
function declaredCandidates(declared: string): Candidate[] {
  const [first, second = 0] = (declared.match(/\d+(?=[^(]*\))/g) ?? []).map(Number);
  const decimal: Candidate = {
    type: { kind: 'decimal', precision: first, scale: second },
    fits: (value) =>
      `${isNumber(value)} AND round(${value}, ${second}) = ${value} AND ${value} < 1e${Number(first) - second} AND ${value} > -1e${Number(first) - second}`,
  };
  const isSized = first !== undefined && first > 0 && first < 2 ** 30;
  const rules: [RegExp, Candidate[]][] = [
    [/int/i, [INTEGER]],
    [
      /char|clob|text/i,
      [
        isSized
          ? stored({ kind: 'text', length: first }, 'text', (value) => `length(${value}) <= ${first}`)
          : ANY_TEXT,
      ],
    ],
    [/blob/i, [BYTES]],
    [/real|floa|doub/i, [FLOAT]],
    [/^(numeric|decimal)/i, isSized && first <= 38 && second <= first ? [decimal] : [INTEGER, FLOAT]],
    [/^bool/i, [stored(BOOLEAN, 'integer', (value) => `${value} IN (0, 1)`)]],
    [/^date$/i, [DATE, ...TIMESTAMPS]],
    [/^(datetime|timestamp)/i, [...TIMESTAMPS, DATE]],
    [/^time\b/i, [stored({ kind: 'time', precision: 6, zoned: false }, 'text', isTime)]],
    [/^uuid$/i, [stored({ kind: 'uuid' }, 'text', (value) => `${value} GLOB '${UUID_PATTERN}'`)]],
    [/^jsonb?$/i, [stored({ kind: 'json' }, 'text', (value) => `json_valid(${value})`)]],
  ];
  return rules.find(([pattern]) => pattern.test(declared))?.[1] ?? [];
}

/** The types to try for a column, in order. The first `declaredCount` of them agree with its declaration. */
export function candidatesFor(declared: string): { candidates: Candidate[]; declaredCount: number } {
  const own = declaredCandidates(declared);
  return { candidates: [...own, ANY_TEXT, INTEGER, FLOAT, BYTES], declaredCount: own.length };
}

/** Whether a type has numbers that SQLite would round, since they are neither 64-bit integers nor doubles. */
export function isTooWide(type: ColumnType): boolean {
  if (type.kind === 'integer') return type.bits > (type.signed ? 64 : 63);
  return type.kind === 'decimal' && (type.precision ?? Infinity) > EXACT_DIGITS;
}

/** The declaration that gives a type the right affinity, and that `candidatesFor` reads back as that type. */
export function typeName(type: ColumnType): string {
  switch (type.kind) {
    case 'boolean':
    case 'date':
    case 'uuid':
      return type.kind.toUpperCase();
    case 'integer':
    case 'year':
      return 'INTEGER';
    case 'decimal':
      return type.precision === undefined ? 'NUMERIC' : `NUMERIC(${type.precision},${type.scale ?? 0})`;
    case 'float':
      return 'REAL';
    case 'text':
      return type.length === undefined ? 'TEXT' : `VARCHAR(${type.length})`;
    case 'binary':
      return 'BLOB';
    case 'time':
      return type.zoned ? 'TEXT' : 'TIME';
    case 'timestamp':
      return 'DATETIME';
    // A column declared as JSON would turn the document 1.0 into the number 1.
    case 'json':
    case 'interval':
    case 'enum':
    case 'set':
    case 'native':
    case 'list':
    case 'map':
    case 'struct':
      return 'TEXT';
  }
}
