// Collects the bounds that each column of a twin must stay within, from the source's partitions and from CHECK
// constraints. Both key allocation and filler obey them, so that the twin's rows load into a table with those
// constraints.

import type { Manifest } from '../src/histogram/manifest.js';
import { leafPartitionBounds, type ValueBound, type Bounds } from '../src/schema/bounds.js';
import { boundsFrom } from '../src/readers/catalog-sql.js';
import type { Sink } from '../src/backend/sink.js';

/**
 * Returns a column's bounds: one list for each partition if the table is partitioned by it, and otherwise a single
 * list.
 */
export type ColumnConstraints = (manifest: Manifest, column: string) => ValueBound[][];

/** The checks are those of the sink's table if that already exists, and otherwise those of the source's. */
export function constraintsOf(manifests: Manifest[], sink: Pick<Sink, 'boundsOf'>): ColumnConstraints {
  const leaves = new Map<Manifest, Bounds[]>(
    manifests.map((manifest) => {
      const { partitioning } = manifest.structure ?? {};
      return [manifest, partitioning ? leafPartitionBounds(partitioning) : []];
    }),
  );
  const checked = new Map<Manifest, Bounds>(
    manifests.map((manifest) => {
      const { system, columns, structure } = manifest;
      return [
        manifest,
        sink.boundsOf?.(manifest) ??
          boundsFrom(system, columns, structure?.checks.map(({ sql }) => sql) ?? []),
      ];
    }),
  );
  return (manifest, column) => {
    const common = checked.get(manifest)?.get(column) ?? [];
    const own = leaves.get(manifest) ?? [];
    return own.some((bounds) => bounds.has(column))
      ? own.map((bounds) => [...(bounds.get(column) ?? []), ...common])
      : [common];
  };
}
