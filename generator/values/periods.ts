// Generates values for PostgreSQL's daterange, tsrange and tstzrange types, within a column's `range`.

import { InputError } from '../../src/errors/input-error.js';
import { add, cast, concat, least, shared, type Expr } from '../../src/plan/expr.js';
import { scatter } from '../../src/plan/values.js';
import type { ColumnType } from '../../src/schema/types.js';
import type { ColumnSpec } from '../spec/types.js';
import { asText } from './format.js';
import type { Range } from './grid.js';
import { rangeValues } from './ranges.js';
import type { ValueSet } from './value-set.js';

const TIMESTAMP = { kind: 'timestamp', precision: 0, zoned: false } as const;
const ELEMENTS = new Map<string, ColumnType>([
  ['daterange', { kind: 'date' }],
  ['tsrange', TIMESTAMP],
  ['tstzrange', TIMESTAMP],
]);
/** A period lasts up to this share of the range. */
const LONGEST = 0.01;

/** Returns the type of the bounds of a date or timestamp range type, and undefined for any other type. */
export function elementOfPeriod(type: ColumnType): ColumnType | undefined {
  return type.kind === 'native' ? ELEMENTS.get(type.name) : undefined;
}

/**
 * Returns periods within the range, in PostgreSQL's syntax. They all differ, since each has its own start.
 */
export function periodValues(type: ColumnType, range: Range, step: ColumnSpec['step']): ValueSet {
  const element = elementOfPeriod(type) ?? TIMESTAMP;
  const ends = rangeValues(element, range, step);
  const count = ends.count - 1;
  if (count < 1) throw new InputError('a period needs a start and a later end. Widen the range.');
  const quote = element.kind === 'date' ? '' : '"';
  const zone = type.kind === 'native' && type.name === 'tstzrange' ? '+00' : '';
  const end = (index: Expr): Expr => concat(quote, asText(ends.at(index).expr), zone + quote);
  return {
    count,
    limitedBy: 'the range',
    at(index) {
      const span = add(scatter(index, 0x2545f491, Math.ceil(count * LONGEST)), 1);
      const text = concat('[', end(index), ',', end(shared(least(add(index, span), count))), ')');
      return { expr: cast(text, type), identity: index };
    },
  };
}
