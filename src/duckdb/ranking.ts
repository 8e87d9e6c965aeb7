// Gives each distinct key hash of the histograms a dense rank in the embedded engine, from which its
// surrogate value is computed. Keys that occur in the same groups of columns get consecutive ranks.
// src/engines/portable/ranking.ts computes the same ranks on other engines.

import type { KeyRanking, RankGroup } from '../plan/plan.js';
import { groupsIn, maskOf, wordsFor } from '../plan/rank-masks.js';
import type { DuckDb } from './duckdb.js';
import { fileList, identifier } from './quote.js';

/** The table of (hash, rank) that a plan's ranked fields are looked up in. */
export const RANKS = 'key_ranks';

export async function rankKeys(duckdb: DuckDb, { groups }: KeyRanking): Promise<RankGroup[]> {
  const words = wordsFor(groups.length);

  await duckdb.run(
    `CREATE TABLE key_hashes (hash BIGINT, ${words.map((word) => `${word} BIGINT`).join(', ')})`,
  );
  for (const [group, columns] of groups.entries()) {
    for (const { path, field, where } of columns) {
      await duckdb.run(`
        INSERT INTO key_hashes
        SELECT hash, ${words.map((_, word) => maskOf([group], word)).join(', ')}
        FROM (SELECT DISTINCT ${identifier(field)} AS hash FROM read_parquet(${fileList([path])}, hive_partitioning = false)
          ${where ? `WHERE (${identifier(where.field)} & ${where.mask ?? -1}) = ${where.value}` : ''})
        WHERE hash IS NOT NULL`);
    }
  }
  await duckdb.sort(`
    CREATE TABLE key_order AS
    SELECT ${words.map((word) => `bit_or(${word}) AS ${word}`).join(', ')}, hash
    FROM key_hashes GROUP BY hash ORDER BY ALL`);
  await duckdb.run(
    `DROP TABLE key_hashes; CREATE VIEW ${RANKS} AS SELECT hash, rowid AS rank FROM key_order`,
  );

  const rankGroups = await duckdb.rows<{ masks: bigint[]; first: bigint; count: bigint }>(`
    SELECT [${words.join(', ')}] AS masks, min(rowid) AS first, count(*) AS count
    FROM key_order GROUP BY ${words.join(', ')} ORDER BY first`);
  return rankGroups.map(({ masks, first, count }) => ({
    groups: groupsIn(masks, groups.length),
    firstRank: first,
    count,
  }));
}
