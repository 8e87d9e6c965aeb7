// Implements a column's `references` option, a foreign key. Each row draws a row number in the parent table
// and recomputes the parent column's value for it. Values are pure functions of the row number, so no join is
// needed.

import { chance, within } from '../../src/plan/draw.js';
import { equal, greatest, modulo, nullOf, shared, type Expr } from '../../src/plan/expr.js';
import { TEXT } from '../../src/schema/types.js';
import type { Rule } from '../spec/rule.js';
import { indexOf } from '../values/value-set.js';
import { Frame, type ColumnValue, type RowContext } from './frame.js';
import { drawRowSeed, seedsIn } from './offsets.js';
import { parentOf, type Parent } from './parents.js';
import { columnNamed, nullWhere, drawContextOf } from './draw-context.js';
import { selectorOf } from './selector.js';

async function parentRow(
  rule: Rule,
  frame: Frame,
  context: RowContext,
  { table }: Parent,
): Promise<{ row: Expr; isNull?: Expr }> {
  const seeds = seedsIn(rule.options, rule.location);
  if (seeds && (seeds.first < 0n || seeds.first + BigInt(seeds.count) > table.rows))
    rule.location
      .at(rule.options.seeds ? 'seeds' : 'unique')
      .fail(
        `the seeds of a reference are the rows of ${table.name}, from 0 to ${table.rows - 1}. Keep within them.`,
      );
  const selector = await selectorOf(rule, frame, context, { count: table.rows, limitedBy: table.name });
  if (selector.by === 'number') return { row: selector.number };
  if (selector.by === 'index' && (rule.options.by ?? rule.options.distribution === 'distinct'))
    return { row: selector.index, isNull: selector.isNull };
  const seeding =
    selector.by === 'seed'
      ? selector.seeding
      : selector.by === 'draw' &&
        (await drawRowSeed({ first: 0n, count: table.rows }, 'flat', context, frame.run, rule.location));
  const row = seeding ? indexOf(seeding, table.rows) : (selector as { index: Expr }).index;
  if (table !== frame.table || !context.number || rule.options.distribution === 'distinct' || seeds)
    return { row };
  // In a self-reference, rows point to earlier rows and so form a tree. The root is null, or points to itself
  // if the column allows no null.
  const own = frame.context.row;
  const canBeNull = rule.options.nulls !== 0 && rule.nullable !== false;
  return { row: shared(modulo(row, greatest(own, 1))), ...(canBeNull && { isNull: equal(own, 0) }) };
}

export async function referenceOf(rule: Rule, frame: Frame): Promise<ColumnValue> {
  const { options, location } = rule;
  const parent = parentOf(rule, frame.run);
  if (parent.rule.options.keysOf)
    location
      .at('references')
      .fail(
        `${options.references} is read from a source, so it cannot be referenced. Reference another column.`,
      );
  if (parent.table.rows === 0) {
    if (frame.table.rows > 0 && options.nulls !== 1)
      location.at('references').fail(`${parent.table.name} has no rows to reference. Give it some.`);
    return { expr: nullOf(rule.type ?? parent.rule.type ?? TEXT), mayBeNull: options.nulls === 1 };
  }
  const context = await drawContextOf(rule, frame);
  const { row, isNull } = await parentRow(rule, frame, context, parent);
  const isOrphan = options.orphans
    ? shared(chance(options.orphans, within(context, 'orphan')))
    : frame.context.isOrphan;
  const inParent = Frame.of(frame.run, parent.table, row, {
    allPositions: frame.context.allPositions,
    isOrphan,
  });
  const value = await columnNamed(inParent, parent.column, location.at('references'));
  if (options.orphans && !value.hasOrphanValue)
    location
      .at('orphans')
      .fail(
        `orphans need values that ${options.references} is sure to lack. Give that column seeds, a range or distribution: distinct, with values to spare.`,
      );
  return nullWhere(value, isNull);
}
