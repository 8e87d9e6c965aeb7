// Builds the one SQL query that finds which candidate key columns are unique and what share of each column's values
// another column has, and reads its result. This is the test for inclusion dependencies behind key discovery.
import type { KeyCandidate } from './names.js';
import { groupsByName } from './name-groups.js';

/** The distinct counts, uniqueness and overlaps of the candidate columns, which are identified by their positions. */
export interface Overlaps {
  distinct: number[];
  isUnique: boolean[];
  /** The share of the child's distinct values that a parent has. A parent is unique, or has a name like the child's. */
  shares: { child: number; parent: number; share: number }[];
}

/**
 * A row of the query's result: `parent` has `found` of the values that were probed from `child`. Two negative numbers
 * in `parent` mark other rows. COUNTS has the child's distinct values and `total` rows, and PROBED the number of its
 * values that were probed.
 */
export interface OverlapRow {
  child: number;
  parent: number;
  found: number;
  total: number;
}

/** Only about this many of a child's values are looked up, so that the join stays small among many tables. */
const PROBES = 2000;
const [COUNTS, PROBED] = [-1, -2];

/**
 * A query for `OverlapRow`s, in SQL that DuckDB and BigQuery share. `values` has a row for each distinct value
 * of each column: the column's number `col`, a hash `v` that is not negative, and its row count `n`.
 * Every column is compared with the unique ones. Given `candidates`, those of like names are compared with each other too.
 */
export function overlapQuery(values: string, candidates: KeyCandidate[] = []): string {
  const groups = groupsByName(candidates).map(
    (members, group) => `WHEN col IN (${members.join(', ')}) THEN ${group}`,
  );
  const grouped = (from: string): string =>
    `(SELECT col, v, CASE ${groups.join(' ')} END AS grp FROM ${from})`;
  const withinGroups = `
UNION ALL SELECT a.col, b.col, COUNT(*), 0 FROM ${grouped('probes')} AS a JOIN ${grouped('vals')} AS b ON a.v = b.v AND a.grp = b.grp
  JOIN stats ON stats.col = b.col WHERE kinds < total AND a.col <> b.col GROUP BY 1, 2`;
  return `WITH vals AS (${values}),
stats AS (SELECT col, COUNT(*) AS kinds, SUM(n) AS total FROM vals GROUP BY col),
probes AS (SELECT col, v FROM vals JOIN stats USING (col) WHERE MOD(v, kinds) < ${PROBES})
SELECT col AS child, ${COUNTS} AS parent, kinds AS found, total FROM stats
UNION ALL SELECT col, ${PROBED}, COUNT(*), 0 FROM probes GROUP BY col
UNION ALL SELECT probes.col, vals.col, COUNT(*), 0 FROM probes JOIN vals USING (v) JOIN stats ON stats.col = vals.col
  WHERE kinds = total AND probes.col <> vals.col GROUP BY 1, 2${groups.length > 0 ? withinGroups : ''}`;
}

export function overlapsFrom(given: Record<keyof OverlapRow, number | bigint>[]): Overlaps {
  const rows = given.map((row) => ({
    child: Number(row.child),
    parent: Number(row.parent),
    found: Number(row.found),
    total: Number(row.total),
  }));
  const overlaps: Overlaps = { distinct: [], isUnique: [], shares: [] };
  const probed = new Map(
    rows.filter(({ parent }) => parent === PROBED).map(({ child, found }) => [child, found]),
  );
  for (const { child, parent, found, total } of rows.sort(
    (a, b) => a.child - b.child || a.parent - b.parent,
  )) {
    if (parent >= 0) overlaps.shares.push({ child, parent, share: found / (probed.get(child) ?? found) });
    if (parent !== COUNTS) continue;
    overlaps.distinct[child] = found;
    overlaps.isUnique[child] = found === total;
  }
  return overlaps;
}
