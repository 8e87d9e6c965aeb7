// Builds the values of struct, array and map columns. Their fields and elements are generated as columns are, but in an
// inner scope (a `Frame`) that has random draws of its own.

import { drawBelow, elementLanes } from '../../src/plan/draw.js';
import * as sql from '../../src/plan/expr.js';
import type { Expr } from '../../src/plan/expr.js';
import { isScalar, TEXT, type ColumnType } from '../../src/schema/types.js';
import { printType } from '../schemas/type-text.js';
import { firstOption } from '../spec/conflicts.js';
import { LIMITS } from '../spec/limits.js';
import type { Rule } from '../spec/rule.js';
import { lengthAt } from '../values/codes.js';
import { asText } from '../values/format.js';
import { indexOf, MAX_VALUES, valueOfSeed } from '../values/value-set.js';
import { capacityOf } from './capacity.js';
import { finishValue } from './finish.js';
import { lanesFor, type Frame, type ColumnValue, type RowContext, type FrameContext } from './frame.js';
import { lengthsOf, valuesOf } from './value-sets.js';
import { seedsIn } from './offsets.js';
import { basesOf, drawContextOf } from './draw-context.js';
import { lengthPlugin } from './plugins.js';
import { selectorOf } from './selector.js';

const DEFAULT_LENGTHS = [0, 3] as const;
const USUAL_WIDTH = 8;
/** Options that would let the keys of a map repeat or be null. */
const MAY_REPEAT = ['nulls', 'distribution', 'weights', 'from', 'after', 'trend'] as const;

/**
 * Returns the draw context for the parts of a nested value. If the column has seeds or `from`, the parts draw
 * from the seed alone, so that equal seeds give equal nested values.
 */
function innerContext(rule: Rule, frame: Frame): Promise<RowContext & Partial<FrameContext>> {
  return frame.memoize(rule, 'context', async () => {
    const context = await drawContextOf(rule, frame);
    const domain = { count: MAX_VALUES, limitedBy: 'a nested value', mayRepeat: true };
    const selector = await selectorOf(rule, frame, context, domain);
    if (selector.by === 'draw')
      return { ...context, number: context.number, ...(!context.number && { root: context.path }) };
    const seed =
      selector.by === 'seed'
        ? indexOf(selector.seeding, MAX_VALUES)
        : selector.by === 'index'
          ? selector.index
          : selector.number;
    // A path starts with the run's seed. It is fixed at 0 here, so that the value depends on the column's
    // seed only.
    const path = [0, 'value'];
    return { lanes: lanesFor(seed), path, root: path, number: undefined, size: context.size };
  });
}

/** The frame of a struct's fields. */
export function partsOf(rule: Rule, frame: Frame): Promise<Frame> {
  return frame.memoize(rule, 'parts', async () =>
    frame.inner(rule.fields ?? [], await innerContext(rule, frame)),
  );
}

async function structOf(rule: Rule, frame: Frame): Promise<ColumnValue> {
  const inner = await partsOf(rule, frame);
  const fields: { name: string; value: Expr }[] = [];
  let meanWidth = 0;
  for (const field of inner.rules) {
    const value = await inner.make(field);
    if (field.options.omit) continue;
    fields.push({ name: field.name, value: value.expr });
    meanWidth += value.meanWidth ?? USUAL_WIDTH;
  }
  return { expr: sql.struct(fields), meanWidth };
}

/** Builds a map's key at a position. The keys of one map differ because they come from consecutive seeds. */
async function keyOf(rule: Rule, frame: Frame, at: RowContext, position: Expr, most: number): Promise<Expr> {
  const own = firstOption(rule.options, ...MAY_REPEAT, 'references', 'expr', 'plugins', 'seed', 'stream');
  if (own ?? rule.nesting)
    rule.location.fail(
      `a map's keys are single values that must all differ, so ${own ?? 'a nested type'} is not for them. Leave it out.`,
    );
  const [capacity, seeds] = [await capacityOf(rule, frame), seedsIn(rule.options, rule.location)];
  const count = seeds?.count ?? Math.min(capacity, MAX_VALUES / 2);
  if (count > capacity || count < most)
    rule.location.fail(
      `the map needs ${Math.max(most, count)} different keys, and its key can guarantee only ${Math.min(count, capacity)}. Give more keys, or a shorter length.`,
    );
  const offset = sql.shared(sql.modulo(sql.add(drawBelow(count, at), position), count));
  const seeding = { first: seeds?.first ?? 0n, count, offset };
  const value = await finishValue(rule, frame, valueOfSeed(await valuesOf(rule, frame.run), seeding));
  return value.mayBeNull || !isScalar(value.expr.type)
    ? rule.location.fail('a key must be a single value, and never null. Change it.')
    : value.expr;
}

function meanElements(rule: Rule): number {
  const ends = rule.items ? [rule.options.length ?? DEFAULT_LENGTHS].flat() : [1];
  const own = ends.reduce((sum, end) => sum + end / ends.length, 0);
  const parts = [...(rule.fields ?? []), ...(rule.items ? [rule.items] : [])];
  return own * Math.max(1, ...parts.map(meanElements));
}

/** Builds an array or a map. Its elements are numbered across rows as row × maximum length + position. */
async function repeatedOf(rule: Rule, items: Rule, frame: Frame): Promise<ColumnValue> {
  if (meanElements(rule) > LIMITS.elements)
    rule.location.fail(
      `a value would have more than ${LIMITS.elements} elements on average, at all its levels. Shorten it.`,
    );
  const context = await innerContext(rule, frame);
  const [least, most] = lengthsOf(rule.options.length ?? DEFAULT_LENGTHS, rule);
  const length = rule.options.plugins?.length
    ? lengthPlugin(rule, frame, context)
    : lengthAt([least, most], context);
  const stride = rule.options.plugins?.length ? LIMITS.elements : Math.max(1, most);
  const position = sql.positionAt(frame.context.allPositions.length + 1);
  const inner = frame.inner([items], {
    ...context,
    lanes: elementLanes(context, position),
    number:
      context.number &&
      sql.shared(
        sql.add(sql.multiply(sql.modulo(context.number, Math.floor(2 ** 62 / stride)), stride), position),
      ),
    size: Math.min(context.size * stride, MAX_VALUES),
    positions: [...frame.context.positions, position],
    allPositions: [...frame.context.allPositions, position],
  });
  const item = await inner.make(items);
  const [values, holdsNulls] = [sql.each(position, length, item.expr), item.mayBeNull ?? false];
  const meanWidth = ((least + most) / 2) * (item.meanWidth ?? USUAL_WIDTH);
  if (rule.key === undefined)
    return { expr: { ...values, type: { kind: 'list', element: item.expr.type, holdsNulls } }, meanWidth };
  const key = await keyOf(rule.key, inner, context, position, most);
  const type = { kind: 'map', key: key.type, value: item.expr.type, holdsNulls } as const;
  return { expr: sql.zipMap(sql.each(position, length, key), values, type), meanWidth };
}

/** Assembles the columns in `from` unchanged into a struct, an array, or a map keyed by their names. */
async function collectColumns(rule: Rule, frame: Frame): Promise<ColumnValue> {
  const stray = firstOption(rule.options, 'length', 'seeds', 'unique', 'distribution', 'plugins.length');
  if (stray)
    rule.location
      .at(...stray.split('.'))
      .fail(
        `${stray} conflicts with from, whose columns are the parts here. Leave it out, or give the parts rules of their own.`,
      );
  const bases = await basesOf(rule, frame);
  const names = [rule.options.from ?? []].flat().map((name) => name.replace(/^.*\./, ''));
  if (rule.nesting !== 'list' && new Set(names.map((name) => name.toLowerCase())).size < names.length)
    rule.location.at('from').fail('two of its columns have one name. Name each once.');
  if (rule.nesting === 'struct')
    return {
      expr: sql.struct(bases.map(({ expr }, index) => ({ name: names[index] as string, value: expr }))),
    };
  const isOneType = new Set(bases.map(({ expr }) => printType(expr.type))).size === 1;
  const items = bases.map(({ expr }) => (isOneType ? expr : sql.cast(asText(expr), TEXT)));
  const [element, holdsNulls] = [items[0]?.type as ColumnType, bases.some(({ mayBeNull }) => mayBeNull)];
  const values = sql.list({ kind: 'list', element, holdsNulls }, items);
  if (rule.nesting === 'list') return { expr: values };
  const keys = sql.list({ kind: 'list', element: TEXT }, names.map(sql.constant));
  return { expr: sql.zipMap(keys, values, { kind: 'map', key: TEXT, value: element, holdsNulls }) };
}

export function nestedOf(rule: Rule, frame: Frame): Promise<ColumnValue> {
  if (rule.fields) return structOf(rule, frame);
  return rule.items ? repeatedOf(rule, rule.items, frame) : collectColumns(rule, frame);
}
