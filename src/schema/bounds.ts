import type { Partition, Partitioning } from './structure.js';
import { hasCollation, isOrdered, type ColumnType } from './types.js';

/** A limit on a column's values, which are given as text. */
export type Bound =
  /** An absent end is open. */
  | {
      from?: string;
      to?: string;
      excludesFrom?: boolean;
      includesTo?: boolean;
      allowsNull?: boolean;
      kind: 'range';
    }
  | { kind: 'in'; values: (string | null)[] }
  | { kind: 'outside'; others: Bound[] };

/** The bounds of some columns, all of which hold. */
export type Bounds = Map<string, Bound[]>;

/** Whether keytwin can make values of this type that keep to such partitions. */
export function canPartition(method: Partitioning['method'], types: ColumnType[]): boolean {
  if (method === 'hash' || method === 'key') return true;
  const [type, ...others] = types;
  if (type === undefined || others.length > 0) return false;
  return isOrdered(type) || (method === 'list' && (hasCollation(type) || type.kind === 'boolean'));
}

function boundOf({ from, to, values }: Partition): Bound {
  return values ? { kind: 'in', values } : { kind: 'range', from, to };
}

/** For each partition that holds rows, in order: what it and those above it ask of a row. */
export function leavesOf(
  { method, columns: [column = ''], partitions }: Partitioning,
  above: Bounds = new Map(),
): Bounds[] {
  return partitions.flatMap((partition) => {
    const bounds = new Map(above);
    if (method === 'range' || method === 'list') {
      const others = (): Bound[] => partitions.filter((other) => other !== partition).map(boundOf);
      bounds.set(column, [
        ...(above.get(column) ?? []),
        partition.isDefault ? { kind: 'outside', others: others() } : boundOf(partition),
      ]);
    }
    return partition.inner ? leavesOf(partition.inner, bounds) : [bounds];
  });
}

/** The columns whose values a range or list confines. */
export function boundedColumns(partitioning: Partitioning | undefined): string[] {
  return partitioning ? [...new Set(leavesOf(partitioning).flatMap((bounds) => [...bounds.keys()]))] : [];
}

/** Whether a row's partition limits its values. Only then does a histogram record the partition. */
export function hasBounds(partitioning: Partitioning | undefined): boolean {
  return boundedColumns(partitioning).length > 0;
}
