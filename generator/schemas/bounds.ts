// Derives, from a table's checks and partitions, the bounds that its generated values must stay within, so that every
// row can be loaded.
import type { ValueBound } from '../../src/schema/bounds.js';
import { boundsFrom } from '../../src/readers/catalog-sql.js';
import type { Partition, Partitioning } from '../../src/schema/structure.js';
import { fullName } from '../../src/schema/types.js';
import type { SchemaTable, UnboundedTable } from '../../src/schema/table-schema.js';

/** Returns the longest chain of range partitions that has no gap. [1, 5), [5, 9) and [20, 30) give [1, 9). */
function longestRun(partitions: Partition[]): ValueBound {
  const starts = new Map(partitions.map((partition) => [partition.from, partition]));
  const ends = new Set(partitions.flatMap(({ to }) => to ?? []));
  const runs = partitions
    .filter(({ from }) => from === undefined || !ends.has(from))
    .map(({ from, to }) => {
      let count = 1;
      for (; to !== undefined && starts.has(to) && count <= partitions.length; count++)
        to = starts.get(to)?.to;
      return { from, to, count };
    });
  const { from, to } = runs.toSorted((a, b) => b.count - a.count)[0] ?? {};
  return { kind: 'range', from, to };
}

/** Returns the bounds that put every row in some partition, or undefined if bounds on one column cannot do so. */
function partitionBounds({ method, partitions }: Partitioning): ValueBound[] | undefined {
  if (
    partitions.length === 0 ||
    partitions.some(({ inner }) => inner && partitionBounds(inner)?.length !== 0)
  )
    return undefined;
  if (method === 'hash' || method === 'key') {
    const share = partitions.reduce((sum, { modulus }) => sum + 1 / (modulus ?? 1), 0);
    return share > 1 - 1e-9 ? [] : undefined;
  }
  if (partitions.some(({ isDefault }) => isDefault)) return [];
  return [
    method === 'list'
      ? { kind: 'in', values: partitions.flatMap(({ values }) => values ?? []) }
      : longestRun(partitions),
  ];
}

/**
 * Removes the prefix of a literal, as in MySQL 8's _utf8mb4'a' or DATE '2020-01-01'. A bound needs only the constant.
 */
export function withBareConstants(sql: string): string {
  return sql.replace(/(?:\b(?:_[a-z\d]+|date |timestamp ))?('[^']*')/gi, '$1');
}

export function withBounds(table: UnboundedTable): SchemaTable {
  const { system, columns, structure } = table;
  const { partitioning, ...plain } = structure;
  const names = new Set(columns.map(({ name }) => name));
  const checks = structure.checks.map(({ sql }) => withBareConstants(sql));
  const bounds = new Map([...boundsFrom(system, columns, checks)].filter(([name]) => names.has(name)));
  const more = partitioning ? partitionBounds(partitioning) : [];
  if (!more) {
    const leftOut = [...structure.leftOut, { kind: 'partitioning', name: fullName(table) }];
    return { ...table, structure: { ...plain, leftOut }, bounds };
  }
  const [column = ''] = partitioning?.columns ?? [];
  if (more.length > 0) bounds.set(column, [...(bounds.get(column) ?? []), ...more]);
  return { ...table, bounds };
}
