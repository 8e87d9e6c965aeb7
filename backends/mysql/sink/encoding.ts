// Encodes rows as lines of text for MySQL, in two forms: the tab-separated lines of LOAD DATA, and the value lists of
// an INSERT.
import { asText } from '../../../src/duckdb/text.js';
import type { PlannedColumn } from '../../../src/plan/plan.js';
import { isSpatial } from '../types.js';
import { hasTimeOfDay, isHeldAsText, isNested, type ColumnType } from '../../../src/schema/types.js';
import type { Encoding } from '../../../src/backend/sink.js';

function formatValue(type: ColumnType, value: string): string {
  if (type.kind === 'boolean') return `CAST(CAST(${value} AS INTEGER) AS VARCHAR)`;
  if (type.kind === 'binary') return `hex(${value})`;
  // MySQL reads the text 0 as the year 2000.
  if (type.kind === 'year') return `lpad(CAST(${value} AS VARCHAR), 4, '0')`;
  if (isNested(type)) return `CAST(to_json(${value}) AS VARCHAR)`;
  // The session is in UTC, and MySQL reads no zone.
  if (hasTimeOfDay(type) && type.zoned) return `replace(${asText(type, value)}, '+00', '')`;
  return asText(type, value);
}

const ESCAPES = [
  ["'\\'", "'\\\\'"],
  ['chr(0)', "'\\0'"],
  ['chr(9)', "'\\t'"],
  ['chr(10)', "'\\n'"],
  ['chr(13)', "'\\r'"],
  ["''''", "'\\'''"],
];

/** Returns SQL for a value's text, with the escapes that LOAD DATA and a string literal both read. */
function escaped(type: ColumnType, value: string): string {
  const text = formatValue(type, value);
  if (!isNested(type) && !isHeldAsText(type)) return text;
  const replaced = ESCAPES.reduce((sql, [from, to]) => `replace(${sql}, ${from}, ${to})`, text);
  return String.raw`CASE WHEN regexp_matches(${text}, '[\\\x00\t\n\r'']') THEN ${replaced} ELSE ${text} END`;
}

/** The SQL to put around a column's text, where MySQL does not convert that itself. */
export function conversion({ type, declared }: PlannedColumn): [before: string, after: string] | undefined {
  if (type.kind === 'binary') return ['UNHEX(', ')'];
  if (type.kind === 'integer' && declared?.startsWith('bit')) return ['CAST(', ' AS UNSIGNED)'];
  return isSpatial(type) ? ['ST_GeomFromText(', ')'] : undefined;
}

/** Each row is one ready line, so DuckDB's CSV writer must add nothing. */
const RAW_LINES = "FORMAT csv, HEADER false, QUOTE '', ESCAPE ''";

/** LOAD DATA's default format. */
export const LOAD_LINES: Encoding = {
  select: (columns) => [
    `concat_ws(chr(9), ${columns.map(({ column, value }) => String.raw`coalesce(${escaped(column.value.type, value)}, '\N')`).join(', ')})`,
  ],
  options: () => RAW_LINES,
};

/** One row of an INSERT on each line, as in `('1','a')`. */
export const INSERT_LINES: Encoding = {
  select(columns) {
    const literals = columns.map(({ column, value }) => {
      const [before, after] = conversion(column) ?? ['', ''];
      return `coalesce('${before}''' || ${escaped(column.value.type, value)} || '''${after}', 'NULL')`;
    });
    return [`'(' || concat_ws(',', ${literals.join(', ')}) || ')'`];
  },
  options: () => RAW_LINES,
};
