// Connected components, by union-find.

/** For each of `count` items, the lowest item that the pairs connect it to. */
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
