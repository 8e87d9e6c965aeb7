// Builds the value of an ordinary column that is not nested, by applying the column's selector to its
// ValueSet. For an orphan reference to the column, it also finds a value that none of the column's rows has.

import { drawBelow } from '../../src/plan/draw.js';
import { add, coalesce, listAt, modulo, shared, when, type Expr } from '../../src/plan/expr.js';
import type { Rule } from '../spec/rules.js';
import { asText } from '../values/format.js';
import { lastOf, valueAt } from '../values/grid.js';
import { identityOf, indexOf, MOST_VALUES, valueOfSeed, type Value, type Values } from '../values/values.js';
import type { Frame, Made, Place } from './frame.js';
import { typeOf, valuesOf, type Inputs } from './kinds.js';
import { basesOf, nullWhere, placeOf } from './places.js';
import { lengthPlugin, valuePlugin } from './plugins.js';
import { pickOf, type Pick } from './seeding.js';
import { indexAfter, indexOnTrend } from './ties.js';

/**
 * Returns the text of a template's `\v`: the base column, or the row number if there is none. Null is empty.
 */
function baseText(rule: Rule, bases: Made[], row: Expr): Inputs['base'] {
  const site = rule.site.at('template');
  const [first = row, ...others] = bases.map(({ expr }) => expr);
  return (element) => {
    if (element === undefined && others.length > 0)
      site.fail(String.raw`\v is one base, and from names several. Write \v0, \v1 and so on.`);
    const isList = element !== undefined && others.length === 0 && first.type.kind === 'list';
    const value =
      isList && first.type.kind === 'list'
        ? listAt(first, element, first.type.element)
        : [first, ...others][element ?? 0];
    return coalesce(
      asText(
        value ??
          site.fail(String.raw`\v${element} is past the columns in from, which count from 0. Name another.`),
      ),
      '',
    );
  };
}

function picked(rule: Rule, values: Values, pick: Pick, place: Place): Value {
  switch (pick.by) {
    case 'seed':
      return valueOfSeed(values, pick.seeding);
    case 'index':
      return nullWhere(values.at(pick.index), pick.isNull);
    case 'draw':
      return values.drawn?.(place) ?? values.at(shared(drawBelow(values.count, place)));
    case 'number':
      if (!values.numbered) return values.at(pick.number);
      return (
        values.numbered(pick.number, pick.count, place) ??
        rule.site.fail(
          `it needs ${pick.count.toLocaleString('en-US')} different values, which ${values.limit} is not sure to give in this column. Ask for fewer, or choose another rule.`,
        )
      );
  }
}

/**
 * Returns a value that no row has, for the orphans of a column that references this one. It lies past the end
 * of the range, or past the seeds in use. The result is undefined if no such value is certain.
 */
function spareValue({ options }: Rule, values: Values, pick: Pick, place: Place): Value | undefined {
  const { grid } = values;
  const room = grid && options.range ? (grid.units.limits[1] - lastOf(grid)) / grid.step : 0n;
  if (grid && room > 0n) {
    const count = Math.min(Number(room), Number(grid.count), Math.max(1, place.size));
    return valueAt({ ...grid, least: lastOf(grid) + grid.step, count: BigInt(count) }, [
      drawBelow(count, place),
      1n,
    ]);
  }
  if (pick.by === 'number' && values.numbered)
    return values.numbered(shared(add(pick.number, pick.count)), 2 * pick.count, place);
  if (values.isLoose || (pick.by !== 'seed' && pick.by !== 'number')) return undefined;
  const used = pick.by === 'seed' ? pick.seeding : { first: 0n, count: pick.count, offset: pick.number };
  const count = Math.min(used.count, values.count - used.count);
  if (count <= 0) return undefined;
  const spare = { first: used.first + BigInt(used.count), count, offset: modulo(used.offset, count) };
  return pick.by === 'seed' ? valueOfSeed(values, spare) : values.at(indexOf(spare, values.count));
}

/** Builds the call of a `value` plug-in, which receives whatever integer the selector gives as its seed. */
async function pluggedValue(rule: Rule, frame: Frame, place: Place): Promise<Made> {
  const domain = { count: MOST_VALUES, limit: 'a plug-in' };
  const pick = await pickOf(rule, frame, place, domain);
  const seeds = {
    seed: pick.by === 'seed' && add(pick.seeding.offset, pick.seeding.first),
    index: pick.by === 'index' && pick.index,
    number: pick.by === 'number' && pick.number,
    draw: drawBelow(MOST_VALUES / 2, place),
  };
  const expr = valuePlugin(rule, frame, place, seeds[pick.by] as Expr, await typeOf(rule, frame.run));
  return { expr, mayBeNull: true };
}

/** Builds a scalar column's value, before formatting and nulls. */
export async function scalarOf(rule: Rule, frame: Frame): Promise<Made> {
  const { options } = rule;
  const { spot, run } = frame;
  const place = await placeOf(rule, frame);
  if (options.plugins?.value) return pluggedValue(rule, frame, place);
  const values = await valuesOf(rule, run, {
    ...(options.template?.includes('\\v') && { base: baseText(rule, await basesOf(rule, frame), spot.row) }),
    ...(options.plugins?.length && { length: lengthPlugin(rule, frame, place) }),
  });
  const tie =
    options.after !== undefined ? indexAfter : options.trend === undefined ? undefined : indexOnTrend;
  const pick: Pick = tie
    ? { by: 'index', index: await tie(rule, frame, values, place) }
    : await pickOf(rule, frame, place, values);
  const value = { ...picked(rule, values, pick, place), meanWidth: values.meanWidth };
  const spare = spot.isOrphan && spareValue(rule, values, pick, place);
  if (!spot.isOrphan || !spare) return value;
  const identity = when(spot.isOrphan, identityOf(spare), identityOf(value));
  return { ...value, expr: when(spot.isOrphan, spare.expr, value.expr), identity, isFresh: true };
}
