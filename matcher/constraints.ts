// Collects the bounds that each column of a twin must stay within, from the source's partitions and from CHECK
// constraints. Both key allocation and filler obey them, so that the twin's rows load into a table with those
// constraints.

import type { Manifest } from '../src/histogram/manifest.js';
import { leafPartitionBounds, type ValueBound } from '../src/schema/bounds.js';
import { boundsFrom } from '../src/readers/catalog-sql.js';
import type { Sink } from '../src/backend/sink.js';

/**
 * Returns a column's bounds: one list for each partition if the table is partitioned by it, and otherwise a single
 * list.
 */
export type ColumnConstraints = (manifest: Manifest, column: string) => ValueBound[][];

/** The checks are those of the sink's table if that already exists, and otherwise those of the source's. */
export function constraintsOf(manifests: Manifest[], sink: Pick<Sink, 'boundsOf'>): ColumnConstraints {
  const tables = new Map(
    manifests.map((manifest) => {
      const { system, columns, structure } = manifest;
      const leaves = structure?.partitioning ? leafPartitionBounds(structure.partitioning) : [];
      const checks = structure?.checks.map(({ sql }) => sql) ?? [];
      return [
        manifest,
        { leaves, checked: sink.boundsOf?.(manifest) ?? boundsFrom(system, columns, checks) },
      ];
    }),
  );
  return (manifest, column) => {
    const { leaves = [], checked } = tables.get(manifest) ?? {};
    const common = checked?.get(column) ?? [];
    return leaves.some((bounds) => bounds.has(column))
      ? leaves.map((bounds) => [...(bounds.get(column) ?? []), ...common])
      : [common];
  };
}
