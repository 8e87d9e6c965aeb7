import { ascending, lesser } from '../../src/workload/positions.js';
import { span, type Span } from './pools.js';

/** So many keys, which may take any names of a room, the most fitting first. */
interface Want {
  count: bigint;
  room: Span[];
}

/** A stretch of a pool that lies wholly inside or outside each room, and how many of its names each want holds. */
interface Piece extends Span {
  free: bigint;
  holders: Map<number, bigint>;
}

/** Cuts the pools at the ends of all spans, and gives the pieces of a span. */
function cutAt(spans: Span[]): (whole: Span) => Piece[] {
  const ends = new Map<string, Set<bigint>>();
  for (const { pool, least, most } of spans)
    ends.set(pool.id, (ends.get(pool.id) ?? new Set<bigint>()).add(least).add(most + 1n));
  const pools = new Map<string, { places: Map<bigint, number>; pieces: Piece[] }>();
  return ({ pool, least, most }) => {
    let own = pools.get(pool.id);
    if (!own) {
      const sorted = [...(ends.get(pool.id) ?? [])].sort(ascending);
      const pieces = sorted.slice(1).map((end, i): Piece => {
        const start = sorted[i] ?? end;
        return { ...span(pool, start, end - 1n), free: end - start, holders: new Map() };
      });
      own = { places: new Map(sorted.map((end, i) => [end, i])), pieces };
      pools.set(pool.id, own);
    }
    return own.pieces.slice(own.places.get(least), own.places.get(most + 1n));
  };
}

/**
 * Shares names out wherever that can be done at all: a want that finds none free takes some from another,
 * which looks elsewhere in turn. Gives each want's own names, or the place of one that cannot be served.
 */
export function share(wants: Want[], reserved: Span[]): Span[][] | number {
  const piecesOf = cutAt([...wants.flatMap(({ room }) => room), ...reserved]);
  for (const piece of reserved.flatMap(piecesOf)) piece.free = 0n;
  const rooms = wants.map(({ room }) => [
    ...new Set(room.flatMap((one) => (one.most < 1n ? piecesOf(one).reverse() : piecesOf(one)))),
  ]);

  /** The shortest chain to a free piece. Each want in it takes of its piece what the next gives up. */
  function chainFrom(first: number): { want: number; piece: Piece }[] | undefined {
    const chains = new Map([[first, [] as { want: number; piece: Piece }[]]]);
    for (const [want, chain] of chains) {
      const free = rooms[want]?.find((piece) => piece.free > 0n);
      if (free) return [...chain, { want, piece: free }];
      for (const piece of rooms[want] ?? [])
        for (const [holder, held] of piece.holders)
          if (held > 0n && !chains.has(holder)) chains.set(holder, [...chain, { want, piece }]);
    }
    return undefined;
  }

  for (const [index, { count }] of wants.entries()) {
    for (let rest = count; rest > 0n;) {
      const chain = chainFrom(index);
      if (!chain) return index;
      const amount = chain
        .map(({ piece }, i) =>
          chain[i + 1] ? (piece.holders.get(chain[i + 1]?.want ?? 0) ?? 0n) : piece.free,
        )
        .reduce(lesser, rest);
      for (const [i, { want, piece }] of chain.entries()) {
        const giver = chain[i + 1]?.want;
        piece.holders.set(want, (piece.holders.get(want) ?? 0n) + amount);
        if (giver === undefined) piece.free -= amount;
        else piece.holders.set(giver, (piece.holders.get(giver) ?? 0n) - amount);
      }
      rest -= amount;
    }
  }

  const shares = wants.map((): Span[] => []);
  for (const { pool, least, most, free, holders } of new Set(rooms.flat())) {
    // Of negative names, those nearest to zero are taken.
    let next = most < 1n ? least + free : least;
    for (const [want, held] of holders) {
      if (held > 0n) shares[want]?.push(span(pool, next, next + held - 1n));
      next += held;
    }
  }
  return shares;
}
