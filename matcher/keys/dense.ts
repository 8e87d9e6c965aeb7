import type { Engine } from '../../src/engines/duckdb/engine.js';
import { keyColumns, PARTITION_FIELD, type KeyColumn } from '../../src/histogram/manifest.js';
import { add, cast, less, multiply, shared, slice, unhex, when, type Expr } from '../../src/plan/expr.js';
import { REPLICA, type KeyRanking, type RankClass } from '../../src/plan/plan.js';
import { DAY_SECONDS } from '../../src/plan/values.js';
import type { Scaling } from '../../src/scale/scale.js';
import { BIGINT, type ColumnType } from '../../src/schema/types.js';
import { familyOf, MICROSECOND } from '../../src/workload/positions.js';
import { YEAR_2000 } from '../classes/stretches.js';
import type { Confinement } from '../confinement.js';
import { allocate, sizeOf, type Run } from './allocate.js';
import { ClassLimits } from './limits.js';
import { lookUp, type KeyName, type Naming } from './naming.js';
import { span, type Pool } from './pools.js';
import { roomOf, type Slot } from './room.js';
import { typesAtScale, wider } from './widen.js';

/** Names every rank. Where no name is left, it gives up a class of the queries, then a partition's bounds, or else widens a type. */
export function fitNames(
  classes: RankClass[],
  given: Slot[],
  kept: Run[] = [],
  limits?: ClassLimits,
): { slots: Slot[]; runs: Run[] } {
  const taken = kept.map(({ pool, firstIndex, lastIndex }) => span(pool, firstIndex, lastIndex));
  let slots = given;
  for (;;) {
    const allocation = allocate(classes, slots, taken, limits);
    if ('runs' in allocation) return { slots, runs: [...kept, ...allocation.runs] };
    if (limits?.giveUp(allocation.crowded)) continue;
    const crowded = allocation.crowded.groups
      .map((group) => slots[group] as Slot)
      .sort((a, b) => Number(sizeOf(roomOf(a)) - sizeOf(roomOf(b))));
    const bounded = crowded.find(({ bounds }) => bounds);
    const narrowest = crowded.find(({ type }) => wider(type));
    if (!bounded && !narrowest) throw new Error('there are more distinct keys than names for them.');
    // All of one type together, since a foreign key may need both its ends alike.
    const isAlike = ({ type }: Slot): boolean => JSON.stringify(type) === JSON.stringify(narrowest?.type);
    slots = slots.map((slot) => {
      if (bounded) return slot === bounded ? { ...slot, bounds: undefined } : slot;
      return isAlike(slot) ? { ...slot, type: wider(slot.type) ?? slot.type } : slot;
    });
  }
}

function asType(name: Expr, type: ColumnType): Expr {
  return type.kind === 'binary' ? unhex(slice(name, 2, 2 ** 31)) : cast(name, type);
}

/** A key column, or its part in one partition, with its slot as JSON. */
type Member = KeyRanking['groups'][number][number] & { column: KeyColumn; slot: string };

/**
 * Small, consecutive values in the source's own types. They hold for this set of histograms only. With
 * `keepsFirst`, as in a stream, the first copy has the names that it has at a scale of 1.
 */
export async function denseNaming(
  engine: Engine,
  scaling: Scaling,
  confinement: Confinement,
  rankKeys: (ranking: KeyRanking) => Promise<RankClass[]>,
  keepsFirst = false,
): Promise<Naming> {
  engine.report({ step: 'naming keys', rows: 0 });
  const types = keepsFirst ? undefined : await typesAtScale(engine, scaling);
  const members = scaling.tables.flatMap(({ path, manifest }) =>
    keyColumns(manifest).flatMap((column) => {
      const parts = confinement(manifest, column.name);
      const { field, meanWidth, digits } = column;
      // A long name differs from others only in its end, which a unique index on a prefix would not see.
      const prefixes = (manifest.structure?.indexes ?? []).flatMap(({ kind, parts: terms }) =>
        terms.flatMap((term) => (kind !== 'plain' && term.column === column.name ? (term.prefix ?? []) : [])),
      );
      const slot = {
        type: types?.get(column) ?? column.type,
        width: meanWidth && Math.min(Math.round(meanWidth), ...prefixes),
        digits,
        isClassed: column.classes && true,
        isCopied: (!keepsFirst && scaling.copied.has(column)) || undefined,
      };
      return parts.map((bounds, index): Member => ({
        path,
        field,
        column,
        slot: JSON.stringify({ ...slot, bounds: bounds.length > 0 ? bounds : undefined }),
        ...(parts.length > 1 && { where: { field: PARTITION_FIELD, value: index } }),
      }));
    }),
  );
  const distinctSlots = [...new Set(members.map(({ slot }) => slot))].sort();
  const groups = distinctSlots.map((slot) => members.filter((member) => member.slot === slot));
  const limits = new ClassLimits(scaling.tables, groups.length);
  const first =
    members.length === 0 ? [] : limits.read(await rankKeys({ groups: [...groups, ...limits.groups] }));
  const given = distinctSlots.map((slot) => JSON.parse(slot) as Slot);

  // The later copies of each rank follow all the first ones, and need names only in the columns that are copied.
  const total = first.reduce((sum, { count }) => sum + count, 0n);
  const more = BigInt(Math.ceil(scaling.scale) - 1);
  const later = first
    .map(({ groups: all, firstRank, count }) => ({
      groups: all.filter((group) => groups[group]?.some(({ column }) => scaling.copied.has(column))),
      firstRank: total + firstRank * more,
      count: count * more,
    }))
    .filter((rankClass) => rankClass.groups.length > 0);
  const fit = fitNames(keepsFirst ? first : [...first, ...later], given, [], limits);
  const { slots, runs } = keepsFirst ? fitNames(later, fit.slots, fit.runs, limits) : fit;

  return {
    ranked: true,
    nameOf(column) {
      const own = [...groups.keys()].filter((group) =>
        groups[group]?.some((member) => member.column === column),
      );
      const fitted = slots[own[0] ?? 0]?.type ?? column.type;
      const type = JSON.stringify(fitted) === JSON.stringify(column.type) ? column.type : fitted;
      const ownRuns = runs.filter((run) => run.groups.some((group) => own.includes(group)));
      function among(firstRank: Expr, result: ColumnType, at: (pool: Pool, index: Expr) => Expr): Expr {
        const rank = scaling.copied.has(column)
          ? shared(
              when(less(0, REPLICA), add(add(multiply(firstRank, more), REPLICA), total - 1n), firstRank),
            )
          : firstRank;
        const cases = ownRuns.map((run) => ({
          from: run.firstRank,
          value: at(run.pool, add(rank, run.firstIndex - run.firstRank)),
        }));
        return lookUp(rank, cases, result);
      }
      const valueOf = (rank: Expr): Expr => among(rank, type, (pool, index) => asType(pool.at(index), type));
      const positionOf: KeyName['positionOf'] = (rank) => {
        if (!ownRuns.every(({ pool }) => pool.scale) || familyOf(type) !== familyOf(column.type))
          return undefined;
        const unit = ownRuns.reduce(
          (least, { pool }) => Math.min(least, pool.scale?.unit ?? 1),
          DAY_SECONDS * 1e6,
        );
        const origin = familyOf(type) === 'moment' ? YEAR_2000 / MICROSECOND / BigInt(unit) : 0n;
        const number = among(rank, BIGINT, ({ scale }, index) =>
          multiply(scale?.steps(index) ?? index, (scale?.unit ?? unit) / unit),
        );
        return { unit: BigInt(unit) * MICROSECOND, number: add(number, origin) };
      };
      return {
        type,
        valueOf,
        positionOf,
        missesClasses: limits.missed.has(column),
        keepsBounds: own.every((group) => slots[group]?.bounds === given[group]?.bounds),
      };
    },
  };
}
