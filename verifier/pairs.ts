// Chooses the pairs of key columns for which `verify` counts the join size and the orphan rows. Counting every pair
// is too noisy in a large schema, where most id columns overlap by chance.
import { storedColumns, type Manifest, type ManifestColumn } from '../src/histogram/manifest.js';
import { linksOf } from '../src/scale/references.js';
import { columnsOf } from '../src/schema/structure.js';
import { domainsOf, keyId, type KeyAt, type KeyPair } from './joins.js';

/** With more keys than this, the pairs that overlap by chance would bury the joins that matter. */
const MAX_KEYS_PAIRED = 60;

function isDeclared({ structure }: Manifest, { name }: ManifestColumn): boolean {
  const { indexes = [], foreignKeys = [] } = structure ?? {};
  return (
    indexes.some((index) => index.kind !== 'plain' && columnsOf(index).includes(name)) ||
    foreignKeys.some(({ columns }) => columns.includes(name))
  );
}

/**
 * Returns the references that are recorded or implied by names. If the schema declares foreign keys, every join of a
 * key that no constraint covers is added. Undefined means every pair of keys that overlap.
 */
export function pairsToCount(manifests: Manifest[]): KeyPair[] | undefined {
  const keys = manifests.flatMap((manifest, table) =>
    storedColumns(manifest).flatMap((column, index): { at: KeyAt; isUndeclared: boolean }[] =>
      column.role === 'key'
        ? [{ at: { table, column: index }, isUndeclared: !isDeclared(manifest, column) }]
        : [],
    ),
  );
  const [links, isFew] = [linksOf(manifests), keys.length <= MAX_KEYS_PAIRED];
  if (links.length === 0 || (isFew && links.every(({ isProposed }) => isProposed))) return undefined;
  const { references } = domainsOf(manifests);
  const named = new Set(references.flat().map(keyId));
  const undeclared = keys
    .filter(({ at, isUndeclared }) => isUndeclared && (isFew || !named.has(keyId(at))))
    .slice(0, MAX_KEYS_PAIRED)
    .flatMap((key) => keys.map((other): KeyPair => [key.at, other.at]));
  return [...references, ...(links.some(({ isProposed }) => !isProposed) ? undeclared : [])];
}
