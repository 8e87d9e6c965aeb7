// Allocates dense surrogate values: every distinct key gets its own value, which all the columns that contain the key
// can store. Keys that occur in the same key domains form a rank group. Allocation is greedy, most constrained group
// first, and falls back to maximum flow (max-flow.ts) if that leaves a group short.
//
// For example, an INTEGER column has 1,000 keys, and 200 of them also occur in a TINYINT UNSIGNED column. The 200
// shared keys have fewer available values, so they choose first and get 1 to 200. The other 800 get 201 to 1,000.

import type { RankGroup } from '../../src/plan/plan.js';
import { ascending } from '../../src/histogram/positions.js';
import { listedIn } from './bounds.js';
import { lookalikes, span, type Pool, type PoolSpan } from './pools.js';
import { storableIn, namedValues, availableValues, type KeyDomain } from './domain.js';
import { assignByMaxFlow } from './max-flow.js';

/**
 * Consecutive ranks that get consecutive values of one pool: `firstRank` gets the value at `firstIndex`, and so on.
 */
export interface RankRun {
  /** The indexes of the key domains whose columns contain these keys. */
  groups: number[];
  firstRank: bigint;
  pool: Pool;
  firstIndex: bigint;
  lastIndex: bigint;
}

/** Either a value for every rank, or a rank group for which too few values were left. */
type Allocation = { runs: RankRun[] } | { crowded: RankGroup };

export function sizeOf(spans: PoolSpan[]): bigint {
  return spans.reduce((sum, { least, most }) => sum + most - least + 1n, 0n);
}

/** Tracks the values that are already allocated or reserved, as sorted spans of each pool. */
class UsedValues {
  private readonly taken = new Map<string, PoolSpan[]>();

  add(given: PoolSpan): void {
    const spans = this.taken.get(given.pool.id) ?? [];
    spans.splice(spans.findLastIndex(({ least }) => least <= given.least) + 1, 0, given);
    this.taken.set(given.pool.id, spans);
  }

  /** Takes up to `count` free values of a span: the lowest if `upward`, and otherwise the highest. */
  take({ pool, least, most }: PoolSpan, count: bigint, upward: boolean): PoolSpan[] {
    const gaps: PoolSpan[] = [];
    let from = least;
    for (const used of [...(this.taken.get(pool.id) ?? []), span(pool, most + 1n, most + 1n)]) {
      if (used.most < from) continue;
      const to = used.least <= most ? used.least - 1n : most;
      if (from <= to) gaps.push(span(pool, from, to));
      from = used.most + 1n;
      if (from > most) break;
    }
    const got: PoolSpan[] = [];
    let rest = count;
    for (const gap of upward ? gaps : gaps.reverse()) {
      if (rest === 0n) break;
      if (sizeOf([gap]) <= rest) got.push(gap);
      else
        got.push(
          upward ? span(pool, gap.least, gap.least + rest - 1n) : span(pool, gap.most - rest + 1n, gap.most),
        );
      rest -= sizeOf(got.slice(-1));
    }
    got.forEach((given) => this.add(given));
    return got;
  }
}

/** Intersects the available values of a rank group's domains, in the order that the least flexible domain prefers. */
function commonValues(groups: number[], domains: KeyDomain[], availableByDomain: PoolSpan[][]): PoolSpan[] {
  const members = groups.map((group) => ({
    domain: domains[group] as KeyDomain,
    available: availableByDomain[group] as PoolSpan[],
  }));
  const flexibility = ({ type, width = 0, digits, bounds }: KeyDomain): number => {
    if (bounds?.some(({ kind }) => kind === 'in' || type.kind !== 'text')) return -1;
    if (type.kind !== 'text') return 0;
    return digits ? 1 : 2 + width;
  };
  const [first, ...others] = members.sort(
    (a, b) =>
      flexibility(a.domain) - flexibility(b.domain) ||
      Number(b.domain.hasPredicates ?? 0) - Number(a.domain.hasPredicates ?? 0),
  );
  return others.reduce(
    (spans, { domain, available }) => spans.flatMap((s) => storableIn(s, domain, available)),
    first?.available ?? [],
  );
}

interface GroupRequest extends RankGroup {
  available: PoolSpan[];
}

/** First fit: each request in turn takes the first free values among those available to it. */
function allocateGreedily(requests: GroupRequest[], reserved: PoolSpan[]): Allocation {
  const usedValues = new UsedValues();
  reserved.forEach((value) => usedValues.add(value));
  const runs: RankRun[] = [];
  for (const { groups, firstRank, count, available } of requests) {
    let served = 0n;
    for (const candidate of available) {
      if (served === count) break;
      for (const given of usedValues.take(candidate, count - served, candidate.least >= 0n)) {
        const { pool, least: firstIndex, most: lastIndex } = given;
        runs.push({ groups, firstRank: firstRank + served, pool, firstIndex, lastIndex });
        served += sizeOf([given]);
      }
    }
    if (served < count) return { crowded: { groups, firstRank, count } };
  }
  return { runs: runs.sort((a, b) => ascending(a.firstRank, b.firstRank)) };
}

/**
 * Reorders each list of single values, such as enum labels, so that those that few other groups can use come first.
 */
function leastContestedFirst(requests: GroupRequest[]): GroupRequest[] {
  const keyOf = ({ pool, least, most }: PoolSpan): string => (least === most ? `${pool.id} ${least}` : '');
  const requestCounts = new Map<string, number>();
  for (const key of requests.flatMap(({ available }) => available.map(keyOf)))
    requestCounts.set(key, (requestCounts.get(key) ?? 0) + 1);
  const contention = (value: PoolSpan): number => requestCounts.get(keyOf(value)) ?? 0;
  return requests.map((request) =>
    request.available.every(keyOf)
      ? { ...request, available: request.available.toSorted((a, b) => contention(a) - contention(b)) }
      : request,
  );
}

/**
 * The fallback for nearly full domains. A group with enough values for all the keys can never run short, so it is
 * left out of the flow problem and chooses afterwards.
 */
function allocateByFlow(requests: GroupRequest[], reserved: PoolSpan[]): Allocation {
  const total = requests.reduce((sum, { count }) => sum + count, sizeOf(reserved));
  const tight = requests.filter(({ available }) => sizeOf(available) < total);
  const shares = assignByMaxFlow(tight, reserved);
  if (typeof shares === 'number') return { crowded: tight[shares] as GroupRequest };
  const others = requests.filter(({ available }) => sizeOf(available) >= total);
  return allocateGreedily(
    [...tight.map((request, index) => ({ ...request, available: shares[index] ?? [] })), ...others],
    reserved,
  );
}

/** Further limits from a workload's predicates: the values that each rank group may have, and those that none may. */
export interface AllocationLimits {
  restrict(rankGroup: RankGroup, available: PoolSpan[], domains: KeyDomain[]): PoolSpan[];
  reserved: PoolSpan[];
}

/** Gives each rank a value that every column containing it can store. The values in `taken` are not given out. */
export function allocate(
  rankGroups: RankGroup[],
  domains: KeyDomain[],
  taken: PoolSpan[] = [],
  limits?: AllocationLimits,
): Allocation {
  const availableByDomain = domains.map(availableValues);
  const requests = leastContestedFirst(
    rankGroups
      .map((rankGroup) => {
        const available = commonValues(rankGroup.groups, domains, availableByDomain);
        return { ...rankGroup, available: limits?.restrict(rankGroup, available, domains) ?? available };
      })
      .sort((a, b) => ascending(sizeOf(a.available), sizeOf(b.available))),
  );
  // A generated code must not equal an enum label or a listed value, even under a case-insensitive collation.
  const reserved = [
    ...new Set(domains.flatMap(({ type, bounds = [] }) => [...namedValues(type), ...listedIn(bounds)])),
  ]
    .flatMap(lookalikes)
    .concat(taken, limits?.reserved ?? []);
  const greedy = allocateGreedily(requests, reserved);
  return 'runs' in greedy ? greedy : allocateByFlow(requests, reserved);
}
