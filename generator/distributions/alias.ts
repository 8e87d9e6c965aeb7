/** A draw that lands in a bucket gives the bucket's own index below the threshold, and otherwise the alias. */
interface Bucket {
  threshold: number;
  alias: number;
}

/**
 * Walker's alias table in integers, for a draw below the sum of the tickets: its remainder by the number of
 * buckets picks one, and its quotient meets the threshold. Each index gets exactly its tickets.
 */
export function aliasTable(tickets: readonly number[]): Bucket[] {
  const [total, size] = [tickets.reduce((a, b) => a + b, 0), tickets.length];
  const buckets = tickets.map((threshold, index) => ({
    threshold,
    alias: index,
    // The first buckets are hit once more than the rest, unless the size divides the total.
    room: Math.floor(total / size) + (index < total % size ? 1 : 0),
  }));
  const short = buckets.filter(({ threshold, room }) => threshold < room);
  for (const [index, giver] of buckets.entries()) {
    if (giver.threshold <= giver.room) continue;
    while (giver.threshold > giver.room) {
      const taker = short.pop() as (typeof buckets)[number];
      taker.alias = index;
      giver.threshold -= taker.room - taker.threshold;
    }
    if (giver.threshold < giver.room) short.push(giver);
  }
  return buckets;
}
