// Decides which multi-column joins `verify` counts, from the measurements of the expected side. It starts each
// three-table cycle at its smallest join, and leaves out the cycles that would be too large to count.
import type { Manifest } from '../src/histogram/manifest.js';
import { domainsOf, joinsOf, keyId, type Join, type KeyAt, type KeyPair } from './joins.js';
import type { Overlap, Spectrum, TableMeasures } from './measurements.js';

export interface JoinPlan {
  joins: Join[];
  /** The subjects of the cycles that would take too long to count. */
  tooLarge: string[];
  /** False if the schema implies more joins than are counted. */
  isComplete: boolean;
}

/** The first join of a cycle may give this many rows, or four times the rows of its two tables if that is more. */
const MAX_INTERMEDIATE_ROWS = 2e7;

function sumOver(spectrum: Spectrum, weight: (frequency: number) => number): number {
  return [...spectrum].reduce((sum, [frequency, keys]) => sum + weight(Number(frequency)) * Number(keys), 0);
}

function maxFrequency(spectrum: Spectrum): number {
  return [...spectrum.keys()].reduce((most, frequency) => Math.max(most, Number(frequency)), 0);
}

export function planJoins(manifests: Manifest[], tables: TableMeasures[], overlaps: Overlap[]): JoinPlan {
  const spectrumAt = ({ table, column }: KeyAt): Spectrum =>
    tables[table]?.columns[column]?.spectrum ?? new Map<bigint, bigint>();
  const rowsAt = (key: KeyAt): number => sumOver(spectrumAt(key), (frequency) => frequency);

  // Finds the likely parent of each non-unique key: the key that matches the largest share of both sides' rows, with
  // a preference for a unique one.
  const partners = new Map<number, { key: KeyAt; score: number }>();

  for (const { left, right, leftMatched, rightMatched } of overlaps) {
    const leftShare = Number(leftMatched) / rowsAt(left);
    const rightShare = Number(rightMatched) / rowsAt(right);
    for (const [own, key, share] of [
      [left, right, leftShare],
      [right, left, rightShare],
    ] as const) {
      const isUnique = maxFrequency(spectrumAt(key)) === 1;
      // Small numbers match their own table's ids by chance.
      if (isUnique && own.table === key.table) continue;
      const score = leftShare * rightShare + Number(isUnique);
      if (share >= 0.5 && maxFrequency(spectrumAt(own)) > 1 && score > (partners.get(keyId(own))?.score ?? 0))
        partners.set(keyId(own), { key, score });
    }
  }

  /**
   * An upper bound on the rows of a join. At worst each row matches the other side's busiest key, and the
   * Cauchy-Schwarz inequality bounds the sum of the products of the frequencies.
   */
  function maxJoinSize([a, b]: KeyPair): number {
    const squares = (key: KeyAt): number => sumOver(spectrumAt(key), (frequency) => frequency ** 2);
    return Math.min(
      rowsAt(a) * maxFrequency(spectrumAt(b)),
      rowsAt(b) * maxFrequency(spectrumAt(a)),
      Math.sqrt(squares(a) * squares(b)),
    );
  }

  const { joins, isComplete } = joinsOf(
    manifests,
    domainsOf(manifests, (key) => partners.get(keyId(key))?.key),
  );
  const plan: JoinPlan = { joins: [], tooLarge: [], isComplete };
  for (const { subject, steps } of joins) {
    const pairs = steps.map(([pair]) => pair as KeyPair);
    const bounds = pairs.map(maxJoinSize);
    const start = bounds.indexOf(Math.min(...bounds));
    const [a, b] = pairs[start] as KeyPair;
    if (
      steps.length > 1 &&
      maxJoinSize([a, b]) > Math.max(MAX_INTERMEDIATE_ROWS, 4 * (rowsAt(a) + rowsAt(b)))
    )
      plan.tooLarge.push(subject);
    else plan.joins.push({ subject, steps: [...steps.slice(start), ...steps.slice(0, start)] });
  }
  return plan;
}
