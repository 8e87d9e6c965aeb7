// Decides which key columns get new values in each copy when a twin is scaled up, and which repeat the first copy's.
// A column repeats if it is fixed, has few values, or is joined to one that repeats.
import { resolveColumn } from '../discovery/resolve.js';
import { matchesTable } from '../options/picking.js';
import { InputError } from '../errors/input-error.js';
import { quoted, suggestion } from '../errors/wording.js';
import { keyColumns, type Manifest, type ManifestColumn, type Shape } from '../histogram/manifest.js';
import { boundedColumns } from '../schema/bounds.js';
import { columnsOf, isPlainlyUnique } from '../schema/structure.js';
import { fullName, hasFewValues } from '../schema/types.js';
import type { KeyLink } from './references.js';

interface FixedSelection {
  tables: Set<Manifest>;
  columns: Set<ManifestColumn>;
}

export interface CopiedColumns {
  /** The key columns that get new values in each copy. */
  copied: Set<ManifestColumn>;
  /** The key columns that would get new values, were it not for `--fixed` or a join to a column that does not. */
  pinned: Set<ManifestColumn>;
}

/** A column with this share of different values is taken to grow with its table, as names do and statuses do not. */
const GROWING = 0.1;

export function isGrowing({ distinct, nullShare }: Shape, { rows }: Manifest): boolean {
  return distinct > 2 && distinct >= GROWING * rows * (1 - nullShare);
}

/** Resolves the names in `--fixed` to tables and columns. */
export function fixedIn(manifests: Manifest[], names: string[]): FixedSelection {
  const fixed: FixedSelection = { tables: new Set(), columns: new Set() };
  for (const name of names) {
    const tables = manifests.filter((manifest) => matchesTable(name, fullName(manifest)));
    for (const table of tables) fixed.tables.add(table);
    if (tables.length > 0) continue;
    if (!name.includes('.'))
      throw new InputError(`there is no table ${quoted(name)}. ${suggestion(name, manifests.map(fullName))}`);
    const { table, column } = resolveColumn(manifests, name);
    fixed.columns.add(table.columns.find((one) => one.name === column) as ManifestColumn);
  }
  return fixed;
}

/** Names the unique indexes of a table whose values would repeat in each copy. */
function repeatedIndexes(manifest: Manifest, copied: Set<ManifestColumn>): string[] {
  return (manifest.structure?.indexes ?? [])
    .filter((index) => isPlainlyUnique(index) && manifest.rows > 0)
    .map((index) => ({
      index,
      columns: manifest.columns.filter(({ name }) => columnsOf(index).includes(name)),
    }))
    .filter(({ index, columns }) => index.nullsNotDistinct || columns.every(({ nullShare }) => nullShare < 1))
    .filter(({ columns }) => columns.every((column) => column.role !== 'filler' && !copied.has(column)))
    .map(({ index }) => `${fullName(manifest)}.${index.name} (${columnsOf(index).join(', ')})`);
}

/** Decides which key columns get new values in each copy. Fails if the others would break a unique constraint. */
export function copiedColumns(manifests: Manifest[], links: KeyLink[], fixed: FixedSelection): CopiedColumns {
  const scaled = manifests.filter((manifest) => !fixed.tables.has(manifest));
  const copyable = scaled.flatMap(keyColumns).filter(({ type }) => !hasFewValues(type));
  const copied = new Set<ManifestColumn>(copyable.filter((column) => !fixed.columns.has(column)));
  // A key that queries only group by is not copied if they also filter it, or if it has few values as a status does.
  // That keeps its groups and its filters.
  for (const manifest of scaled)
    for (const column of keyColumns(manifest))
      if (column.isGrouped && (column.classes || !isGrowing(column, manifest))) copied.delete(column);
  // A fixed table's rows reference the first copy, so they do not constrain their parents. Along every other
  // reference, "not copied" spreads in both directions until nothing changes.
  const binding = links.filter(({ child }) => !fixed.tables.has(child));
  const pairs = binding.flatMap((link) => link.pairs);
  for (let size = -1; size !== copied.size;) {
    size = copied.size;
    for (const link of binding)
      for (const [child, parent] of link.pairs) {
        if (!copied.has(parent)) copied.delete(child);
        // A doubtful guess must not cost the parent its uniqueness.
        if (!copied.has(child) && !link.isDoubtful) copied.delete(parent);
      }
  }
  const joined = new Set<ManifestColumn>(pairs.flat());
  const pinned = new Set<ManifestColumn>(
    copyable.filter((column) => !copied.has(column) && (fixed.columns.has(column) || joined.has(column))),
  );

  // Ten times the days do not fit a month's partition, so a partition column is not copied unless a join or a unique
  // index needs it to be.
  for (const manifest of scaled) {
    for (const column of keyColumns(manifest)) {
      if (!boundedColumns(manifest.structure?.partitioning).includes(column.name) || joined.has(column))
        continue;
      if (copied.delete(column) && repeatedIndexes(manifest, copied).length > 0) copied.add(column);
    }
  }

  const refused = scaled.flatMap((manifest) => repeatedIndexes(manifest, copied));
  if (refused.length === 0) return { copied, pinned };
  throw new InputError(
    `the copies would repeat the values of ${refused.join(', ')}, which must be unique. Those columns are kept, have labels, ` +
      'or reference a fixed table. Name their table in --fixed too, or fix fewer.',
  );
}
