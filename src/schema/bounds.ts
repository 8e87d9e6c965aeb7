// Describes the limits that partitions and checks put on a column's values, and derives them from a table's range and
// list partitions, so that a twin's rows can be made to fit.
import type { Partition, Partitioning } from './structure.js';
import { hasCollation, isOrdered, type ColumnType } from './types.js';

/** A limit on a column's values, which are given as text. */
export type ValueBound =
  /** A range. An end that is absent is unlimited. */
  | {
      from?: string;
      to?: string;
      excludesFrom?: boolean;
      includesTo?: boolean;
      allowsNull?: boolean;
      kind: 'range';
    }
  | { kind: 'in'; values: (string | null)[] }
  | { kind: 'outside'; others: ValueBound[] };

/** The bounds of some columns, by column name. A row must satisfy all of them. */
export type Bounds = Map<string, ValueBound[]>;

/** Whether keytwin can make values of these types that fall into the partitions of this method. */
export function canPartition(method: Partitioning['method'], types: ColumnType[]): boolean {
  if (method === 'hash' || method === 'key') return true;
  const [type, ...others] = types;
  if (type === undefined || others.length > 0) return false;
  return isOrdered(type) || (method === 'list' && (hasCollation(type) || type.kind === 'boolean'));
}

function boundOf({ from, to, values }: Partition): ValueBound {
  return values ? { kind: 'in', values } : { kind: 'range', from, to };
}

/** Returns the bounds of each leaf partition in order, with those that it inherits from the partitions above it. */
export function leafPartitionBounds(
  { method, columns: [column = ''], partitions }: Partitioning,
  above: Bounds = new Map(),
): Bounds[] {
  return partitions.flatMap((partition) => {
    const bounds = new Map(above);
    if (method === 'range' || method === 'list') {
      const others = (): ValueBound[] => partitions.filter((other) => other !== partition).map(boundOf);
      bounds.set(column, [
        ...(above.get(column) ?? []),
        partition.isDefault ? { kind: 'outside', others: others() } : boundOf(partition),
      ]);
    }
    return partition.inner ? leafPartitionBounds(partition.inner, bounds) : [bounds];
  });
}

/** Returns the columns that a range or list partition limits. */
export function boundedColumns(partitioning: Partitioning | undefined): string[] {
  return partitioning
    ? [...new Set(leafPartitionBounds(partitioning).flatMap((bounds) => [...bounds.keys()]))]
    : [];
}

/** Whether a row's partition limits its values. Only then does a histogram record the partition. */
export function hasBounds(partitioning: Partitioning | undefined): boolean {
  return boundedColumns(partitioning).length > 0;
}
