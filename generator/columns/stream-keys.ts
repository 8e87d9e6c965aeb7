// Keeps a table's unique keys unique in an unbounded stream, whose row numbers go past the table's `rows`. It
// extends the mixed-radix scheme of unique-keys.ts: counters run on past their last value, and a key column
// that was not needed before becomes a further digit. It also finds the row count at which a key would
// repeat.

import { drawBelow } from '../../src/plan/draw.js';
import { add, divide, less, modulo, shared, when, type Expr } from '../../src/plan/expr.js';
import { ROW } from '../../src/plan/plan.js';
import { integerRange } from '../../src/schema/types.js';
import type { Rule } from '../spec/rule.js';
import { bigint, capped, MAX_VALUES, type Selector } from '../values/value-set.js';
import { capacityOf, isComputed } from './capacity.js';
import { lanesFor, type Frame, type RowContext } from './frame.js';
import { valuesOf } from './value-sets.js';
import { drawRowSeed, seedsIn } from './offsets.js';
import { checkKeys, isDistinct, keysOf, memberOf } from './unique-keys.js';

/** A key that stays unique for this many rows needs no further digit. */
const ENOUGH_ROWS = 1e12;

interface KeyGrowth {
  /**
   * Key columns that were not needed as digits for the table's own rows. Each advances by one whenever the
   * other digits wrap around. If the digits repeat every 100 rows, row 205 has row 5's value advanced by 2.
   */
  spares: Map<Rule, { radix: number; size: number }>;
  /** How many rows the table can have before a key would repeat. */
  maxRows: number;
}

const isSingleColumnKey = (rule: Rule, { table }: Frame): boolean =>
  keysOf(table).some(({ rules }) => rules.length === 1 && rules[0] === rule);

/** Returns how many values a column can count through. A single-column key continues past its last seed. */
async function countableValues(rule: Rule, frame: Frame): Promise<number> {
  const { options, location } = rule;
  const seeds = seedsIn(options, location);
  if (seeds && (options.references !== undefined || !isSingleColumnKey(rule, frame))) return seeds.count;
  const capacity = await capacityOf(rule, frame);
  if (options.references !== undefined || isComputed(rule)) return capacity;
  const values = await valuesOf(rule, frame.run);
  if (!seeds && values.numbered && !options.values) {
    const counts = [ENOUGH_ROWS, 1e9, 1e8, 1e7, 1e6, 1e5, 1e4, capacity].map((count) =>
      Math.max(count - 1, capacity),
    );
    // With enough natural values, the column uses those and adds no numeric suffix.
    if (capacity >= 1e6) return capacity;
    return counts.find((count) => values.numbered?.(bigint(0), count, frame.context)) ?? capacity;
  }
  const { type } = values.at(bigint(0)).expr;
  // An id stays positive.
  const most =
    type.kind === 'integer' && !options.range && !options.values
      ? capped(integerRange(type)[1] - (seeds?.first ?? 0n) + 1n)
      : capacity;
  return Math.max(Math.min(most, capacity), seeds?.count ?? 0);
}

/** Returns the number of values that a column's digit of the row number has in a stream. */
async function sizeOf(rule: Rule, frame: Frame): Promise<number> {
  const digit = (await checkKeys(frame)).get(rule);
  const grows = !digit || digit.size === MAX_VALUES || (digit.radix === 1 && isSingleColumnKey(rule, frame));
  return grows ? countableValues(rule, frame) : digit.size;
}

/** Returns how many rows stay unique through the digits of these columns, from the one at `radix` upward. */
async function uniqueRowsOf(rules: Rule[], frame: Frame, radix = 1): Promise<number> {
  const digits = await checkKeys(frame);
  let span = radix;
  for (const rule of rules) {
    if (rule.isRowId) return Infinity;
    if (radix === 1 && isDistinct(rule) && !rule.options.keysOf)
      span = Math.max(span, await countableValues(rule, frame));
    else if (digits.get(rule)?.radix === radix) {
      const others = rules.filter((other) => other !== rule);
      span = Math.max(span, await uniqueRowsOf(others, frame, radix * (await sizeOf(rule, frame))));
    }
  }
  return span;
}

export function keyGrowthOf(frame: Frame): Promise<KeyGrowth> {
  return frame.memoize(frame.table, 'growth', async () => {
    const digits = await checkKeys(frame);
    const growth: KeyGrowth = { spares: new Map(), maxRows: Infinity };
    for (const { rules } of keysOf(frame.table)) {
      let radix = await uniqueRowsOf(rules, frame);
      // A spare column advances once per period, so the key must repeat with a period, as only digits do.
      const isPeriodic = !rules.some(isDistinct) && radix >= frame.table.rows;
      for (const rule of rules) {
        if (!isPeriodic || radix >= ENOUGH_ROWS || digits.has(rule) || growth.spares.has(rule)) continue;
        const { rules: together, size } = await memberOf(rule, rules, frame);
        const isDrawn = (rule.options.seeds ?? rule.options.unique ?? rule.options.references) === undefined;
        const values = isDrawn && size > 1 ? await valuesOf(rule, frame.run) : undefined;
        if (size === 1 || values?.numbered || (values && (values.drawn ?? rule.options.distribution)))
          continue;
        for (const one of together) growth.spares.set(one, { radix, size });
        // One spare column is the limit, because a second would have to depend on the first.
        radix *= size;
        break;
      }
      growth.maxRows = Math.min(growth.maxRows, radix);
    }
    return growth;
  });
}

/**
 * Returns the selector for rows past the table's own, or undefined if the ordinary selector serves for them
 * too.
 */
export async function streamSelector(
  rule: Rule,
  frame: Frame,
  context: RowContext,
): Promise<Selector | undefined> {
  const { run, context: frameContext } = frame;
  if (!run.isUnbounded || frameContext.row !== ROW || context.number !== ROW) return undefined;
  const { options, location } = rule;
  const seeds = seedsIn(options, location);
  const counting = (offset: Expr, count: number): Selector =>
    seeds
      ? { by: 'seed', seeding: { first: seeds.first, count, offset: shared(modulo(offset, count)) } }
      : { by: 'number', number: shared(modulo(offset, count)), count };

  const digit = (await checkKeys(frame)).get(rule);
  if (digit)
    return digit.isRotated && digit.radix > 1
      ? undefined
      : counting(divide(ROW, digit.radix), await sizeOf(rule, frame));

  const spare = (await keyGrowthOf(frame.top)).spares.get(rule);
  if (spare) {
    const number = shared(modulo(ROW, spare.radix));
    const first = { ...context, number, lanes: lanesFor(number) };
    const all = seeds ?? { first: 0n, count: spare.size };
    if (!seeds && options.references === undefined)
      return counting(add(drawBelow(spare.size, first), divide(ROW, spare.radix)), spare.size);
    const { offset } = await drawRowSeed(all, options.distribution, first, run, location);
    const moved = shared(modulo(add(offset, divide(ROW, spare.radix)), all.count));
    return { by: 'seed', seeding: { ...all, offset: moved } };
  }

  if (!isDistinct(rule) || (!seeds && (options.range ?? options.values))) return undefined;
  if (!seeds) return counting(ROW, await countableValues(rule, frame));
  if (!isSingleColumnKey(rule, frame)) return undefined;
  const { offset } = await drawRowSeed(seeds, 'distinct', context, run, location);
  return counting(when(less(ROW, seeds.count), offset, ROW), await countableValues(rule, frame));
}
