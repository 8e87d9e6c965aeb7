// Finds the connected components of a graph by union-find. Key discovery uses it to group columns whose names agree.

/**
 * Returns, for each of `count` items, the lowest item that the pairs connect it to. With 4 items and the pairs (1, 3)
 * and (3, 2), that is [0, 1, 1, 1].
 */
export function connectedGroups(count: number, pairs: Iterable<readonly [number, number]>): number[] {
  const parents = Array.from({ length: count }, (_, item) => item);
  function rootOf(item: number): number {
    let root = item;
    while (parents[root] !== root) root = parents[root] as number;
    parents[item] = root;
    return root;
  }
  for (const [a, b] of pairs) {
    const roots = [rootOf(a), rootOf(b)];
    parents[Math.max(...roots)] = Math.min(...roots);
  }
  return parents.map((_, item) => rootOf(item));
}
