// Lists the multi-column joins that `verify` may count: those between two tables, and those around a cycle of three.
// A twin maps keys one to one, so it must preserve the size of any such join, and a needless check costs only time.
import { connectedGroups } from '../src/discovery/connected-components.js';
import { nameAgreement, parseName, type ParsedName } from '../src/discovery/names.js';
import { storedColumns, type Manifest } from '../src/histogram/manifest.js';
import { linksOf, type KeyLink } from '../src/scale/references.js';
import { fullName } from '../src/schema/types.js';

/** A column of a table, both by position. */
export interface KeyAt {
  table: number;
  column: number;
}

export const COLUMNS_PER_TABLE = 65536;

/** A column's position as one number, which can be a map key or appear in SQL. */
export const keyId = ({ table, column }: KeyAt): number => table * COLUMNS_PER_TABLE + column;

export type KeyPair = [KeyAt, KeyAt];

export interface Join {
  subject: string;
  /**
   * One step joins two tables on all its pairs. Three steps form a cycle, in which each leads to the table of the
   * next.
   */
  steps: KeyPair[][];
}

/**
 * The limit on implied joins: each is a query on each side, and a schema can imply millions. Foreign keys do not
 * count.
 */
export const MOST_IMPLIED = 100;

/** The keys that hold ids of one kind, such as `users.id` and every `user_id`, and the references among them. */
export interface Domains {
  members: KeyAt[][];
  references: KeyPair[];
}

export function nameAt(manifests: Manifest[], { table, column }: KeyAt): string {
  const manifest = manifests[table] as Manifest;
  return `${fullName(manifest)}.${storedColumns(manifest)[column]?.name}`;
}

export function pairsOf(manifests: Manifest[], { child, parent, pairs }: KeyLink): KeyPair[] {
  const at = (manifest: Manifest, column: KeyLink['pairs'][number][number]): KeyAt => ({
    table: manifests.indexOf(manifest),
    column: storedColumns(manifest).indexOf(column),
  });
  return pairs.map(([from, to]) => [at(child, from), at(parent, to)]);
}

/**
 * Groups the keys into domains, as the connected components of the references between them. A reference is recorded,
 * or suggested by names. For a key that has neither, `byValue` may suggest a parent from the overlap of values.
 */
export function domainsOf(manifests: Manifest[], byValue?: (key: KeyAt) => KeyAt | undefined): Domains {
  const keys = manifests.flatMap((manifest, table) =>
    storedColumns(manifest).map((column, index) => ({
      at: { table, column: index },
      isKey: column.role === 'key',
      name: parseName({ table: manifest, column }),
    })),
  );
  const numbers = new Map(keys.map(({ at }, index) => [keyId(at), index]));
  const numberOf = (at: KeyAt): number => numbers.get(keyId(at)) as number;
  const references = linksOf(manifests).flatMap((link) => pairsOf(manifests, link));
  const children = new Set(references.map(([child]) => numberOf(child)));
  const hashed = keys.filter(({ isKey }) => isKey);
  const isRowId = ({ isOwn, isKey }: ParsedName): boolean => isOwn && isKey;
  for (const { at, name } of hashed.filter((key) => !children.has(numberOf(key.at)))) {
    const strengths = hashed.map((other) => nameAgreement(name, other.name));
    const best = strengths.reduce((a, b) => Math.max(a, b), 0);
    if (best > 0 && !isRowId(name)) references.push([at, hashed[strengths.indexOf(best)]?.at as KeyAt]);
  }
  const joined = new Set(references.flat().map(numberOf));
  for (const { at } of hashed.filter((key) => !joined.has(numberOf(key.at)))) {
    const parent = byValue?.(at);
    if (parent) references.push([at, parent]);
  }
  const groups = connectedGroups(
    keys.length,
    references.map(([a, b]) => [numberOf(a), numberOf(b)]),
  );
  const members = new Map<number | undefined, KeyAt[]>();
  for (const [index, { at }] of keys.entries())
    members.set(groups[index], [...(members.get(groups[index]) ?? []), at]);
  return { members: [...members.values()].filter(({ length }) => length > 1), references };
}

/** For each table, and each table that shares a domain with it: their pairs of columns in one domain. */
type Graph = Map<number, KeyPair[]>[];

function graphOf(tableCount: number, { members }: Domains): Graph {
  const graph: Graph = Array.from({ length: tableCount }, () => new Map<number, KeyPair[]>());
  for (const domain of members)
    for (const a of domain)
      for (const b of domain.filter((other) => other !== a))
        graph[a.table]?.set(b.table, [...(graph[a.table]?.get(b.table) ?? []), [a, b]]);
  return graph;
}

/** Joins two tables on all the keys that they share, and on every two of those. A self-join swaps two keys. */
function* twoTableJoins(shared: KeyPair[]): Generator<Join['steps']> {
  const useDistinctColumns = (pairs: KeyPair[]): boolean =>
    ([0, 1] as const).every((end) => new Set(pairs.map((pair) => pair[end].column)).size === pairs.length);
  if (shared.length > 2 && useDistinctColumns(shared)) yield [shared];
  for (const [index, first] of shared.entries())
    for (const second of shared.slice(index + 1)) {
      const isSwap = first[0] === second[1] && first[1] === second[0];
      if (first[0].table === first[1].table ? isSwap : useDistinctColumns([first, second]))
        yield [[first, second]];
    }
}

/** The cycles through three tables in which each table is entered by one column and left by another. */
function* threeTableCycles(graph: Graph, a: number, b: number, c: number): Generator<Join['steps']> {
  for (const first of graph[a]?.get(b) ?? [])
    for (const second of graph[b]?.get(c) ?? [])
      for (const third of first[1] === second[0] ? [] : (graph[c]?.get(a) ?? []))
        if (second[1] !== third[0] && third[1] !== first[0]) yield [[first], [second], [third]];
}

/** Yields the joins that the domains imply, those along references first. A join may be yielded more than once. */
function* impliedJoins(graph: Graph, { references }: Domains): Generator<Join['steps']> {
  const neighbours = (table: number): number[] => [...(graph[table]?.keys() ?? [])];
  const ascending = (tables: number[]): number[] => tables.sort((x, y) => x - y);
  const linked = references.map((pair) => ascending(pair.map(({ table }) => table)) as [number, number]);
  const all = graph.flatMap((_, a) =>
    neighbours(a).flatMap((b) => (a <= b ? [[a, b] as [number, number]] : [])),
  );
  // A table with one shared column can be part of no cycle.
  const hasTwoSharedKeys = graph.map(
    (edges) => new Set([...edges.values()].flat().map(([own]) => own)).size > 1,
  );
  for (const tier of [linked, all]) {
    const pairs = tier.filter((pair) => pair.every((table) => hasTwoSharedKeys[table]));
    for (const [a, b] of pairs) yield* twoTableJoins(graph[a]?.get(b) ?? []);
    for (const [a, b] of pairs) {
      // A table of edges closes a triangle by following the same two columns three times.
      for (const pair of a === b ? (graph[a]?.get(a) ?? []) : [])
        if (pair[0].column > pair[1].column) yield [[pair], [pair], [pair]];
      const thirds =
        a === b ? [] : neighbours(b).filter((c) => c !== a && c !== b && (tier === linked || c > b));
      for (const c of thirds.filter((table) => hasTwoSharedKeys[table] && graph[table]?.has(a)))
        yield* threeTableCycles(graph, ...(ascending([a, b, c]) as [number, number, number]));
    }
  }
}

function subjectOf(manifests: Manifest[], steps: Join['steps']): string {
  const side = (keys: KeyAt[]): string => {
    const [first] = keys as [KeyAt];
    const manifest = manifests[first.table] as Manifest;
    const names = keys.map(({ column }) => storedColumns(manifest)[column]?.name);
    return keys.length > 1 ? `${fullName(manifest)}.(${names.join(', ')})` : nameAt(manifests, first);
  };
  return steps
    .map((pairs) => `${side(pairs.map(([a]) => a))} = ${side(pairs.map(([, b]) => b))}`)
    .join(' AND ');
}

/** The foreign keys of several columns, then the implied joins. `isComplete` is false if there were too many. */
export function joinsOf(manifests: Manifest[], domains: Domains): { joins: Join[]; isComplete: boolean } {
  const joins = new Map<string, Join>();
  function add(steps: Join['steps']): void {
    const equalities = steps.flat().map((pair) => pair.map(keyId).sort().join());
    const identity = `${steps.length} ${equalities.sort().join(' ')}`;
    if (!joins.has(identity)) joins.set(identity, { subject: subjectOf(manifests, steps), steps });
  }
  for (const link of linksOf(manifests)) if (link.pairs.length > 1) add([pairsOf(manifests, link)]);
  const most = joins.size + MOST_IMPLIED;
  for (const steps of impliedJoins(graphOf(manifests.length, domains), domains)) {
    add(steps);
    if (joins.size > most) break;
  }
  return { joins: [...joins.values()].slice(0, most), isComplete: joins.size <= most };
}
