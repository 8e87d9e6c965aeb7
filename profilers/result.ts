// Defines the result of `profile` and builds it from the written histograms, with what each of them reveals about the
// source.
import type { ProfileResult } from '../src/backend/profile.js';
import type { Choice } from '../src/discovery/keys.js';
import { disclosure } from '../src/histogram/disclosure.js';
import { testedIn } from '../src/histogram/literals.js';
import { keyColumns, type Manifest } from '../src/histogram/manifest.js';
import { leftOutNotices, NO_STRUCTURE, type LeftOut } from '../src/schema/structure.js';
import { fullName } from '../src/schema/types.js';

export interface ProfiledTable {
  manifest: Manifest;
  path: string;
  tuples: number;
}

/**
 * Adds the source's left-out objects that belong to no table to the first table's structure, so that they are stored
 * in a manifest and `match` can name them too.
 */
export function withLeftOut<T>(choices: Choice<T>[], leftOut: LeftOut[]): Choice<T>[] {
  return choices.map((choice, index) => {
    const { structure = NO_STRUCTURE } = choice;
    return index > 0 || leftOut.length === 0
      ? choice
      : { ...choice, structure: { ...structure, leftOut: [...structure.leftOut, ...leftOut] } };
  });
}

export function resultOf(profiled: ProfiledTable[], notices: string[], isWhole: boolean): ProfileResult {
  const manifests = profiled.map(({ manifest }) => manifest);
  return {
    tables: profiled.map(({ manifest, path, tuples }) => ({
      table: fullName(manifest),
      path,
      rows: manifest.rows,
      columns: manifest.columns.map(({ name }) => name),
      keys: keyColumns(manifest).map(({ name }) => name),
      tuples,
      reveals: disclosure(manifest),
      ...(manifest.queries && { literals: testedIn(manifest) }),
    })),
    reveals: disclosure(manifests),
    notices: [
      ...notices,
      ...(isWhole ? leftOutNotices(manifests.flatMap(({ structure }) => structure?.leftOut ?? [])) : []),
    ],
  };
}
