// Measures each column's shape, from which the twin's filler is made: its share of nulls, its number of distinct
// values and its mean width. What is not known exactly is estimated from a sample of the rows.
import type { DuckDb } from '../src/duckdb/duckdb.js';
import type { Shape } from '../src/histogram/manifest.js';
import { columnBatches } from '../src/readers/column-batches.js';
import type { RowCounts, Table } from '../src/backend/table.js';
import { hasWidth, type Column } from '../src/schema/types.js';
import { estimateDistinct, type FrequencyLevel } from './distinct.js';
import { shapeOf } from './statistics.js';

const SAMPLE_ROWS = 100_000;
/** This limit on rows times columns keeps the sample of a very wide table small. */
const SAMPLE_VALUES = 2_000_000;

interface SampleSummary {
  levels: FrequencyLevel[];
  meanWidth: number;
  /** Whether most repeated values occur in only one sampled stretch of consecutive rows, as in a sorted column. */
  isClustered: boolean;
}

/** A frequency level, with the total width of its values and the number of them that occur in only one stretch. */
type SampledLevel = FrequencyLevel & { widths: number; local: number };

/**
 * Returns the frequency levels of each of a sample's columns. The columns are unpivoted into one, because a query for
 * each would have to bind all the others too, and time and memory would grow with the square of their number.
 */
async function levelsIn(
  duckdb: DuckDb,
  sample: string,
  count: number,
  stretch: string,
): Promise<SampledLevel[][]> {
  const places = Array.from({ length: count }, (_, place) => place);
  const stacked = (prefix: string): string =>
    `unnest([${places.map((place) => prefix + String(place)).join(', ')}])`;
  const found = await duckdb.rows<SampledLevel & { place: number }>(`
    SELECT place, times::DOUBLE AS times, count(*)::DOUBLE AS "values", sum(widths)::DOUBLE AS widths, count_if(local)::DOUBLE AS local
    FROM (SELECT place, count(*) AS times, sum(width) AS widths, min(part) = max(part) AS local
          FROM (SELECT ${stacked('')} AS place, ${stacked('width_')} AS width, ${stacked('digest_')} AS digest, ${stretch} AS part FROM ${sample})
          WHERE digest IS NOT NULL GROUP BY place, digest)
    GROUP BY place, times ORDER BY times`);
  const levels = places.map((): SampledLevel[] => []);
  for (const level of found) levels[level.place]?.push(level);
  return levels;
}

function summarize(levels: SampledLevel[]): SampleSummary {
  const sum = (term: (level: SampledLevel) => number): number =>
    levels.reduce((all, level) => all + term(level), 0);
  const sampled = sum(({ times, values }) => times * values);
  return {
    levels,
    meanWidth: sum(({ widths }) => widths) / Math.max(1, sampled),
    isClustered:
      levels.length === 0 || sum(({ times, values, local }) => (times > 1 ? 2 * local - values : 0)) > 0,
  };
}

/**
 * Samples a few stretches of consecutive rows (block sampling) where that is cheaper. That misrepresents clustered
 * columns, so those are sampled again from the whole table.
 */
async function sampleColumns(
  duckdb: DuckDb,
  table: Table,
  columns: Column[],
  rows: number,
): Promise<Map<Column, SampleSummary>> {
  const size = Math.min(SAMPLE_ROWS, SAMPLE_VALUES / columns.length);
  const seen = new Map<Column, SampleSummary>();
  async function look(some: Column[], sample: string, stretch: string): Promise<void> {
    const levels = await levelsIn(duckdb, sample, some.length, stretch);
    some.forEach((column, i) => seen.set(column, summarize(levels[i] ?? [])));
  }
  if (table.sampleStretches && rows > size) {
    for (const batch of columnBatches(columns))
      await look(batch, await table.sampleStretches(batch, size), 'stretch');
  }
  const rest = columns.filter((column) => seen.get(column)?.isClustered ?? true);
  for (const batch of columnBatches(rest))
    await look(batch, await table.sample(batch, Math.min(1, size / rows)), '0');
  return seen;
}

/** Returns each column's shape. `known` holds the exact distinct counts, which need no sample. */
export async function measureShapes(
  duckdb: DuckDb,
  table: Table,
  counts: RowCounts,
  known: Map<string, number>,
): Promise<Shape[]> {
  const { rows, nonNull } = counts;
  const wanted = table.columns.filter(
    (column, i) => nonNull[i] !== 0 && (hasWidth(column.type) || !known.has(column.name)),
  );
  const samples = await sampleColumns(duckdb, table, wanted, rows);
  return table.columns.map((column, index) => {
    const values = nonNull[index] ?? 0;
    const { levels = [], meanWidth = 0 } = samples.get(column) ?? {};
    return shapeOf(column.type, {
      nullShare: (rows - values) / Math.max(rows, 1),
      distinct: known.get(column.name) ?? estimateDistinct(levels, values),
      meanWidth,
    });
  });
}
