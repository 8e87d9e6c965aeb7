// Chooses the pairs of keys whose joins and orphans `verify` counts.
import { storedColumns, type Manifest, type ManifestColumn } from '../src/histogram/manifest.js';
import { linksOf } from '../src/scale/references.js';
import { columnsOf } from '../src/schema/structure.js';
import { domainsOf, type KeyAt, type KeyPair } from './joins.js';

/** Past this, the pairs of ids that meet by chance would bury the joins that matter. */
const MOST_KEYS_PAIRED = 60;

function isDeclared({ structure }: Manifest, { name }: ManifestColumn): boolean {
  const { indexes = [], foreignKeys = [] } = structure ?? {};
  return (
    indexes.some((index) => index.kind !== 'plain' && columnsOf(index).includes(name)) ||
    foreignKeys.some(({ columns }) => columns.includes(name))
  );
}

/**
 * The references, recorded or implied by names, and beside declared ones, any join of a key that nothing
 * declares. Undefined stands for every pair of keys that meet.
 */
export function pairsToCount(manifests: Manifest[]): KeyPair[] | undefined {
  const keys = manifests.flatMap((manifest, table) =>
    storedColumns(manifest).flatMap((column, index): { at: KeyAt; isAdded: boolean }[] =>
      column.role === 'key' ? [{ at: { table, column: index }, isAdded: !isDeclared(manifest, column) }] : [],
    ),
  );
  const [links, isFew] = [linksOf(manifests), keys.length <= MOST_KEYS_PAIRED];
  if (links.length === 0 || (isFew && links.every(({ isProposed }) => isProposed))) return undefined;
  const { references } = domainsOf(manifests);
  const named = new Set(references.flat().map(({ table, column }) => `${table} ${column}`));
  const added = keys
    .filter(({ at, isAdded }) => isAdded && (isFew || !named.has(`${at.table} ${at.column}`)))
    .slice(0, MOST_KEYS_PAIRED)
    .flatMap((key) => keys.map((other): KeyPair => [key.at, other.at]));
  return [...references, ...(links.some(({ isProposed }) => !isProposed) ? added : [])];
}
