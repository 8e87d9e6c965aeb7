// DuckDB SQL that prints a value as text without loss. A plain cast is not enough for bytes, intervals and
// some floats.

import type { ColumnType } from '../schema/types.js';
import { identifier, literal } from './quote.js';

/** DuckDB prints each of these as twice its value. */
const MISPRINTED = [2 ** 81, 2 ** 91, 2 ** 807].flatMap((value) => [value, -value]);

/** Whether a plain cast to text, or DuckDB's CSV writer, would spell some value of this type wrongly. */
export function needsCustomText(type: ColumnType): boolean {
  return type.kind === 'binary' || type.kind === 'interval' || (type.kind === 'float' && type.bits === 64);
}

/**
 * The shortest text of a FLOAT. Where two candidates tie, as for 3496734.75, DuckDB would print the DOUBLE's
 * digits.
 */
function shortestSingle(value: string): string {
  const [text, wide] = [`CAST(${value} AS VARCHAR)`, `CAST(${value} AS DOUBLE)`];
  const cases = [5, 6, 7, 8]
    .map((decimals) => `printf('%.${decimals}e', ${wide})`)
    .map(
      (digits) =>
        `WHEN TRY_CAST(${digits} AS FLOAT) = ${value} THEN CAST(CAST(${digits} AS DOUBLE) AS VARCHAR)`,
    );
  return `(CASE WHEN ${text} <> CAST(${wide} AS VARCHAR) THEN ${text} ${cases.join(' ')} END)`;
}

/** SQL that prints a value as text which PostgreSQL, DuckDB and keytwin's readers all take back whole. */
export function asText(type: ColumnType, value: string): string {
  if (type.kind === 'binary') return String.raw`('\x' || lower(hex(${value})))`;
  if (type.kind === 'float' && type.bits === 64)
    return `(CASE ${value} ${MISPRINTED.map((one) => `WHEN ${one} THEN '${one}'`).join(' ')} ELSE CAST(${value} AS VARCHAR) END)`;
  if (type.kind === 'float') return shortestSingle(value);
  if (type.kind !== 'interval') return `CAST(${value} AS VARCHAR)`;
  // SQL compares intervals as if each month had 30 days.
  const days = `(year(${value}) * 12 + month(${value})) * 30 + day(${value})`;
  const minutes = `((${days}) * 24 + hour(${value})) * 60 + minute(${value})`;
  const seconds = `CAST(CAST(${minutes} AS DECIMAL(24,0)) * 60 + microsecond(${value}) * 0.000001 AS VARCHAR)`;
  return `('PT' || rtrim(rtrim(${seconds}, '0'), '.') || 'S')`;
}

/** SQL for a value with `spell` applied to each single value in it. `spell` gives undefined to leave one as it is. */
export function withLeaves(
  type: ColumnType,
  value: string,
  spell: (type: ColumnType, value: string) => string | undefined,
  depth = 0,
): string | undefined {
  const item = `leaf_${depth}`;
  const inside = (inner: ColumnType, items: string): string | undefined => {
    const spelled = withLeaves(inner, item, spell, depth + 1);
    return spelled && `list_transform(${items}, lambda ${item}: ${spelled})`;
  };
  if (type.kind === 'list') return inside(type.element, value);
  if (type.kind === 'map') {
    const [keys, values] = [`map_keys(${value})`, `map_values(${value})`];
    const spelled = [inside(type.key, keys), inside(type.value, values)];
    return spelled.some(Boolean) ? `map(${spelled[0] ?? keys}, ${spelled[1] ?? values})` : undefined;
  }
  if (type.kind !== 'struct') return spell(type, value);
  const changed = type.fields.flatMap(({ name, type: inner }) => {
    const spelled = withLeaves(inner, `struct_extract(${value}, ${literal(name)})`, spell, depth);
    return spelled === undefined ? [] : `${identifier(name)} := ${spelled}`;
  });
  if (changed.length === 0) return undefined;
  return `CASE WHEN ${value} IS NOT NULL THEN struct_update(${value}, ${changed.join(', ')}) END`;
}
