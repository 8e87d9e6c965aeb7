// Generates filler: the made-up values of the columns that are neither keys nor kept. Filler has the source column's
// type, null share, mean width and distinct count. Each type has a numbered list of values, and each row draws an
// index into it.

import type { Shape } from '../src/histogram/manifest.js';
import { constantAt, drawBelow, permute, withNulls, within, type DrawContext } from '../src/plan/draw.js';
import * as sql from '../src/plan/expr.js';
import type { Expr } from '../src/plan/expr.js';
import { ROW } from '../src/plan/plan.js';
import { integerRange, labelsOf, type ColumnType, type TypeOf } from '../src/schema/types.js';
import { textAt, textCapacity } from './text.js';
import {
  dateAt,
  DAY_SECONDS,
  daysUntil,
  nativeForm,
  subsetAt,
  timeAt,
  timestampAt,
  uuidAt,
} from '../src/plan/values.js';

/** A type's first `count` values, by index. */
interface Values {
  count: number;
  at: (index: Expr) => Expr;
}

const DEFAULT_WIDTH = 8;
const LONGEST_LIST = 3;
/** The SQL has an expression for each element, so lists nested deeper than this get only one element. */
const LEVELS_OF_LONG_LISTS = 3;
/** Timestamps spread over these years, which every timestamp type holds. */
const TIMESTAMP_SPAN = daysUntil(2020) * DAY_SECONDS;
const JSON_FRAME = ['{"v": "', '"}'] as const;

function textValues(wanted: number, meanWidth: number, maxWidth: number, at: DrawContext): Values {
  const count = Math.min(wanted, textCapacity(maxWidth));
  return {
    count,
    at: (index) => textAt(index, { distinct: count, meanWidth, maxWidth, factor: constantAt(at, 'text') }),
  };
}

/** A few values are whole numbers, as quantities are. Many have decimals, as prices do. */
function decimalValues(
  { precision = 38, scale = 2 }: Omit<TypeOf<'decimal'>, 'kind'>,
  wanted: number,
): Values {
  const whole = Math.min(precision - scale, 15);
  let decimals = wanted > 1000 ? Math.min(scale, 2) : 0;
  while (10 ** (whole + decimals) <= wanted && decimals < Math.min(scale, 17)) decimals++;
  const count = Math.min(wanted, 10 ** (whole + decimals));
  const first = count < 10 ** (whole + decimals) ? 1 : 0;
  return {
    count,
    at: (index) => (decimals === 0 ? sql.add(index, first) : sql.unscale(sql.add(index, first), decimals)),
  };
}

/** Returns up to `wanted` values of a type. `lists` is the number of list types that enclose it. */
function valuesOf(type: ColumnType, wanted: number, meanWidth: number, at: DrawContext, lists = 0): Values {
  const upTo = (most: number, value: Values['at']): Values => ({ count: Math.min(wanted, most), at: value });
  const inner = (innerType: ColumnType, name: string, count = wanted): ((index: Expr) => Expr) => {
    const depth = lists + Number(type.kind === 'list');
    const values = valuesOf(innerType, count, DEFAULT_WIDTH, within(at, name), depth);
    return (index) => sql.cast(values.at(sql.modulo(index, values.count)), innerType);
  };
  switch (type.kind) {
    case 'boolean':
    case 'enum': {
      const labels = labelsOf(type) ?? [];
      return labels.length === 0
        ? upTo(1, () => sql.nullOf(type))
        : upTo(labels.length, (index) => sql.pick(labels, index));
    }
    case 'set': {
      const labels = type.labels.slice(0, Math.ceil(Math.log2(wanted)));
      return upTo(2 ** labels.length, (index) => subsetAt(labels, index));
    }
    case 'integer': {
      const [least, most] = integerRange(type).map(Number) as [number, number];
      // Two values are most often a flag, and MySQL's BOOLEAN is an integer.
      const first = Math.max(least, Math.min(wanted === 2 ? 0 : 1, most - wanted + 1));
      return upTo(most - least + 1, (index) => sql.add(index, first));
    }
    case 'year':
      return upTo(255, (index) => sql.add(index, Math.max(1901, 2021 - wanted)));
    case 'decimal':
      return decimalValues(type, wanted);
    case 'float':
      return decimalValues({}, wanted);
    case 'text':
      return textValues(wanted, meanWidth, type.length ?? Infinity, at);
    case 'binary': {
      const text = textValues(wanted, meanWidth, type.length ?? Infinity, at);
      return upTo(text.count, (index) => sql.bytes(text.at(index)));
    }
    case 'json': {
      const text = textValues(wanted, Math.max(1, meanWidth - JSON_FRAME.join('').length), Infinity, at);
      return upTo(text.count, (index) => sql.concat(JSON_FRAME[0], text.at(index), JSON_FRAME[1]));
    }
    case 'uuid':
      return upTo(wanted, (index) => uuidAt(sql.add(index, constantAt(at, 'uuid') * 2 ** 20)));
    case 'date':
      return upTo(daysUntil(9999), dateAt);
    case 'timestamp': {
      const step = Math.max(1, Math.floor(TIMESTAMP_SPAN / wanted));
      return upTo(TIMESTAMP_SPAN, (index) => timestampAt(sql.multiply(index, step), type.zoned));
    }
    case 'time':
      return upTo(DAY_SECONDS, (index) =>
        timeAt(index, 1_000_000 * Math.max(1, Math.floor(DAY_SECONDS / wanted))),
      );
    case 'interval':
      return upTo(wanted, (index) => sql.seconds(sql.add(index, 1)));
    case 'native': {
      const form = nativeForm(type);
      return form ? upTo(form.count, form.at) : textValues(wanted, DEFAULT_WIDTH, Infinity, at);
    }
    case 'list': {
      const length = lists < LEVELS_OF_LONG_LISTS ? LONGEST_LIST : 1;
      const element = inner(type.element, 'element', wanted * length);
      const items = (index: Expr): Expr[] =>
        Array.from({ length }, (_, i) => element(sql.add(sql.multiply(index, length), i)));
      return upTo(wanted, (index) => sql.list(type, items(index), sql.add(sql.modulo(index, length), 1)));
    }
    case 'map':
      return upTo(wanted, (index) =>
        sql.map(inner(type.key, 'key')(index), inner(type.value, 'value')(index)),
      );
    case 'struct':
      return upTo(wanted, (index) =>
        sql.struct(type.fields.map(({ name, type: of }) => ({ name, value: inner(of, name)(index) }))),
      );
  }
}

/**
 * Distinct counts are estimated and rounded, so a count above this share of the non-null rows is taken to mean
 * unique.
 */
const NEARLY_ALL = 0.95;
/** With this many rows for each value, independent draws almost surely produce every value. */
const ROWS_TO_REACH_ALL = 30;

/** Returns the expression for a column with the recorded shape. No value of the source is used. */
export function filler(type: ColumnType, shape: Shape, rows: number, at: DrawContext): Expr {
  if (shape.nullShare === 1 || rows === 0) return sql.nullOf(type);
  const isUnique = shape.distinct >= NEARLY_ALL * rows * (1 - shape.nullShare) && shape.distinct > 2;
  const wanted = isUnique ? rows : Math.max(1, Math.min(shape.distinct, rows));
  const values = valuesOf(type, wanted, shape.meanWidth ?? DEFAULT_WIDTH, at);
  const { count } = values;

  // The first `count` rows are a permutation of the values, so that each occurs. The rest are drawn independently.
  const permuted = permute(ROW, count, at);
  const drawn = drawBelow(count, at);
  const index =
    count >= rows
      ? permuted
      : count * ROWS_TO_REACH_ALL <= rows
        ? drawn
        : sql.when(sql.less(ROW, count), permuted, drawn);
  return withNulls(sql.cast(values.at(sql.shared(index)), type), shape.nullShare, at);
}
