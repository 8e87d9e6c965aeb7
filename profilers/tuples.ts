// Builds the SQL that counts the rows of each distinct tuple in a histogram. It uses GROUP BY, or a sort with
// run-length counting where nearly every row is distinct and that is faster.
import { FREQUENCY } from '../src/histogram/manifest.js';
import type { Tally } from '../src/backend/table.js';

/** Runs are counted on one thread, so with more threads than this GROUP BY is the faster way. */
const MOST_THREADS_FOR_RUNS = 4;

interface TupleSource {
  /** The tally, joined to its dictionaries. */
  from: string;
  /** Each field's SQL and its quoted name. */
  fields: { sql: string; name: string }[];
  frequency: Tally['frequency'];
}

/**
 * Whether the tally has one row for each source row, and grouping would hardly shrink it. `distinct` is the largest
 * number of values in one of its fields.
 */
export function isNearlyUnique(
  { fields, frequency }: TupleSource,
  { rows, distinct, threads }: { rows: number; distinct: number; threads: number },
): boolean {
  return (
    frequency === 'count(*)' &&
    threads <= MOST_THREADS_FOR_RUNS &&
    rows <= distinct * (fields.length > 1 ? 8 : 2)
  );
}

/**
 * Counts tuples with GROUP BY. The result is sorted by its hashes, because the groups would otherwise reveal the
 * order of the source's rows.
 */
export function groupedTuples({ from, fields, frequency }: TupleSource): string {
  const positions = fields.map((_, i) => i + 2).join(', ');
  // A sort is fastest when every column is in its key.
  return `SELECT ${frequency} AS ${FREQUENCY}, ${fields.map(({ sql, name }) => `${sql} AS ${name}`).join(', ')}
    FROM ${from} GROUP BY ${positions} ORDER BY ${positions}, 1`;
}

/**
 * Gives the same rows as `groupedTuples` from a sort alone. The last row of each run of equal tuples is kept, and its
 * count is the difference of row numbers: in a, a, a, b, b the runs end at 3 and 5, so the counts are 3 and 2.
 */
export function sortedTuples({ from, fields }: TupleSource): string {
  const values = fields.map(({ sql }, i) => `${sql} AS value_${i}`);
  const ends = fields.map((_, i) => `value_${i} IS DISTINCT FROM lead(value_${i}) OVER ()`);
  return `SELECT total - lag(total, 1, 0) OVER () AS ${FREQUENCY}, ${fields.map(({ name }, i) => `value_${i} AS ${name}`).join(', ')}
    FROM (SELECT *, row_number() OVER () AS total, ${ends.join(' OR ')} OR lead(false, 1, true) OVER () AS is_last
      FROM (SELECT ${values.join(', ')} FROM ${from} ORDER BY ALL))
    WHERE is_last`;
}
