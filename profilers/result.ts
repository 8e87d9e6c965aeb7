import type { Choice } from '../src/discovery/keys.js';
import { disclosure } from '../src/histogram/disclosure.js';
import { testedIn, type Tested } from '../src/histogram/literals.js';
import { keyColumns, type Manifest } from '../src/histogram/manifest.js';
import { leftOutNotices, NO_STRUCTURE, type LeftOut } from '../src/schema/structure.js';
import { fullName } from '../src/schema/types.js';
import type { ProfiledQuery } from './workload.js';

export interface ProfileResult {
  tables: {
    table: string;
    path: string;
    rows: number;
    keys: string[];
    /** Distinct combinations of keys and kept values: the histogram's own row count. */
    tuples: number;
    /** What someone who gets the histogram can learn from it. */
    reveals: string[];
    /** With `queries`: the literals that the histogram holds. */
    literals?: Tested[];
  }[];
  /** With `queries`: each of them, with its counts on the source. */
  queries?: ProfiledQuery[];
  /** The same, of all the histograms together. */
  reveals: string[];
  /** For a source in BigQuery: each query, and the bytes that it scans at most. */
  jobs?: { sql: string; bytes: number }[];
  notices: string[];
}

export interface Profiled {
  manifest: Manifest;
  path: string;
  tuples: number;
}

/** What belongs to no table travels in the first one's manifest, so that `match` can name it too. */
export function withLeftOut<T>(choices: Choice<T>[], leftOut: LeftOut[]): Choice<T>[] {
  return choices.map((choice, index) => {
    const { structure = NO_STRUCTURE } = choice;
    return index > 0 || leftOut.length === 0
      ? choice
      : { ...choice, structure: { ...structure, leftOut: [...structure.leftOut, ...leftOut] } };
  });
}

export function resultOf(profiled: Profiled[], notices: string[], isWhole: boolean): ProfileResult {
  const manifests = profiled.map(({ manifest }) => manifest);
  return {
    tables: profiled.map(({ manifest, path, tuples }) => ({
      table: fullName(manifest),
      path,
      rows: manifest.rows,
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
