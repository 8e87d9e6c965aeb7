// Converts a histogram that Spark or BigQuery stored as a table into a histogram file. A table has no Parquet
// metadata, so its manifest is in a row of its own, which also survives an export. Its kept values are all text.
import type { DuckDb } from '../duckdb/duckdb.js';
import { identifier } from '../duckdb/quote.js';
import { toDuckdb } from '../duckdb/types.js';
import { InputError } from '../errors/input-error.js';
import { counted } from '../errors/wording.js';
import { writeFile } from './file.js';
import {
  FREQUENCY,
  isStoredTyped,
  MANIFEST_COLUMN,
  parseManifest,
  storedColumns,
  type Manifest,
} from './manifest.js';

export async function fromTableForm(
  duckdb: DuckDb,
  relation: string,
  { name, path }: { name: string; path: string },
): Promise<{ manifest: Manifest; tuples: number }> {
  type Totals = { manifests: bigint; json: string; tuples: bigint; total: bigint };
  const { manifests, json, tuples, total } = await duckdb.row<Totals>(`
    SELECT count(${MANIFEST_COLUMN}) AS manifests, max(${MANIFEST_COLUMN}) AS json, count(*) - count(${MANIFEST_COLUMN}) AS tuples,
      coalesce(sum(${FREQUENCY}), 0) AS total
    FROM ${relation}`);
  const broken = (fault: string): InputError =>
    new InputError(
      `the histogram ${name} is broken: ${fault}. Name all the files of one export, or have it profiled again.`,
    );
  if (manifests !== 1n) throw broken(`it has ${counted(manifests, 'manifest row')}`);
  const manifest = parseManifest(json, name);
  if (total !== BigInt(manifest.rows))
    throw broken(
      `its frequencies add up to ${counted(total, 'row')}, and its manifest says ${manifest.rows}`,
    );

  const stored = storedColumns(manifest);
  const fields = (await duckdb.describe(`FROM ${relation}`)).flatMap(({ name: field }) => {
    const column = stored.find((candidate) => candidate.field === field);
    if (column === undefined) return [];
    const isTyped = column.role === 'kept' && !column.verbatim && isStoredTyped(column.type);
    return isTyped
      ? `CAST(${identifier(field)} AS ${toDuckdb(column.type)}) AS ${identifier(field)}`
      : identifier(field);
  });
  const order = [...fields.map((_, index) => index + 2), 1].join(', ');
  await writeFile(
    duckdb,
    `SELECT ${[FREQUENCY, ...fields].join(', ')} FROM ${relation} WHERE ${MANIFEST_COLUMN} IS NULL ORDER BY ${order}`,
    manifest,
    path,
  );
  return { manifest, tuples: Number(tuples) };
}
