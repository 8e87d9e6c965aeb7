// Chooses the edges of the join graph in the HTML report. Two tables have an edge if they share key values, and the
// overlaps that look like foreign keys are marked as the main ones.
import type { KeyAt } from '../joins.js';
import type { Measures } from '../measure.js';
import type { Overlap } from '../measurements.js';
import type { EdgeData } from './data.js';

export function pairOf(a: number, b: number): string {
  return a < b ? `${a} ${b}` : `${b} ${a}`;
}

/**
 * Ids that count from 1 all overlap, so nearly every pair of tables may have an edge. This greedily picks the
 * overlaps that look most like foreign keys: for each non-unique key, and for each table, the partner that matches
 * the largest share of both sides' rows. A pair of a unique and a non-unique key is preferred.
 */
export function likelyReferences({ tables, overlaps }: Measures): Overlap[] {
  const keys = tables.map(({ rows, columns }) =>
    columns.map(({ nulls, spectrum }) => ({
      rows: Number(rows - nulls),
      isUnique: spectrum.size === 1 && spectrum.has(1n),
      hasPartner: false,
    })),
  );
  type Key = (typeof keys)[number][number];
  const keyAt = ({ table, column }: KeyAt): Key => keys[table]?.[column] as Key;
  const ranked = overlaps
    .map((overlap) => {
      const [left, right] = [keyAt(overlap.left), keyAt(overlap.right)];
      const shared = (Number(overlap.leftMatched) / left.rows) * (Number(overlap.rightMatched) / right.rows);
      return { overlap, score: shared + Number(left.isUnique !== right.isUnique) };
    })
    .sort((a, b) => b.score - a.score);

  const coveredTables = new Set<number>();
  return ranked.flatMap(({ overlap }) => {
    const ends = [overlap.left, overlap.right];
    if (ends.every((at) => coveredTables.has(at.table) && (keyAt(at).isUnique || keyAt(at).hasPartner)))
      return [];
    for (const at of ends) {
      coveredTables.add(at.table);
      keyAt(at).hasPartner = true;
    }
    return [overlap];
  });
}

/** One edge for each pair of tables whose keys meet on either side. `failed` holds pairs, as `pairOf` names them. */
export function edgesOf(
  [expected, found]: readonly [Measures, Measures],
  references: Overlap[],
  failed: Set<string>,
): EdgeData[] {
  const main = new Set(references.map(({ left, right }) => pairOf(left.table, right.table)));
  const edges = new Map<string, EdgeData>();
  for (const { left, right } of [...expected.overlaps, ...found.overlaps]) {
    const pair = pairOf(left.table, right.table);
    edges.set(pair, [left.table, right.table, failed.has(pair) ? 0 : 1, main.has(pair) ? 1 : 0]);
  }
  return [...edges.values()];
}
