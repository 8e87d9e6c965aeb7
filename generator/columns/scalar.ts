// Builds the value of an ordinary column that is not nested, by picking from the values that it can take (its
// `ValueSet`) in the way that selector.ts chose. For an orphan reference to the column, it also finds a value that none
// of the column's rows has.

import { drawBelow } from '../../src/plan/draw.js';
import { add, coalesce, listAt, modulo, shared, when, type Expr } from '../../src/plan/expr.js';
import type { Rule } from '../spec/rule.js';
import { asText } from '../values/format.js';
import { lastOf, valueAt } from '../values/grid.js';
import {
  identityOf,
  indexOf,
  MAX_VALUES,
  valueOfSeed,
  type Value,
  type ValueSet,
  type Selector,
} from '../values/value-set.js';
import type { Frame, ColumnValue, RowContext } from './frame.js';
import { typeOf, valuesOf, type RowInputs } from './value-sets.js';
import { basesOf, nullWhere, drawContextOf } from './draw-context.js';
import { lengthPlugin, valuePlugin } from './plugins.js';
import { selectorOf } from './selector.js';
import { indexAfter, indexOnTrend } from './correlations.js';

/**
 * Returns the text of a template's `\v`: the base column, or the row number if there is none. Null is empty.
 */
function baseText(rule: Rule, bases: ColumnValue[], row: Expr): RowInputs['base'] {
  const location = rule.location.at('template');
  const [first = row, ...others] = bases.map(({ expr }) => expr);
  return (element) => {
    if (element === undefined && others.length > 0)
      location.fail(String.raw`\v is one base, and from names several. Write \v0, \v1 and so on.`);
    const value =
      element !== undefined && others.length === 0 && first.type.kind === 'list'
        ? listAt(first, element, first.type.element)
        : [first, ...others][element ?? 0];
    if (value) return coalesce(asText(value), '');
    return location.fail(
      String.raw`\v${element} is past the columns in from, which count from 0. Name another.`,
    );
  };
}

function selectValue(rule: Rule, values: ValueSet, selector: Selector, context: RowContext): Value {
  switch (selector.by) {
    case 'seed':
      return valueOfSeed(values, selector.seeding);
    case 'index':
      return nullWhere(values.at(selector.index), selector.isNull);
    case 'draw':
      return values.drawn?.(context) ?? values.at(shared(drawBelow(values.count, context)));
    case 'number':
      if (!values.numbered) return values.at(selector.number);
      return (
        values.numbered(selector.number, selector.count, context) ??
        rule.location.fail(
          `it needs ${selector.count.toLocaleString('en-US')} different values, which ${values.limitedBy} is not sure to give in this column. Ask for fewer, or choose another rule.`,
        )
      );
  }
}

/**
 * Returns a value that no row has, for the orphans of a column that references this one. It lies past the end
 * of the range, or past the seeds in use. The result is undefined if no such value is certain.
 */
function spareValue(
  { options }: Rule,
  values: ValueSet,
  selector: Selector,
  context: RowContext,
): Value | undefined {
  const { grid } = values;
  const headroom = grid && options.range ? (grid.units.limits[1] - lastOf(grid)) / grid.step : 0n;
  if (grid && headroom > 0n) {
    const count = Math.min(Number(headroom), Number(grid.count), Math.max(1, context.size));
    const beyond = { ...grid, least: lastOf(grid) + grid.step, count: BigInt(count) };
    return valueAt(beyond, [drawBelow(count, context), 1n]);
  }
  if (selector.by === 'number' && values.numbered)
    return values.numbered(shared(add(selector.number, selector.count)), 2 * selector.count, context);
  if (values.mayRepeat || (selector.by !== 'seed' && selector.by !== 'number')) return undefined;
  const used =
    selector.by === 'seed' ? selector.seeding : { first: 0n, count: selector.count, offset: selector.number };
  const count = Math.min(used.count, values.count - used.count);
  if (count <= 0) return undefined;
  const spare = { first: used.first + BigInt(used.count), count, offset: modulo(used.offset, count) };
  return selector.by === 'seed' ? valueOfSeed(values, spare) : values.at(indexOf(spare, values.count));
}

/** Builds the call of a `value` plug-in, which receives whatever integer the selector gives as its seed. */
async function valueFromPlugin(rule: Rule, frame: Frame, context: RowContext): Promise<ColumnValue> {
  const domain = { count: MAX_VALUES, limitedBy: 'a plug-in' };
  const selector = await selectorOf(rule, frame, context, domain);
  const seeds = {
    seed: selector.by === 'seed' && add(selector.seeding.offset, selector.seeding.first),
    index: selector.by === 'index' && selector.index,
    number: selector.by === 'number' && selector.number,
    draw: drawBelow(MAX_VALUES / 2, context),
  };
  const expr = valuePlugin(rule, frame, context, seeds[selector.by] as Expr, await typeOf(rule, frame.run));
  return { expr, mayBeNull: true };
}

/** Builds a scalar column's value, before formatting and nulls. */
export async function scalarOf(rule: Rule, frame: Frame): Promise<ColumnValue> {
  const { options } = rule;
  const { context: frameContext, run } = frame;
  const context = await drawContextOf(rule, frame);
  if (options.plugins?.value) return valueFromPlugin(rule, frame, context);
  const values = await valuesOf(rule, run, {
    ...(options.template?.includes('\\v') && {
      base: baseText(rule, await basesOf(rule, frame), frameContext.row),
    }),
    ...(options.plugins?.length && { length: lengthPlugin(rule, frame, context) }),
  });
  const correlate =
    options.after !== undefined ? indexAfter : options.trend === undefined ? undefined : indexOnTrend;
  const selector: Selector = correlate
    ? { by: 'index', index: await correlate(rule, frame, values, context) }
    : await selectorOf(rule, frame, context, values);
  const value = { ...selectValue(rule, values, selector, context), meanWidth: values.meanWidth };
  const spare = frameContext.isOrphan && spareValue(rule, values, selector, context);
  if (!frameContext.isOrphan || !spare) return value;
  const identity = when(frameContext.isOrphan, identityOf(spare), identityOf(value));
  const expr = when(frameContext.isOrphan, spare.expr, value.expr);
  return { ...value, expr, identity, hasOrphanValue: true };
}
