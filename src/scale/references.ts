// Collects the foreign keys between the histograms that are being scaled, so that a scale keeps their joins whole. If
// the histograms record none, it proposes some from the names and hashes of their keys.
import { nameAgreement, parseName } from '../discovery/names.js';
import { overlapQuery, overlapsFrom, type OverlapRow } from '../discovery/overlap.js';
import { asForeignKey, matchesByValue, proposeReferences, referenceNotice } from '../discovery/propose.js';
import type { DuckDb } from '../duckdb/duckdb.js';
import { identifier } from '../duckdb/quote.js';
import { rowsOf, type Histogram } from '../histogram/file.js';
import {
  FREQUENCY,
  keyColumns,
  storedColumns,
  type KeptColumn,
  type KeyColumn,
  type Manifest,
} from '../histogram/manifest.js';
import type { ForeignKey } from '../schema/structure.js';
import { fullName } from '../schema/types.js';

type Stored = KeyColumn | KeptColumn;

/** A foreign key whose two ends are both in the histograms. */
export interface KeyLink {
  child: Manifest;
  parent: Manifest;
  pairs: [child: Stored, parent: Stored][];
  isProposed: boolean;
  /** Set where it was proposed from values alone, as earlier releases did, so it may well be wrong. */
  isDoubtful: boolean;
}

function linkOf(child: Manifest, key: ForeignKey, manifests: Manifest[]): KeyLink[] {
  const parent = manifests.find((one) => fullName(one) === fullName(key.parent));
  const find = (manifest: Manifest | undefined, name?: string): Stored | undefined =>
    manifest && storedColumns(manifest).find((c) => c.name === name);
  const pairs = key.columns.flatMap((name, index): KeyLink['pairs'] => {
    const [from, to] = [find(child, name), find(parent, key.references[index])];
    return from && to && from.role === to.role ? [[from, to]] : [];
  });
  if (!parent || pairs.length !== key.columns.length) return [];
  const { isProposed = false, isConfirmed = false } = key;
  const disagree = ([from, to]: [Stored, Stored]): boolean =>
    nameAgreement(parseName({ table: child, column: from }), parseName({ table: parent, column: to })) === 0;
  return [
    { child, parent, pairs, isProposed, isDoubtful: isProposed && !isConfirmed && pairs.some(disagree) },
  ];
}

export function linksOf(manifests: Manifest[]): KeyLink[] {
  return manifests.flatMap((child) =>
    (child.structure?.foreignKeys ?? []).flatMap((key) => linkOf(child, key, manifests)),
  );
}

/**
 * Proposes references for histograms that record none, from the names and hashes of their keys. Tables that were
 * profiled one by one have had no chance to record any, so text that is not digits may match by its values alone.
 */
export async function proposeLinks(
  duckdb: DuckDb,
  histograms: Histogram[],
): Promise<{ links: KeyLink[]; notices: string[] }> {
  const candidates = histograms.flatMap((histogram) =>
    keyColumns(histogram.manifest).map((column) => ({ table: histogram.manifest, column, histogram })),
  );
  if (candidates.length < 2) return { links: [], notices: [] };
  const values = candidates.map(
    ({ column, histogram }, index) =>
      `SELECT ${index} AS col, v, sum(n) AS n FROM (SELECT ${identifier(column.field)} AS v, ${FREQUENCY} AS n FROM ${rowsOf(histogram)}) WHERE v IS NOT NULL GROUP BY v`,
  );
  const overlaps = overlapsFrom(await duckdb.rows<OverlapRow>(overlapQuery(values.join(' UNION ALL '))));
  const mayReference = ({ table, column }: (typeof candidates)[number]): boolean =>
    !table.structure?.unreferencing?.includes(column.name);
  // A shared name alone is not enough here, since a stored histogram must keep giving the same sample.
  const references = proposeReferences(
    candidates,
    overlaps,
    (child, parent) => mayReference(child) && nameAgreement(parseName(child), parseName(parent)) > 1,
  );
  for (const match of matchesByValue(candidates, overlaps))
    if (
      mayReference(match.child) &&
      !match.child.column.digits &&
      !references.some(({ child }) => child === match.child)
    )
      references.push(match);
  const manifests = histograms.map(({ manifest }) => manifest);
  return {
    links: references.flatMap((reference) =>
      linkOf(reference.child.table, asForeignKey(reference), manifests),
    ),
    notices: references.map(referenceNotice),
  };
}
