// Divides the values that a twin's key columns can store among groups of keys, when narrow types leave few to spare. It
// solves a maximum flow problem with shortest augmenting paths (Edmonds-Karp), and so finds an allocation whenever one
// exists, which the greedy pass in allocate.ts does not.
//
// For example, A needs one value of {1, 2}, and B needs one of {1}. A takes 1, and B finds nothing free. The
// augmenting path B -> 1 -> A -> 2 hands 1 to B and gives A the free value 2 in exchange.

import { ascending, lesser } from '../../src/histogram/positions.js';
import { span, type PoolSpan } from './pools.js';

/** A request for `count` values out of those available, which are in order of preference. */
interface ValueRequest {
  count: bigint;
  available: PoolSpan[];
}

/**
 * A span that lies wholly inside or wholly outside each request's available values, so that its values are
 * interchangeable. `holders` says how many of them each request holds.
 */
interface Segment extends PoolSpan {
  free: bigint;
  holders: Map<number, bigint>;
}

/** Cuts the pools at the ends of all the spans, and returns a function that gives the segments of one span. */
function segmenter(spans: PoolSpan[]): (whole: PoolSpan) => Segment[] {
  const ends = new Map<string, Set<bigint>>();
  for (const { pool, least, most } of spans)
    ends.set(pool.id, (ends.get(pool.id) ?? new Set<bigint>()).add(least).add(most + 1n));
  const pools = new Map<string, { indexOfEnd: Map<bigint, number>; segments: Segment[] }>();
  return ({ pool, least, most }) => {
    let own = pools.get(pool.id);
    if (!own) {
      const sorted = [...(ends.get(pool.id) ?? [])].sort(ascending);
      const segments = sorted.slice(1).map((end, i): Segment => {
        const start = sorted[i] ?? end;
        return { ...span(pool, start, end - 1n), free: end - start, holders: new Map() };
      });
      own = { indexOfEnd: new Map(sorted.map((end, i) => [end, i])), segments };
      pools.set(pool.id, own);
    }
    return own.segments.slice(own.indexOfEnd.get(least), own.indexOfEnd.get(most + 1n));
  };
}

/** Returns the values allocated to each request, or the index of a request that cannot be satisfied. */
export function assignByMaxFlow(requests: ValueRequest[], reserved: PoolSpan[]): PoolSpan[][] | number {
  const segmentsOf = segmenter([...requests.flatMap(({ available }) => available), ...reserved]);
  for (const segment of reserved.flatMap(segmentsOf)) segment.free = 0n;
  const candidates = requests.map(({ available }) => [
    ...new Set(available.flatMap((one) => (one.most < 1n ? segmentsOf(one).reverse() : segmentsOf(one)))),
  ]);

  /**
   * Finds the shortest path to a segment with free values, by breadth-first search. Each request on the path takes
   * values of its segment from the next request, and the last takes free ones.
   */
  function augmentingPath(first: number): { request: number; segment: Segment }[] | undefined {
    const paths = new Map([[first, [] as { request: number; segment: Segment }[]]]);
    for (const [request, path] of paths) {
      const free = candidates[request]?.find((segment) => segment.free > 0n);
      if (free) return [...path, { request, segment: free }];
      for (const segment of candidates[request] ?? [])
        for (const [holder, held] of segment.holders)
          if (held > 0n && !paths.has(holder)) paths.set(holder, [...path, { request, segment }]);
    }
    return undefined;
  }

  for (const [index, { count }] of requests.entries()) {
    for (let rest = count; rest > 0n;) {
      const path = augmentingPath(index);
      if (!path) return index;
      // The bottleneck is the most that every step of the path can hand over.
      const amount = path
        .map(({ segment }, i) =>
          path[i + 1] ? (segment.holders.get(path[i + 1]?.request ?? 0) ?? 0n) : segment.free,
        )
        .reduce(lesser, rest);
      for (const [i, { request, segment }] of path.entries()) {
        const giver = path[i + 1]?.request;
        segment.holders.set(request, (segment.holders.get(request) ?? 0n) + amount);
        if (giver === undefined) segment.free -= amount;
        else segment.holders.set(giver, (segment.holders.get(giver) ?? 0n) - amount);
      }
      rest -= amount;
    }
  }

  const shares = requests.map((): PoolSpan[] => []);
  for (const { pool, least, most, free, holders } of new Set(candidates.flat())) {
    // In a negative segment the free values are left at the low end, so those nearest to zero are used.
    let next = most < 1n ? least + free : least;
    for (const [request, held] of holders) {
      if (held > 0n) shares[request]?.push(span(pool, next, next + held - 1n));
      next += held;
    }
  }
  return shares;
}
