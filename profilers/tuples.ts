import { FREQUENCY } from '../src/histogram/manifest.js';
import type { Tally } from '../src/backend/table.js';

/** Runs are counted on one thread, which is the slower way where there are more than these. */
const MOST_THREADS_FOR_RUNS = 4;

interface TupleSource {
  /** The tally, joined to its dictionaries. */
  from: string;
  /** Each field's SQL and its quoted name. */
  fields: { sql: string; name: string }[];
  frequency: Tally['frequency'];
}

/** Whether the tally is of single rows, which grouping would hardly shrink. `distinct` is the most values that one of its fields has. */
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

/** Sorted by its hashes, because the order in which groups come out follows the source's. */
export function groupedTuples({ from, fields, frequency }: TupleSource): string {
  const positions = fields.map((_, i) => i + 2).join(', ');
  // A sort is fastest when every column is in its key.
  return `SELECT ${frequency} AS ${FREQUENCY}, ${fields.map(({ sql, name }) => `${sql} AS ${name}`).join(', ')}
    FROM ${from} GROUP BY ${positions} ORDER BY ${positions}, 1`;
}

/** The same rows from a sort alone, by the length of each run of equal tuples. */
export function sortedTuples({ from, fields }: TupleSource): string {
  const values = fields.map(({ sql }, i) => `${sql} AS value_${i}`);
  const ends = fields.map((_, i) => `value_${i} IS DISTINCT FROM lead(value_${i}) OVER ()`);
  return `SELECT total - lag(total, 1, 0) OVER () AS ${FREQUENCY}, ${fields.map(({ name }, i) => `value_${i} AS ${name}`).join(', ')}
    FROM (SELECT *, row_number() OVER () AS total, ${ends.join(' OR ')} OR lead(false, 1, true) OVER () AS is_last
      FROM (SELECT ${values.join(', ')} FROM ${from} ORDER BY ALL))
    WHERE is_last`;
}
