// The building blocks of lowering, which rewrites expressions so that Spark and BigQuery give DuckDB's results. Most of
// the rewritten SQL reads the same on both engines. What does not is an idiom: a small operation that is named here,
// and for which each engine's folder has the SQL. In a template, `$0` stands for the first operand, `$1` for the
// second, and so on.

import {
  constant,
  EXTERNAL_ENGINES,
  native,
  type EngineName,
  type Expr,
  type SqlText,
} from '../../plan/expr.js';
import type { ColumnType } from '../../schema/types.js';

// prettier-ignore
export type Idiom =
  // The field of a struct that the detail names. It is given in pieces, since a name may hold a `$`.
  | 'field'
  // The element of a list at the 0-based index `$1`.
  | 'element'
  // The same, where the elements are lists or maps.
  | 'nestedElement'
  // The key of a map's entry at the 0-based index `$1`.
  | 'mapKey' | 'mapValue'
  // The length of a list or a map.
  | 'size'
  // A list of texts, with `$1` between them.
  | 'joinTexts'
  // `$0` is a nested value after a CAST, and `$1` is the value itself, for an engine that needs no CAST.
  | 'castNested'
  // A number or its text, in a type that loses no digit before it is rounded.
  | 'wideDecimal'
  // Rounds to the scale in the detail, if a CAST to a decimal does not.
  | 'roundBeforeCast' | 'roundHalfEven'
  // A whole double as a decimal, divided by ten to the power of the detail.
  | 'unscaleDouble' | 'textToBoolean' | 'textToTime' | 'timestampToTime'
  // A double, rounded to a 32-bit float.
  | 'narrowFloat' | 'widenFloat'
  // `$1` for NaN, `$2` with a sign for an infinity, and null for any other float.
  | 'nonFiniteText'
  // `$0` if the engine formats floats as Java does, and `$1` if it does as C does.
  | 'ifJava'
  // Replaces each match of `$1` with its first group, which is `$2` in Java's notation and `$3` in RE2's.
  | 'keepFirstGroup'
  // The digits of an integer. For a negative one, these three give those of its two's complement.
  | 'lowerHex' | 'upperHex' | 'octal'
  // A decimal with as many digits after the point as the detail says.
  | 'decimalText' | 'timeText' | 'timestampText'
  // A timestamp that has a time zone, as text in UTC and with no offset.
  | 'utcText' | 'intervalSeconds'
  // The byte at the 0-based index `$1`, as a number.
  | 'byteAt'
  // A number below 256 as two upper-case hex digits.
  | 'byteHex';

/** An engine that expressions are lowered for. An idiom that takes a constant, its detail, is a function of it. */
export interface LoweringTarget {
  engine: EngineName;
  idioms: Record<Idiom, string | ((detail: string) => string | SqlText)>;
}

type Operand = Expr | string | number;

export function idiom(
  type: ColumnType,
  named: Idiom | [Idiom, detail: string | number],
  ...operands: Operand[]
): Expr {
  const [name, detail = ''] = typeof named === 'string' ? [named] : named;
  const args = operands.map(constant);
  return { node: 'sql', type, texts: {}, idiom: { name, detail: String(detail) }, args };
}

/** SQL that reads the same on every engine other than DuckDB. */
export function commonSql(type: ColumnType, template: string, ...operands: Operand[]): Expr {
  return native(type, Object.fromEntries(EXTERNAL_ENGINES.map((engine) => [engine, template])), ...operands);
}

/** The same value under another type, which the engine must represent in the same way. */
export function retyped(value: Expr, type: ColumnType): Expr {
  return commonSql(type, '$0', value);
}
