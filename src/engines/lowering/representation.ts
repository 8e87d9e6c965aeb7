// Tells how Spark and BigQuery represent each column type while they compute: as an integer, as a decimal of
// so many digits, or as text.

import type { QuerySql } from '../../dialect/query-sql.js';
import { toDuckdb } from '../../duckdb/types.js';
import { innerTypes } from '../../schema/limits.js';
import {
  isHeldAsText,
  isIntegral,
  hasDate,
  hasTimeOfDay,
  signedBits,
  type ColumnType,
  type TypeOf,
} from '../../schema/types.js';

const MOST_DIGITS = 38;

/**
 * The digits that every engine keeps of a decimal. If some must be dropped, 19 stay before the point, which
 * is enough for any key.
 */
export function heldDigits(type: TypeOf<'decimal'>): { precision: number; scale: number } {
  const { precision = MOST_DIGITS, scale = type.precision === undefined ? 9 : 0 } = type;
  return precision <= MOST_DIGITS
    ? { precision, scale }
    : { precision: MOST_DIGITS, scale: Math.min(scale, MOST_DIGITS - 19) };
}

/** The digits after the point of an exact number. Undefined for any other type. */
export function scaleOf(type: ColumnType): number | undefined {
  if (type.kind === 'decimal') return heldDigits(type).scale;
  return isIntegral(type) ? 0 : undefined;
}

/** Whether Spark and BigQuery hold it as an integer: neither has one for 64 bits with no sign. */
export function isWhole(type: ColumnType): boolean {
  return type.kind === 'year' || (type.kind === 'integer' && signedBits(type) <= 64);
}

/** Whether its values are text while they are computed, on Spark and BigQuery both. */
export function isTextual(type: ColumnType): boolean {
  return type.kind === 'time' ? type.zoned : isHeldAsText(type) || type.kind === 'uuid';
}

/** The type, and every type inside it. */
export function typesIn(type: ColumnType): ColumnType[] {
  return [type, ...innerTypes(type).flatMap(typesIn)];
}

/**
 * Implements `changes` for the engines other than DuckDB. A text changes if it has more digits than DuckDB's type
 * holds, or is a day before the year 1.
 */
export function exceedsType(
  matches: QuerySql['matches'],
  type: ColumnType,
  text: string,
): string | undefined {
  if (type.kind === 'decimal') {
    const [precision = 0, scale = 0] = toDuckdb(type).match(/\d+/g)?.map(Number) ?? [];
    const fraction = scale > 0 ? String.raw`(\.\d{1,${scale}})?` : '';
    return `NOT ${matches(text, String.raw`-?(0|\d{0,${precision - scale}})${fraction}`)}`;
  }
  if (!hasDate(type) && !hasTimeOfDay(type)) return undefined;
  return matches(text, toDuckdb(type) === 'TIMESTAMP_NS' ? '.* BC' : String.raw`.* BC|.*\.\d{7,}`);
}
