// Converts a histogram of Google's dataflow-data-generator into a histogram file. Such a table has a `frequency`
// column and a signed FARM_FINGERPRINT for each key. It has no manifest, so one is built from its table's schema.
import type { DuckDb } from '../duckdb/duckdb.js';
import { identifier } from '../duckdb/quote.js';
import { InputError } from '../errors/input-error.js';
import { quoted } from '../errors/wording.js';
import { columnNamed, firstRepeat } from '../schema/columns.js';
import { isScalar, type Column } from '../schema/types.js';
import { writeFile } from './file.js';
import { FORMAT_VERSION, FREQUENCY, type KeyColumn, type Manifest } from './manifest.js';
import { assumedShape } from './shapes.js';

/** These histograms have no secret, so they share one fingerprint. They join each other, and none of keytwin's. */
const NO_SECRET = '0'.repeat(16);

/** Any 63 bits that look random. Twins from separate runs join only while this stays the same. */
const FOLD = 0x5be0cd19137e2179n;

/** Folds a signed hash into 63 bits. Just dropping the sign bit would merge pairs as plain as 0 and -2^63. */
function folded(hash: string): string {
  return `CASE WHEN ${hash} < 0 THEN xor(~${hash}, ${FOLD}) ELSE ${hash} END`;
}

async function keyColumn(
  duckdb: DuckDb,
  relation: string,
  column: Column,
  field: string,
  rows: number,
): Promise<KeyColumn> {
  if (!isScalar(column.type))
    throw new InputError(
      `${quoted(column.name)} is a key, and ${column.declared} in the schema. Give the schema of the profiled table.`,
    );
  type Summary = { nulls: bigint; distinct: bigint; ends: (bigint | null)[] };
  const { nulls, distinct, ends } = await duckdb.row<Summary>(`
    SELECT coalesce(sum(weight) FILTER (stored IS NULL), 0) AS nulls, count(DISTINCT stored) AS "distinct", [min(stored), max(stored)] AS ends
    FROM (SELECT ${FREQUENCY} AS weight, ${folded(identifier(field))} AS stored FROM ${relation})`);
  if (nulls > 0n && !column.nullable)
    throw new InputError(
      `${quoted(column.name)} has NULL keys, and is REQUIRED in the schema. Make it NULLABLE.`,
    );
  const [least = 0n, most = 0n] = ends.map((end) => end ?? 0n);
  const labelHashes = (least === most ? [least & ~1n, least | 1n] : [least, most]).map(String);
  return {
    ...column,
    ...assumedShape(column, Number(distinct)),
    nullShare: Number(nulls) / Math.max(rows, 1),
    role: 'key',
    field,
    equality: 'binary',
    ...(column.type.kind === 'boolean' && { labelHashes }),
  };
}

/** Writes a histogram file with the manifest that the table's schema implies. `keys` are the relation's hash columns. */
export async function fromDataflowForm(
  duckdb: DuckDb,
  relation: string,
  job: { name: string; path: string; keys: string[]; table: string; columns: Column[] },
): Promise<void> {
  const { name, keys, table, columns: all } = job;
  const known = all.map((column) => column.name);
  const names = keys.map((key) => columnNamed(`the schema for ${name}`, key, known));
  const twice = firstRepeat(names);
  if (twice !== undefined) throw new InputError(`${name} has two columns for ${quoted(twice)}. Remove one.`);
  const { total, merged } = await duckdb.row<{ total: bigint; merged: bigint }>(`
    SELECT (SELECT coalesce(sum(${FREQUENCY}), 0) FROM ${relation}) AS total, count(hash) - count(DISTINCT ${folded('hash')}) AS merged
    FROM (SELECT DISTINCT unnest([${keys.map(identifier).join(', ')}]) AS hash FROM ${relation})`);
  if (merged > 0n)
    throw new InputError(`two hashes in ${name} are alike in 63 bits. Profile the table with keytwin.`);

  const rows = Math.max(0, Number(total));
  const columns: Manifest['columns'] = [];
  for (const column of all) {
    const field = keys[names.indexOf(column.name)];
    columns.push(
      field === undefined
        ? { ...column, role: 'filler', ...assumedShape(column, rows) }
        : await keyColumn(duckdb, relation, column, field, rows),
    );
  }
  const hashes = keys.map((key) => `${folded(identifier(key))} AS ${identifier(key)}`);
  // A frequency below 1 is kept and not summed away, so that the later check of the file reports it.
  const frequency = `CASE WHEN min(coalesce(${FREQUENCY}, 0)) < 1 THEN min(coalesce(${FREQUENCY}, 0)) ELSE CAST(sum(${FREQUENCY}) AS BIGINT) END`;
  await writeFile(
    duckdb,
    `SELECT ${frequency} AS ${FREQUENCY}, ${hashes.join(', ')} FROM ${relation} GROUP BY ALL`,
    { version: FORMAT_VERSION, table, system: 'bigquery', rows, secretFingerprint: NO_SECRET, columns },
    job.path,
  );
}
