// Keeps a table's unique keys unique in an unbounded stream, whose row numbers go past the table's `rows`. It
// extends the mixed-radix scheme of unique-keys.ts: counters run on past their last value, and a key column
// that was not needed before becomes a further digit. It also finds the row count at which a key would
// repeat.

import { drawBelow } from '../../src/plan/draw.js';
import { add, divide, less, modulo, shared, when, type Expr } from '../../src/plan/expr.js';
import { ROW } from '../../src/plan/plan.js';
import { integerRange } from '../../src/schema/types.js';
import type { Rule } from '../spec/rules.js';
import { bigint, capped, MOST_VALUES } from '../values/values.js';
import { capacityOf, isComputed } from './capacity.js';
import { lanesFor, type Frame, type Place } from './frame.js';
import { valuesOf } from './kinds.js';
import { seedingOver, seedsIn } from './offsets.js';
import type { Pick } from './seeding.js';
import { checkKeys, isDistinct, keysOf, memberOf } from './unique-keys.js';

/** A key that stays unique for this many rows needs no further digit. */
const PLENTY = 1e12;

interface Growth {
  /**
   * Key columns that were not needed as digits for the table's own rows. Each advances by one whenever the
   * other digits wrap around. If the digits repeat every 100 rows, row 205 has row 5's value advanced by 2.
   */
  spares: Map<Rule, { radix: number; size: number }>;
  /** How many rows the table can have before a key would repeat. */
  room: number;
}

const isAlone = (rule: Rule, { table }: Frame): boolean =>
  keysOf(table).some(({ rules }) => rules.length === 1 && rules[0] === rule);

/** Returns how many values a column can count through. A single-column key continues past its last seed. */
async function reachOf(rule: Rule, frame: Frame): Promise<number> {
  const { options, site } = rule;
  const seeds = seedsIn(options, site);
  if (seeds && (options.references !== undefined || !isAlone(rule, frame))) return seeds.count;
  const capacity = await capacityOf(rule, frame);
  if (options.references !== undefined || isComputed(rule)) return capacity;
  const values = await valuesOf(rule, frame.run);
  if (!seeds && values.numbered && !options.values) {
    const counts = [PLENTY, 1e9, 1e8, 1e7, 1e6, 1e5, 1e4, capacity].map((count) =>
      Math.max(count - 1, capacity),
    );
    // With enough natural values, the column uses those and adds no numeric suffix.
    if (capacity >= 1e6) return capacity;
    return counts.find((count) => values.numbered?.(bigint(0), count, frame.spot)) ?? capacity;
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
  const grows = !digit || digit.size === MOST_VALUES || (digit.radix === 1 && isAlone(rule, frame));
  return grows ? reachOf(rule, frame) : digit.size;
}

/** Returns how many rows stay unique through the digits of these columns, from the one at `radix` upward. */
async function spanOf(rules: Rule[], frame: Frame, radix = 1): Promise<number> {
  const digits = await checkKeys(frame);
  let span = radix;
  for (const rule of rules) {
    if (rule.isRowId) return Infinity;
    if (radix === 1 && isDistinct(rule) && !rule.options.keysOf)
      span = Math.max(span, await reachOf(rule, frame));
    else if (digits.get(rule)?.radix === radix) {
      const others = rules.filter((other) => other !== rule);
      span = Math.max(span, await spanOf(others, frame, radix * (await sizeOf(rule, frame))));
    }
  }
  return span;
}

export function growthOf(frame: Frame): Promise<Growth> {
  return frame.once(frame.table, 'growth', async () => {
    const digits = await checkKeys(frame);
    const growth: Growth = { spares: new Map(), room: Infinity };
    for (const { rules } of keysOf(frame.table)) {
      let radix = await spanOf(rules, frame);
      // A spare column advances once per period, so the key must repeat with a period, as only digits do.
      const isPeriodic = !rules.some(isDistinct) && radix >= frame.table.rows;
      for (const rule of rules) {
        if (!isPeriodic || radix >= PLENTY || digits.has(rule) || growth.spares.has(rule)) continue;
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
      growth.room = Math.min(growth.room, radix);
    }
    return growth;
  });
}

/**
 * Returns the selector for rows past the table's own, or undefined if the ordinary selector serves for them
 * too.
 */
export async function laterPick(rule: Rule, frame: Frame, place: Place): Promise<Pick | undefined> {
  const { run, spot } = frame;
  if (!run.isEndless || spot.row !== ROW || place.number !== ROW) return undefined;
  const { options, site } = rule;
  const seeds = seedsIn(options, site);
  const counting = (offset: Expr, count: number): Pick =>
    seeds
      ? { by: 'seed', seeding: { first: seeds.first, count, offset: shared(modulo(offset, count)) } }
      : { by: 'number', number: shared(modulo(offset, count)), count };

  const digit = (await checkKeys(frame)).get(rule);
  if (digit)
    return digit.isTurned && digit.radix > 1
      ? undefined
      : counting(divide(ROW, digit.radix), await sizeOf(rule, frame));

  const spare = (await growthOf(frame.top)).spares.get(rule);
  if (spare) {
    const number = shared(modulo(ROW, spare.radix));
    const first = { ...place, number, lanes: lanesFor(number) };
    const all = seeds ?? { first: 0n, count: spare.size };
    if (!seeds && options.references === undefined)
      return counting(add(drawBelow(spare.size, first), divide(ROW, spare.radix)), spare.size);
    const { offset } = await seedingOver(all, options.distribution, first, run, site);
    const moved = shared(modulo(add(offset, divide(ROW, spare.radix)), all.count));
    return { by: 'seed', seeding: { ...all, offset: moved } };
  }

  if (!isDistinct(rule) || (!seeds && (options.range ?? options.values))) return undefined;
  if (!seeds) return counting(ROW, await reachOf(rule, frame));
  if (!isAlone(rule, frame)) return undefined;
  const { offset } = await seedingOver(seeds, 'distinct', place, run, site);
  return counting(when(less(ROW, seeds.count), offset, ROW), await reachOf(rule, frame));
}
