// Decides, from the measures of the expected side, which joins on several columns both sides count, and in which order.
import type { Manifest } from '../src/histogram/manifest.js';
import { domainsOf, joinsOf, type Join, type KeyAt, type KeyPair } from './joins.js';
import type { Overlap, Spectrum, TableMeasures } from './measure.js';

export interface JoinPlan {
  joins: Join[];
  /** The subjects of the cycles that would take too long to count. */
  tooLarge: string[];
  /** False where the schema implies more joins than are counted. */
  isComplete: boolean;
}

/** The first two tables of a cycle may join to this many rows, or to a few times their own. */
const MOST_ROWS = 2e7;

function sumOver(spectrum: Spectrum, weight: (frequency: number) => number): number {
  return [...spectrum].reduce((sum, [frequency, keys]) => sum + weight(Number(frequency)) * Number(keys), 0);
}

function highest(spectrum: Spectrum): number {
  return [...spectrum.keys()].reduce((most, frequency) => Math.max(most, Number(frequency)), 0);
}

export function planJoins(manifests: Manifest[], tables: TableMeasures[], overlaps: Overlap[]): JoinPlan {
  const spectrumAt = ({ table, column }: KeyAt): Spectrum =>
    tables[table]?.columns[column]?.spectrum ?? new Map<bigint, bigint>();
  const rowsAt = (key: KeyAt): number => sumOver(spectrumAt(key), (frequency) => frequency);

  // For each key that repeats, the partner that shares most of the rows of both, a unique one if there is any.
  const partners = new Map<string, { key: KeyAt; score: number }>();
  const idOf = ({ table, column }: KeyAt): string => `${table} ${column}`;
  for (const { left, right, leftMatched, rightMatched } of overlaps) {
    const [leftShare, rightShare] = [
      Number(leftMatched) / rowsAt(left),
      Number(rightMatched) / rowsAt(right),
    ];
    for (const [own, key, share] of [
      [left, right, leftShare],
      [right, left, rightShare],
    ] as const) {
      const isUnique = highest(spectrumAt(key)) === 1;
      // Small numbers lie among their own table's ids by chance.
      if (isUnique && own.table === key.table) continue;
      const score = leftShare * rightShare + Number(isUnique);
      if (share >= 0.5 && highest(spectrumAt(own)) > 1 && score > (partners.get(idOf(own))?.score ?? 0))
        partners.set(idOf(own), { key, score });
    }
  }

  /** At most so many rows join: each row meets the other's busiest key at worst, and Cauchy-Schwarz holds too. */
  function bound([a, b]: KeyPair): number {
    const squares = (key: KeyAt): number => sumOver(spectrumAt(key), (frequency) => frequency ** 2);
    return Math.min(
      rowsAt(a) * highest(spectrumAt(b)),
      rowsAt(b) * highest(spectrumAt(a)),
      Math.sqrt(squares(a) * squares(b)),
    );
  }

  const { joins, isComplete } = joinsOf(
    manifests,
    domainsOf(manifests, (key) => partners.get(idOf(key))?.key),
  );
  const plan: JoinPlan = { joins: [], tooLarge: [], isComplete };
  for (const { subject, steps } of joins) {
    const pairs = steps.map(([pair]) => pair as KeyPair);
    const bounds = pairs.map(bound);
    const start = bounds.indexOf(Math.min(...bounds));
    const [a, b] = pairs[start] as KeyPair;
    if (steps.length > 1 && bound([a, b]) > Math.max(MOST_ROWS, 4 * (rowsAt(a) + rowsAt(b))))
      plan.tooLarge.push(subject);
    else plan.joins.push({ subject, steps: [...steps.slice(start), ...steps.slice(0, start)] });
  }
  return plan;
}
