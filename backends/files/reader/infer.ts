// Infers the type of a text column from all of its values. Each value is classified by its spelling (integer, date,
// uuid and so on), the spellings are ORed into a bit set, and the column gets the first type that covers the set.
// For example, `1` and `2.5` give DOUBLE, and `1` and `007` give text. The Spark reader uses the same rules.

import type { DuckDb } from '../../../src/duckdb/duckdb.js';
import { literal } from '../../../src/duckdb/quote.js';
import { BIGINT, BOOLEAN, DOUBLE, TEXT, type ColumnType } from '../../../src/schema/types.js';
import { canonicalText, INTEGER_PATTERN } from '../../../src/duckdb/canonical.js';
import type { UntypedColumn } from './scan.js';

const DAY = String.raw`[1-9]\d{3}-\d\d-\d\d`;
const CLOCK = String.raw`([01]\d|2[0-3]):[0-5]\d:[0-5]\d(\.\d{1,9})?`;
const TIMESTAMP = String.raw`${DAY}[ T](${CLOCK}|\d\d:\d\d)`;
const ZONE = String.raw`( ?UTC|Z| ?[+-]\d\d(:?\d\d)?)`;

/** What an engine needs in order to tell how a value is spelled. */
export interface SpellingSql {
  matches: (value: string, pattern: string) => string;
  fits: (value: string, type: string) => string;
  /** SQL for a timestamp's text without its fractional seconds, in a form that the engine can cast. */
  instant: (value: string) => string;
}

/** Drops the fraction, and the space before the zone that Ruby and BigQuery write and DuckDB does not accept. */
function instant(value: string): string {
  return String.raw`regexp_replace(regexp_replace(${value}, '\.\d+', ''), ' ?(UTC|Z)$| ([+-][\d:]+)$', '\2')`;
}

type SpellingTest = (value: string) => string;

/** The spellings that give a value a type. No value has two. `007`, `+5` and `1e5` have none: they are codes. */
const spellingsFor = ({ matches, fits, instant }: SpellingSql): Record<Spelling, SpellingTest> => ({
  integer: (v) => `${matches(v, INTEGER_PATTERN)} AND ${fits(v, 'BIGINT')}`,
  longInteger: (v) => `${matches(v, String.raw`-?[1-9]\d{18,37}(\.0+)?`)} AND NOT ${fits(v, 'BIGINT')}`,
  whole: (v) => `${matches(v, String.raw`-?(0|[1-9]\d*)\.0+|-0`)} AND ${fits(v, 'BIGINT')}`,
  fraction: (v) =>
    matches(
      v,
      String.raw`-?((0|[1-9]\d*)?\.\d*[1-9]\d*|[1-9]\d{38,}\.0+|(0|[1-9]\d*)(\.\d+[eE][+-]?|[eE][+-])\d{1,3})`,
    ),
  notFinite: (v) => matches(v, '(?i)nan|-?inf(inity)?'),
  boolean: (v) => `lower(${v}) IN ('true', 'false')`,
  uuid: (v) => matches(v, '(?i)[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}'),
  date: (v) => `${matches(v, DAY)} AND ${fits(v, 'DATE')}`,
  local: (v) => `${matches(v, TIMESTAMP)} AND ${fits(v, 'TIMESTAMP')}`,
  zoned: (v) => `${matches(v, TIMESTAMP + ZONE)} AND ${fits(instant(v), 'TIMESTAMP')}`,
  time: (v) => matches(v, CLOCK),
});

const SPELLINGS = spellingsFor({
  matches: (value, pattern) => `regexp_full_match(${value}, '${pattern}')`,
  fits: (value, type) => `TRY_CAST(${value} AS ${type}) IS NOT NULL`,
  instant,
});

// prettier-ignore
type Spelling =
  | 'integer' | 'longInteger' | 'whole' | 'fraction' | 'notFinite' | 'boolean' | 'uuid' | 'date' | 'local' | 'zoned' | 'time';
const NAMES = Object.keys(SPELLINGS) as Spelling[];
const bitOf = (spelling: Spelling): number => 1 << NAMES.indexOf(spelling);
const OTHER = 1 << NAMES.length;

/** A column has the first type whose spellings cover all its values. */
const TYPES: { type: ColumnType; spellings: Spelling[]; inQuotes?: boolean }[] = [
  { type: BIGINT, spellings: ['integer', 'whole'] },
  { type: { kind: 'decimal', precision: 38, scale: 0 }, spellings: ['integer', 'whole', 'longInteger'] },
  { type: DOUBLE, spellings: ['integer', 'whole', 'longInteger', 'fraction', 'notFinite'] },
  { type: BOOLEAN, spellings: ['boolean'] },
  { type: { kind: 'uuid' }, spellings: ['uuid'], inQuotes: true },
  { type: { kind: 'date' }, spellings: ['date'], inQuotes: true },
  { type: { kind: 'timestamp', precision: 6, zoned: false }, spellings: ['date', 'local'], inQuotes: true },
  {
    type: { kind: 'timestamp', precision: 6, zoned: true },
    spellings: ['date', 'local', 'zoned'],
    inQuotes: true,
  },
  { type: { kind: 'time', precision: 6, zoned: false }, spellings: ['time'], inQuotes: true },
];

export const HEAD_ROWS = 2048;

/** SQL for the bit of a value's spelling. The bits of all a column's values give its `typeFor`. */
export function spellingBit(sql: SpellingSql, value: string): string {
  const tests = spellingsFor(sql);
  const cases = NAMES.map((name) => `WHEN ${tests[name](value)} THEN ${bitOf(name)}`);
  return `CASE WHEN ${value} IS NULL THEN 0 ${cases.join(' ')} ELSE ${OTHER} END`;
}

export function typeFor(seen: number, { quoted }: Pick<UntypedColumn, 'quoted'>): ColumnType {
  const covers = (spellings: Spelling[]): boolean =>
    spellings.reduce((rest, name) => rest & ~bitOf(name), seen) === 0;
  if (seen === 0 || seen === bitOf('notFinite')) return TEXT;
  return TYPES.find(({ spellings, inQuotes }) => covers(spellings) && (inQuotes || !quoted))?.type ?? TEXT;
}

function isSurelyText(seen: number, column: Pick<UntypedColumn, 'quoted'>): boolean {
  return (seen & ~bitOf('notFinite')) !== 0 && typeFor(seen, column) === TEXT;
}

/** In a column that is not text, spaces around a value mean nothing, and a blank or a quoted null string is NULL. */
export function withoutBlanks(value: string, nullString: string | undefined): string {
  const trimmed = `CASE WHEN ${value} LIKE ' %' OR ${value} LIKE '% ' THEN trim(${value}) ELSE ${value} END`;
  return `CASE WHEN ${trimmed} NOT IN ('', ${literal(nullString ?? '')}) THEN ${trimmed} END`;
}

/** SQL for whether text is a date or a timestamp in the standard spelling. */
export function isIsoTimestamp(value: string): string {
  return `(${SPELLINGS.date(value)} OR ${SPELLINGS.local(value)} OR ${SPELLINGS.zoned(value)})`;
}

export interface InferredType {
  type: ColumnType;
  sql: string;
  /** One of its values: one that has no standard spelling, if there is any, or else a fraction. */
  example?: string;
}

/** Decides each column's type from all its values, and gives SQL for the text that spells each value. */
export async function inferTypes(
  duckdb: DuckDb,
  from: string,
  columns: UntypedColumn[],
  nullString: string | undefined,
): Promise<InferredType[]> {
  const padded = new Set<number>();
  const examples = new Map<number, string>();

  /** The bit set of spellings in each column, within the LIMIT clause `rows`. `known` has those found so far. */
  async function spellingsIn(rows: string, known: number[]): Promise<number[]> {
    const open = [...columns.entries()].filter(([i, column]) => !isSurelyText(known[i] ?? 0, column));
    if (open.length === 0) return known;
    // The columns are unpivoted to one value per row, because planning the tests for a thousand columns takes
    // minutes.
    const cells = `SELECT unnest([${open.map(([i]) => i).join(', ')}]) AS index,
      unnest([${open.map(([i]) => known[i] ?? 0).join(', ')}]) AS known,
      unnest([${open.map(([, { sql }]) => sql).join(', ')}]) AS cell FROM ${from} ${rows}`;
    const likely = NAMES.filter((name) => open.some(([i]) => (known[i] ?? 0) & bitOf(name)));
    const cases = [
      ...likely.map(
        (name) =>
          `WHEN CASE WHEN known & ${bitOf(name)} > 0 THEN ${SPELLINGS[name]('value')} END THEN ${bitOf(name)}`,
      ),
      ...NAMES.map((name) => `WHEN ${SPELLINGS[name]('value')} THEN ${bitOf(name)}`),
    ];
    type Row = { index: number; seen: number; blanks: boolean; example: string | null };
    const found = await duckdb.rows<Row>(`
      SELECT index, bit_or(spelling) AS seen, bool_or(value IS DISTINCT FROM cell) AS blanks, arg_max(value, spelling) AS example
      FROM (SELECT index, cell, value, CASE WHEN value IS NULL THEN 0 ${cases.join(' ')} ELSE ${OTHER} END AS spelling
        FROM (SELECT index, known, cell, ${withoutBlanks('cell', nullString)} AS value FROM (${cells}))) GROUP BY index`);
    const all = [...known];
    for (const { index, seen, blanks, example } of found) {
      if (example !== null) examples.set(index, example);
      all[index] = seen;
      if (blanks) padded.add(index);
    }
    return all;
  }

  // The first rows only save work: they rule out text columns, and put the likeliest test first.
  const seen = await spellingsIn('', await spellingsIn(`LIMIT ${HEAD_ROWS * columns.length}`, []));
  return columns.map((column, i) => {
    const type = typeFor(seen[i] ?? 0, column);
    const sql = type !== TEXT && padded.has(i) ? withoutBlanks(column.sql, nullString) : column.sql;
    return { type, sql, example: examples.get(i) };
  });
}

/** SQL for the canonical text of a value in a column whose type was inferred here. */
export function canonicalInferred(type: ColumnType, value: string): string {
  if (type.kind === 'integer') return canonicalText(DOUBLE, value);
  if (type.kind !== 'timestamp') return canonicalText(type, value);
  // The fraction stays text, since DuckDB would cut it to microseconds.
  const whole = `CAST(CAST(${instant(value)} AS ${type.zoned ? 'TIMESTAMPTZ' : 'TIMESTAMP'}) AS VARCHAR)`;
  return canonicalText(type, String.raw`(replace(${whole}, '+00', '') || regexp_extract(${value}, '\.\d+'))`);
}
