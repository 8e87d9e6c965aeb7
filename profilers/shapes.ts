import type { Engine } from '../src/engines/duckdb/engine.js';
import type { Shape } from '../src/histogram/manifest.js';
import type { Counts, Table } from '../src/readers/table.js';
import { hasWidth, type Column } from '../src/schema/types.js';
import { estimateDistinct, type Level } from './distinct.js';
import { shapeOf } from './statistics.js';

const SAMPLE_ROWS = 100_000;
/** Keeps the sample of a very wide table small. */
const SAMPLE_VALUES = 2_000_000;

interface Seen {
  levels: Level[];
  meanWidth: number;
  /** Whether most repeated values keep to one stretch, as in a sorted column. */
  isClustered: boolean;
}

async function seenIn(engine: Engine, sample: string, index: number, stretch: string): Promise<Seen> {
  const levels = await engine.rows<Level & { widths: number; local: number }>(`
    SELECT times::DOUBLE AS times, count(*)::DOUBLE AS "values", sum(widths)::DOUBLE AS widths, count_if(local)::DOUBLE AS local
    FROM (SELECT count(*) AS times, sum(width_${index}) AS widths, min(${stretch}) = max(${stretch}) AS local
          FROM ${sample} WHERE digest_${index} IS NOT NULL GROUP BY digest_${index})
    GROUP BY times ORDER BY times`);
  const sum = (term: (level: (typeof levels)[number]) => number): number =>
    levels.reduce((all, level) => all + term(level), 0);
  return {
    levels,
    meanWidth:
      sum(({ widths }) => widths) /
      Math.max(
        1,
        sum(({ times, values }) => times * values),
      ),
    isClustered:
      levels.length === 0 || sum(({ times, values, local }) => (times > 1 ? 2 * local - values : 0)) > 0,
  };
}

/** Samples a few stretches where that is cheaper, and the whole table for the columns that they misrepresent. */
async function sampleColumns(
  engine: Engine,
  table: Table,
  columns: Column[],
  rows: number,
): Promise<Map<Column, Seen>> {
  const size = Math.min(SAMPLE_ROWS, SAMPLE_VALUES / columns.length);
  const seen = new Map<Column, Seen>();
  async function look(some: Column[], sample: string, stretch: string): Promise<void> {
    await Promise.all(
      some.map(async (column, i) => seen.set(column, await seenIn(engine, sample, i, stretch))),
    );
  }
  if (table.sampleStretches && rows > size && columns.length > 0)
    await look(columns, await table.sampleStretches(columns, size), 'stretch');
  const rest = columns.filter((column) => seen.get(column)?.isClustered ?? true);
  if (rest.length > 0) await look(rest, await table.sample(rest, Math.min(1, size / rows)), '0');
  return seen;
}

/** Each column's shape. `known` holds the exact distinct counts that need no sample. */
export async function measureShapes(
  engine: Engine,
  table: Table,
  counts: Counts,
  known: Map<string, number>,
): Promise<Shape[]> {
  const { rows, nonNull } = counts;
  const wanted = table.columns.filter(
    (column, i) => nonNull[i] !== 0 && (hasWidth(column.type) || !known.has(column.name)),
  );
  const samples = await sampleColumns(engine, table, wanted, rows);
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
