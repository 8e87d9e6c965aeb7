// Implements `--keys dense`, which gives keys small, consecutive surrogate values in their own column types. The
// engine ranks the distinct hashes of all key columns together, allocate.ts maps runs of ranks to runs of values, and
// this file turns those runs into a SQL expression for each column. Equal hashes have equal ranks, so joins keep
// their sizes.

import type { DuckDb } from '../../src/duckdb/duckdb.js';
import { keyColumns, PARTITION_FIELD, type KeyColumn } from '../../src/histogram/manifest.js';
import { add, cast, less, multiply, shared, slice, unhex, when, type Expr } from '../../src/plan/expr.js';
import { REPLICA, type KeyRanking, type RankGroup } from '../../src/plan/plan.js';
import { DAY_SECONDS } from '../../src/plan/values.js';
import type { Scaling } from '../../src/scale/scale.js';
import { BIGINT, type ColumnType } from '../../src/schema/types.js';
import { familyOf, MICROSECOND } from '../../src/histogram/positions.js';
import { YEAR_2000 } from '../classes/ranges.js';
import type { ColumnConstraints } from '../constraints.js';
import { allocate, sizeOf, type RankRun } from './allocate.js';
import { PredicateLimits } from './predicate-limits.js';
import { lookUp, type SurrogateKey, type KeyMapping } from './mapping.js';
import { span, type Pool } from './pools.js';
import { availableValues, type KeyDomain } from './domain.js';
import { typesAtScale, wider } from './widen.js';

/**
 * Allocates a value to every rank, relaxing the requirements until that succeeds. When a rank group runs short, it
 * first drops the group's predicate classes, then a domain's bounds, and last widens the narrowest type. `kept` holds
 * runs that were allocated earlier and must not change.
 */
export function fitSurrogates(
  rankGroups: RankGroup[],
  given: KeyDomain[],
  kept: RankRun[] = [],
  limits?: PredicateLimits,
): { domains: KeyDomain[]; runs: RankRun[] } {
  const taken = kept.map(({ pool, firstIndex, lastIndex }) => span(pool, firstIndex, lastIndex));
  let domains = given;
  for (;;) {
    const allocation = allocate(rankGroups, domains, taken, limits);
    if ('runs' in allocation) return { domains, runs: [...kept, ...allocation.runs] };
    if (limits?.dropPredicates(allocation.crowded)) continue;
    const crowded = allocation.crowded.groups
      .map((group) => domains[group] as KeyDomain)
      .sort((a, b) => Number(sizeOf(availableValues(a)) - sizeOf(availableValues(b))));
    const bounded = crowded.find(({ bounds }) => bounds);
    const narrowest = crowded.find(({ type }) => wider(type));
    if (!bounded && !narrowest)
      throw new Error('there are more distinct keys than surrogate values for them.');
    // All domains of that type are widened together, since a foreign key may need the same type at both ends.
    const isAlike = ({ type }: KeyDomain): boolean =>
      JSON.stringify(type) === JSON.stringify(narrowest?.type);
    domains = domains.map((domain) => {
      if (bounded) return domain === bounded ? { ...domain, bounds: undefined } : domain;
      return isAlike(domain) ? { ...domain, type: wider(domain.type) ?? domain.type } : domain;
    });
  }
}

function asType(value: Expr, type: ColumnType): Expr {
  return type.kind === 'binary' ? unhex(slice(value, 2, 2 ** 31)) : cast(value, type);
}

/** A key column, or its rows in one partition, with its key domain as JSON so that equal domains compare equal. */
type KeyPart = KeyRanking['groups'][number][number] & { column: KeyColumn; domain: string };

/**
 * Builds the dense key mapping, which is valid only for this set of histograms. With `keepsFirst`, which a stream
 * uses, the first copy of the data gets the same values as it does at a scale of 1.
 */
export async function denseMapping(
  duckdb: DuckDb,
  scaling: Scaling,
  constraints: ColumnConstraints,
  rankKeys: (ranking: KeyRanking) => Promise<RankGroup[]>,
  keepsFirst = false,
): Promise<KeyMapping> {
  duckdb.report({ step: 'ranking keys', rows: 0 });
  const types = keepsFirst ? undefined : await typesAtScale(duckdb, scaling);
  const members = scaling.tables.flatMap(({ path, manifest }) =>
    keyColumns(manifest).flatMap((column) => {
      const parts = constraints(manifest, column.name);
      const { field, meanWidth, digits } = column;
      // Long values differ only at the end, so they must fit within the prefix that a unique index covers.
      const prefixes = (manifest.structure?.indexes ?? []).flatMap(({ kind, parts: terms }) =>
        terms.flatMap((term) => (kind !== 'plain' && term.column === column.name ? (term.prefix ?? []) : [])),
      );
      const domain = {
        type: types?.get(column) ?? column.type,
        width: meanWidth && Math.min(Math.round(meanWidth), ...prefixes),
        digits,
        hasPredicates: column.classes && true,
        isCopied: (!keepsFirst && scaling.copied.has(column)) || undefined,
      };
      return parts.map((bounds, index): KeyPart => ({
        path,
        field,
        column,
        domain: JSON.stringify({ ...domain, bounds: bounds.length > 0 ? bounds : undefined }),
        ...(parts.length > 1 && { where: { field: PARTITION_FIELD, value: index } }),
      }));
    }),
  );
  // This order decides the ranks and so the twin's values. Renaming or reordering a domain's fields can change it.
  const distinctDomains = [...new Set(members.map(({ domain }) => domain))].sort();
  const groups = distinctDomains.map((domain) => members.filter((member) => member.domain === domain));
  const limits = new PredicateLimits(scaling.tables, groups.length);
  const first =
    members.length === 0 ? [] : limits.read(await rankKeys({ groups: [...groups, ...limits.groups] }));
  const given = distinctDomains.map((domain) => JSON.parse(domain) as KeyDomain);

  // Scaling makes copies of each key. Their ranks follow all the original ones: with 10 keys at scale 3, the copies
  // of rank 0 have ranks 10 and 11, and those of rank 1 have 12 and 13. Only copied columns need values for them.
  const total = first.reduce((sum, { count }) => sum + count, 0n);
  const more = BigInt(Math.ceil(scaling.scale) - 1);
  const later = first
    .map(({ groups: all, firstRank, count }) => ({
      groups: all.filter((group) => groups[group]?.some(({ column }) => scaling.copied.has(column))),
      firstRank: total + firstRank * more,
      count: count * more,
    }))
    .filter((rankGroup) => rankGroup.groups.length > 0);
  const fit = fitSurrogates(keepsFirst ? first : [...first, ...later], given, [], limits);
  const { domains, runs } = keepsFirst ? fitSurrogates(later, fit.domains, fit.runs, limits) : fit;

  return {
    ranked: true,
    surrogateOf(column) {
      const own = [...groups.keys()].filter((group) =>
        groups[group]?.some((member) => member.column === column),
      );
      const fitted = domains[own[0] ?? 0]?.type ?? column.type;
      const type = JSON.stringify(fitted) === JSON.stringify(column.type) ? column.type : fitted;
      const ownRuns = runs.filter((run) => run.groups.some((group) => own.includes(group)));
      function byRank(firstRank: Expr, result: ColumnType, at: (pool: Pool, index: Expr) => Expr): Expr {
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
      const valueOf = (rank: Expr): Expr => byRank(rank, type, (pool, index) => asType(pool.at(index), type));
      const positionOf: SurrogateKey['positionOf'] = (rank) => {
        if (!ownRuns.every(({ pool }) => pool.scale) || familyOf(type) !== familyOf(column.type))
          return undefined;
        const unit = ownRuns.reduce(
          (least, { pool }) => Math.min(least, pool.scale?.unit ?? 1),
          DAY_SECONDS * 1e6,
        );
        const origin = familyOf(type) === 'datetime' ? YEAR_2000 / MICROSECOND / BigInt(unit) : 0n;
        const number = byRank(rank, BIGINT, ({ scale }, index) =>
          multiply(scale?.steps(index) ?? index, (scale?.unit ?? unit) / unit),
        );
        return { unit: BigInt(unit) * MICROSECOND, number: add(number, origin) };
      };
      return {
        type,
        valueOf,
        positionOf,
        missesClasses: limits.missed.has(column),
        keepsBounds: own.every((group) => domains[group]?.bounds === given[group]?.bounds),
      };
    },
  };
}
