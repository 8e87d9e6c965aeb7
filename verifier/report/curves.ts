// Computes a key's rank-frequency curves for the HTML report, one for the expected side and one for the twin. It
// reduces each to a few points for plotting, and finds the first rank at which they differ.
import type { ColumnMeasures } from '../measurements.js';
import { distinctIn, frequencyAt, levelsOf, type Level } from '../ranks.js';
import type { KeyData, KeySide, Point } from './data.js';

/**
 * Cells along each side of the grid. A falling curve crosses fewer than twice this many, and keeps two points in
 * each.
 */
const GRID = 24;

/**
 * Simplifies the step curve on a log-log grid: of the corners in one cell, only the first and the last are kept.
 * `keptRank` is always kept.
 */
function pointsOf(levels: Level[], keptRank: number | undefined): Point[] {
  const corners = levels.flatMap(({ frequency, first, last }) =>
    [...new Set([first, Math.min(Math.max(keptRank ?? first, first), last), last])].map((rank): Point => [
      rank,
      frequency,
    ]),
  );
  const step = (value: number, most: number): number =>
    Math.floor((GRID * Math.log(value)) / Math.log(most + 1));
  const cells = corners.map(
    ([rank, frequency]) => step(rank, distinctIn(levels)) * GRID + step(frequency, frequencyAt(levels, 1)),
  );
  return corners.filter(
    ([rank], i) => rank === keptRank || cells[i] !== cells[i - 1] || cells[i] !== cells[i + 1],
  );
}

function firstDifferingRank(expected: Level[], found: Level[]): number | undefined {
  for (let index = 0; index < Math.max(expected.length, found.length); index++) {
    const [a, b] = [expected[index], found[index]];
    if (!a || !b || a.frequency !== b.frequency) return (a ?? b)?.first;
    if (a.last !== b.last) return Math.min(a.last, b.last) + 1;
  }
  return undefined;
}

export function curvesOf(
  expected: ColumnMeasures,
  found: ColumnMeasures,
): Pick<KeyData, 'expected' | 'found' | 'partsAt'> {
  const [expectedLevels, foundLevels] = [levelsOf(expected.spectrum), levelsOf(found.spectrum)];
  const partsAt = firstDifferingRank(expectedLevels, foundLevels);
  const side = ({ nulls }: ColumnMeasures, levels: Level[]): KeySide => ({
    distinct: distinctIn(levels),
    nulls: Number(nulls),
    points: pointsOf(levels, partsAt),
  });
  const isSame = partsAt === undefined && expected.nulls === found.nulls;
  return {
    expected: side(expected, expectedLevels),
    found: isSame ? undefined : side(found, foundLevels),
    partsAt,
  };
}
