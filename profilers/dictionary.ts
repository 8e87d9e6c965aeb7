// Builds a dictionary in DuckDB for each key or kept column, which maps each distinct source value to what the
// histogram stores: a salted SHA-256 hash for a key, and the value itself for a kept column. It also detects hash
// collisions.
import type { DuckDb } from '../src/duckdb/duckdb.js';
import { literal } from '../src/duckdb/quote.js';
import { valueName, type Tally, type TallyValue } from '../src/backend/table.js';

/** A DuckDB table that maps each distinct `raw` value of a column to `stored`, which is what the histogram holds. */
export interface Dictionary {
  table: string;
  distinct: number;
  /** How many raw values are a second spelling of another, as 5.0 is of 5. */
  merged: number;
}

/** Returns SQL for the first 63 bits of SHA-256 over the salt, which is parameter $1, and the canonical text. */
function keyHash(canonical: string): string {
  return `CAST(CAST('0x' || left(sha256($1 || ${canonical}), 16) AS UBIGINT) >> 1 AS BIGINT)`;
}

function distinctValues(tally: Tally, index: number): string {
  const { canonical } = tally.values[index] as TallyValue;
  return `(SELECT raw, ${canonical('raw')} AS canonical
    FROM (SELECT DISTINCT ${valueName(index)} AS raw FROM ${tally.from}) WHERE raw IS NOT NULL)`;
}

async function countEntries(duckdb: DuckDb, table: string, oneToOne: boolean): Promise<Dictionary> {
  const row = await duckdb.row<{ raws: bigint; stored: bigint; distinct: bigint }>(
    `SELECT count(*) AS raws, count(stored) AS stored, count(${oneToOne ? '*' : 'DISTINCT stored'}) AS "distinct" FROM ${table}`,
  );
  if (row.stored !== row.raws)
    throw new Error('a value has no canonical text. Please report this with the column type.');
  return { table, distinct: Number(row.distinct), merged: Number(row.raws - row.distinct) };
}

export async function hashedDictionary(
  duckdb: DuckDb,
  tally: Tally,
  index: number,
  salt: string,
): Promise<Dictionary> {
  const table = duckdb.freshName('dictionary');
  // `witness` is a second, unrelated hash. Two values that collide in `stored` differ in it, which reveals the
  // collision.
  await duckdb.run(
    `CREATE TABLE ${table} AS SELECT raw, ${keyHash('canonical')} AS stored, hash(canonical) AS witness
     FROM ${distinctValues(tally, index)}`,
    { values: [salt] },
  );
  return countEntries(duckdb, table, tally.values[index]?.oneToOne ?? false);
}

export const COLLISION_ADVICE = 'Profile this table, and those that it joins, with another secret.';

/** Fails if two values have one hash, because they would become one key and the twin would not be exact. */
export async function refuseCollisions(duckdb: DuckDb, tables: string[]): Promise<void> {
  if (tables.length === 0) return;
  const { collisions } = await duckdb.row<{ collisions: bigint }>(`
    SELECT count(*) AS collisions FROM (
      SELECT stored FROM (${tables.map((table) => `SELECT stored, witness FROM ${table}`).join(' UNION ALL ')})
      GROUP BY stored HAVING min(witness) <> max(witness))`);
  if (collisions === 0n) return;
  throw new Error(
    `different key values collided in ${collisions} of the hashes, which would merge them. ${COLLISION_ADVICE}`,
  );
}

export async function labelHashes(duckdb: DuckDb, labels: string[], salt: string): Promise<string[]> {
  const rows = await duckdb.rows<{ hash: bigint }>(
    `SELECT ${keyHash('label')} AS hash FROM unnest(CAST([${labels.map(literal).join(', ')}] AS VARCHAR[])) AS labels(label) ORDER BY 1`,
    [salt],
  );
  return rows.map(({ hash }) => String(hash));
}

export async function keptDictionary(duckdb: DuckDb, tally: Tally, index: number): Promise<Dictionary> {
  const table = duckdb.freshName('dictionary');
  await duckdb.run(
    `CREATE TABLE ${table} AS SELECT raw, canonical AS stored FROM ${distinctValues(tally, index)}`,
  );
  return countEntries(duckdb, table, false);
}
