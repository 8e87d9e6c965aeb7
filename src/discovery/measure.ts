// Measures in DuckDB how the values of candidate key columns overlap. It loads a hash of each column's distinct
// values into one table, and runs the query of overlap.ts on it.
import { backendNamed } from '../backend/lookup.js';
import type { DuckDb } from '../duckdb/duckdb.js';
import { valueName, type TalliedTable } from '../backend/table.js';
import { overlapQuery, overlapsFrom, type OverlapRow, type Overlaps } from './overlap.js';
import type { Candidate } from './propose.js';

export async function measureOverlaps(
  duckdb: DuckDb,
  candidates: (Candidate & { table: TalliedTable })[],
): Promise<Overlaps> {
  const values = duckdb.freshName('candidates');
  await duckdb.run(`CREATE TABLE ${values} (col INTEGER, v BIGINT, n BIGINT)`);
  for (const table of new Set(candidates.map((candidate) => candidate.table))) {
    const own = [...candidates.entries()].filter(([, candidate]) => candidate.table === table);
    // A file is parsed once for all its columns. A server sends each column's groups, which are far fewer than its rows.
    for (const batch of backendNamed(table.system).isReadByDuckDb ? [own] : own.map((one) => [one])) {
      await duckdb.withScratchTables(async () => {
        const tally = await table.tally(batch.map(([, { column }]) => ({ column, equality: 'source' })));
        for (const [index, [number]] of batch.entries()) {
          await table.reading(() =>
            duckdb.run(`INSERT INTO ${values}
              SELECT ${number}, CAST(hash(${tally.values[index]?.canonical('raw')}) >> 1 AS BIGINT) AS v, sum(n)
              FROM (SELECT ${valueName(index)} AS raw, ${tally.frequency} AS n FROM ${tally.from} GROUP BY raw)
              WHERE raw IS NOT NULL GROUP BY v`),
          );
        }
      });
    }
  }
  const rows = await duckdb.rows<OverlapRow>(overlapQuery(`FROM ${values}`, candidates));
  await duckdb.run(`DROP TABLE ${values}`);
  return overlapsFrom(rows);
}
