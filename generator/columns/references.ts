// Implements a column's `references` option, a foreign key. Each row draws a row number in the parent table
// and recomputes the parent column's value for it. Values are pure functions of the row number, so no join is
// needed.

import { chance, within } from '../../src/plan/draw.js';
import { equal, greatest, modulo, nullOf, shared, type Expr } from '../../src/plan/expr.js';
import { TEXT } from '../../src/schema/types.js';
import type { Rule } from '../spec/rules.js';
import { indexOf } from '../values/values.js';
import { Frame, type Made, type Place } from './frame.js';
import { seedingOver, seedsIn } from './offsets.js';
import { parentOf, type Parent } from './parents.js';
import { columnNamed, nullWhere, placeOf } from './places.js';
import { pickOf } from './seeding.js';

async function parentRow(
  rule: Rule,
  frame: Frame,
  place: Place,
  { table }: Parent,
): Promise<{ row: Expr; isNull?: Expr }> {
  const seeds = seedsIn(rule.options, rule.site);
  if (seeds && (seeds.first < 0n || seeds.first + BigInt(seeds.count) > table.rows))
    rule.site
      .at(rule.options.seeds ? 'seeds' : 'unique')
      .fail(
        `the seeds of a reference are the rows of ${table.name}, from 0 to ${table.rows - 1}. Keep within them.`,
      );
  const pick = await pickOf(rule, frame, place, { count: table.rows, limit: table.name });
  if (pick.by === 'number') return { row: pick.number };
  if (pick.by === 'index' && (rule.options.by ?? rule.options.distribution === 'distinct'))
    return { row: pick.index, isNull: pick.isNull };
  const seeding =
    pick.by === 'seed'
      ? pick.seeding
      : pick.by === 'draw' &&
        (await seedingOver({ first: 0n, count: table.rows }, 'flat', place, frame.run, rule.site));
  const row = seeding ? indexOf(seeding, table.rows) : (pick as { index: Expr }).index;
  if (table !== frame.table || !place.number || rule.options.distribution === 'distinct' || seeds)
    return { row };
  // In a self-reference, rows point to earlier rows and so form a tree. The root is null, or points to itself
  // if the column allows no null.
  const own = frame.spot.row;
  const canBeNull = rule.options.nulls !== 0 && rule.nullable !== false;
  return { row: shared(modulo(row, greatest(own, 1))), ...(canBeNull && { isNull: equal(own, 0) }) };
}

export async function referenceOf(rule: Rule, frame: Frame): Promise<Made> {
  const { options, site } = rule;
  const parent = parentOf(rule, frame.run);
  if (parent.rule.options.keysOf)
    site
      .at('references')
      .fail(
        `${options.references} is read from a source, so it cannot be referenced. Reference another column.`,
      );
  if (parent.table.rows === 0) {
    if (frame.table.rows > 0 && options.nulls !== 1)
      site.at('references').fail(`${parent.table.name} has no rows to reference. Give it some.`);
    return { expr: nullOf(rule.type ?? parent.rule.type ?? TEXT), mayBeNull: options.nulls === 1 };
  }
  const place = await placeOf(rule, frame);
  const { row, isNull } = await parentRow(rule, frame, place, parent);
  const isOrphan = options.orphans
    ? shared(chance(options.orphans, within(place, 'orphan')))
    : frame.spot.isOrphan;
  const inParent = Frame.of(frame.run, parent.table, row, {
    allPositions: frame.spot.allPositions,
    isOrphan,
  });
  const made = await columnNamed(inParent, parent.column, site.at('references'));
  if (options.orphans && !made.isFresh)
    site
      .at('orphans')
      .fail(
        `orphans need values that ${options.references} is sure to lack. Give that column seeds, a range or distribution: distinct, with values to spare.`,
      );
  return nullWhere(made, isNull);
}
