// Decides what a column's draws depend on: its row, or the values of the base columns in its `from` option.
// It also looks up other columns by name, and builds the test for whether a column is null in a row.

import { chance, wideDraw, within } from '../../src/plan/draw.js';
import { coalesce, constant, isNull, nullOf, shared, when, xor, type Expr } from '../../src/plan/expr.js';
import type { Rule } from '../spec/rule.js';
import type { SpecLocation } from '../spec/location.js';
import { identityOf } from '../values/value-set.js';
import { lanesFor, type Frame, type ColumnValue, type RowContext } from './frame.js';
import { nullPlugin } from './plugins.js';

/** The identity of a null base value. */
const NULL_IDENTITY = 2n ** 62n + 0x2545f491n;

/** Makes the value null in the rows where `test` is true. */
export function nullWhere(value: ColumnValue, test: Expr | undefined): ColumnValue {
  if (test === undefined) return value;
  return { ...value, expr: when(test, nullOf(value.expr.type), value.expr), mayBeNull: true };
}

/**
 * Returns the value of a column that is visible from the frame. A field is null when an enclosing struct is.
 */
export async function columnNamed(
  frame: Frame,
  name: string,
  location: SpecLocation,
  asker?: Rule,
): Promise<ColumnValue> {
  const found = frame.find(name, asker) ?? location.fail(frame.unknown(name));
  async function inside(outer: Frame, [rule, ...rest]: Rule[]): Promise<ColumnValue> {
    if (rest.length === 0) return outer.make(rule as Rule);
    const value = await inside(await outer.run.partsOf(rule as Rule, outer), rest);
    return nullWhere(value, await nullTestOf(rule as Rule, outer));
  }
  return inside(found.frame, found.rules);
}

/** Returns the values of a rule's base columns, which are those in its `from` option. */
export function basesOf(rule: Rule, frame: Frame): Promise<ColumnValue[]> {
  return frame.memoize(rule, 'bases', async () => {
    const bases: ColumnValue[] = [];
    for (const name of [rule.options.from ?? []].flat())
      bases.push(await columnNamed(frame, name, rule.location.at('from'), rule));
    return bases;
  });
}

/** Hashes the identities of the base values into one integer, from left to right. */
function identityOfAll(frame: Frame, bases: ColumnValue[]): Promise<Expr> {
  const [last, earlier] = [bases.at(-1) as ColumnValue, bases.slice(0, -1)];
  const own = (): Expr => {
    const identity = identityOf(last);
    return last.mayBeNull
      ? when(isNull(last.expr), constant(NULL_IDENTITY), coalesce(identity, NULL_IDENTITY))
      : identity;
  };
  if (earlier.length === 0) return frame.top.memoize(last, 'identity', () => shared(own()));
  return identityOfAll(frame, earlier).then((before) =>
    shared(xor(wideDraw({ lanes: lanesFor(before), path: ['from'] }), own())),
  );
}

/**
 * Returns the context of a rule's draws: its row or element, or with `from`, the values of its base columns.
 */
export async function drawContextOf(
  rule: Rule,
  frame: Frame,
  stream = rule.options.stream,
): Promise<RowContext> {
  const { context, run } = frame;
  const bases = await basesOf(rule, frame);
  const seeded = ([inherited = 0, ...names]: RowContext['path']): RowContext['path'] => [
    rule.options.seed === undefined ? inherited : run.seedOf(rule.options.seed, rule.location),
    ...names,
  ];
  // No column has an empty name, so a path with '' in it cannot collide with a column's own.
  if (bases.length === 0) {
    const path = seeded(stream ? [...context.root, '', stream] : [...context.path, rule.name]);
    return { lanes: context.lanes, number: context.number, size: context.size, path };
  }
  const lanes = lanesFor(await identityOfAll(frame, bases));
  return { lanes, size: context.size, path: seeded([run.seed, '', ...(stream ? ['', stream] : rule.path)]) };
}

/** Returns the test for a null value. Columns that name the same `stream` still get independent nulls. */
export function nullTestOf(rule: Rule, frame: Frame): Promise<Expr | undefined> {
  return frame.memoize(rule, 'missing', async () => {
    const { nulls, plugins } = rule.options;
    if (!nulls && !plugins?.null) return undefined;
    const at = within(await drawContextOf(rule, frame, ''), 'null');
    return shared(nulls ? chance(nulls, at) : nullPlugin(rule, frame, at));
  });
}
