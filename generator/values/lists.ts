// Implements a column's `values` and `weights` options. It checks each listed value against the column's
// type, and builds the expression that looks one up by index.

import { createHash } from 'node:crypto';
import { InputError } from '../../src/errors/input-error.js';
import { listed, quoted, suggestion } from '../../src/errors/wording.js';
import { bytes, cast, equal, integerAt, nullOf, pick, shared, when, type Expr } from '../../src/plan/expr.js';
import {
  BIGINT,
  BOOLEAN,
  DOUBLE,
  isString,
  labelsOf,
  TEXT,
  type ColumnType,
} from '../../src/schema/types.js';
import { weightedIndex } from '../distributions/sample.js';
import { printType } from '../schemas/type-text.js';
import type { Scalar } from '../spec/types.js';
import { isNarrow } from './grid.js';
import { decimalText, parseNumber, textOf } from './literals.js';
import { unitsOf } from './units.js';
import { identityOfInteger, type Value, type ValueSet } from './value-set.js';

export function typeOfValues(values: readonly (Scalar | null)[]): ColumnType {
  const all = (test: (value: Scalar) => boolean): boolean =>
    values.every((value) => value === null || test(value));
  if (all(() => false)) return TEXT;
  if (all((value) => typeof value === 'boolean')) return BOOLEAN;
  if (all((value) => typeof value === 'bigint' || Number.isInteger(value))) return BIGINT;
  if (all((value) => typeof value === 'number')) return DOUBLE;
  return all((value) => value instanceof Date) ? { kind: 'timestamp', precision: 6, zoned: false } : TEXT;
}

function checkText(type: ColumnType, text: string): void {
  const refuse = (why: string): never => {
    throw new InputError(`${quoted(text)} is not a value of ${printType(type)}. ${why}`);
  };
  const labels = labelsOf(type);
  if (labels && !labels.includes(text)) refuse(suggestion(text, labels));
  if (type.kind === 'set' && text && !text.split(',').every((label) => type.labels.includes(label)))
    refuse(`Join some of ${listed(type.labels)} with commas.`);
  if (type.kind === 'uuid' && !/^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i.test(text))
    refuse('Write 32 hex digits, with hyphens.');
  const length = type.kind === 'binary' ? Buffer.byteLength(text) : Array.from(text).length;
  if (isString(type) && length > (type.length ?? Infinity)) refuse('Shorten it, or widen the type.');
  try {
    if (type.kind === 'json') JSON.parse(text);
  } catch {
    refuse('Write valid JSON, in quotes.');
  }
}

/** Computes in JavaScript what the `digest` expression computes in an engine. */
const digestOf = (text: string): bigint =>
  BigInt(`0x${createHash('sha256').update(text).digest('hex').slice(0, 15)}`);

/** Returns the values' canonical texts, and a function that builds the look-up of one by its index. */
function listOf(type: ColumnType, values: Scalar[]): { texts: string[]; at: (index: Expr) => Value } {
  const isNumber = unitsOf(type)?.family === 'number';
  const finest = isNumber
    ? values.reduce<number>((least, value) => Math.min(least, parseNumber(value).exponent), 0)
    : 0;
  const units = unitsOf(type, finest);
  const counts = units ? values.map((value) => units.parse(value)) : [];
  const texts = units ? counts.map((count) => decimalText(count, units.exponent)) : values.map(textOf);
  const isExact =
    type.kind !== 'float' || (finest > -23 && counts.every((count) => Number.isSafeInteger(Number(count))));
  if (units && isExact && counts.every((least) => isNarrow({ units, least, step: 1n, count: 1n }))) {
    const at = (index: Expr): Value => {
      const counted = shared(integerAt(counts, index));
      return { expr: units.valueOf(counted), identity: identityOfInteger(counted) };
    };
    return { texts, at };
  }
  if (!units) for (const text of texts) checkText(type, text);
  const digests = texts.map(digestOf);
  const typed = (text: Expr): Expr => (type.kind === 'binary' ? bytes(text) : cast(text, type));
  return { texts, at: (index) => ({ expr: typed(pick(texts, index)), identity: integerAt(digests, index) }) };
}

export function listValues(
  type: ColumnType,
  values: readonly (Scalar | null)[],
  weights?: readonly number[],
): ValueSet {
  // The look-up table cannot hold nulls, so another value fills their entries and a CASE restores them.
  const standIn = values.find((value) => value !== null);
  const filled = values.flatMap((value) => value ?? standIn ?? []);
  const list = standIn === undefined ? undefined : listOf(type, filled);
  const nulls = values.flatMap((value, index) => (value === null ? index : []));
  const at = (index: Expr): Value => {
    if (list === undefined) return { expr: nullOf(type), mayBeNull: true };
    const value = list.at(index);
    const expr = nulls.reduce(
      (rest, entry) => when(equal(index, entry), nullOf(rest.type), rest),
      value.expr,
    );
    return { ...value, expr, mayBeNull: nulls.length > 0 };
  };
  return {
    count: values.length,
    limitedBy: 'the list of values',
    mayRepeat: new Set(list?.texts).size < values.length,
    at,
    ...(weights && { drawn: (context) => at(weightedIndex(weights, context)) }),
  };
}
