// Builds the table for Walker's alias method, which samples from many weighted choices in constant time.

/** A draw that lands in a bucket gives the bucket's own index below the threshold, and otherwise the alias. */
interface Bucket {
  threshold: number;
  alias: number;
}

/**
 * Builds an alias table in integers, so that each index gets exactly its weight (its "tickets"). For a draw
 * below the sum of the tickets, the remainder by the number of buckets picks a bucket, and the quotient is
 * compared with that bucket's threshold.
 *
 * For tickets [5, 1, 3], each bucket receives 3 of the 9 draws. Bucket 1 has threshold 1 and alias 0, so draw
 * 1 gives index 1, while draws 4 and 7 give index 0. The other two buckets keep all their draws.
 */
export function aliasTable(tickets: readonly number[]): Bucket[] {
  const [total, size] = [tickets.reduce((a, b) => a + b, 0), tickets.length];
  const buckets = tickets.map((threshold, index) => ({
    threshold,
    alias: index,
    // The first buckets are hit once more than the rest, unless the size divides the total.
    capacity: Math.floor(total / size) + (index < total % size ? 1 : 0),
  }));
  const short = buckets.filter(({ threshold, capacity }) => threshold < capacity);
  for (const [index, giver] of buckets.entries()) {
    if (giver.threshold <= giver.capacity) continue;
    while (giver.threshold > giver.capacity) {
      const taker = short.pop() as (typeof buckets)[number];
      taker.alias = index;
      giver.threshold -= taker.capacity - taker.threshold;
    }
    if (giver.threshold < giver.capacity) short.push(giver);
  }
  return buckets;
}
