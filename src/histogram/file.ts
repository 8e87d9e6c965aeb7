// Reads and writes a histogram file. That is a Parquet file with one row for each tuple of hashed keys and its
// frequency, and with the manifest in its key-value metadata.
import { readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { causeOf, isResourceError, type DuckDb } from '../duckdb/duckdb.js';
import { fileList, literal } from '../duckdb/quote.js';
import { InputError, onPath } from '../errors/input-error.js';
import { fullName } from '../schema/types.js';
import { MANIFEST_KEY, parseManifest, type Manifest } from './manifest.js';

export interface Histogram {
  path: string;
  manifest: Manifest;
  /** The file's column names, which follow the order in which the owner named the keys. */
  fields: string[];
  /** Set where the rows stay in another engine. `path` is then only a name, and DuckDB cannot read it. */
  external?: {
    distinct(field: string): Promise<bigint>;
    /** Whether the field has a hash that is none of these. */
    hasOther(field: string, hashes: string[]): Promise<boolean>;
    /** Runs a query in portable SQL. `query` builds it from the table's name and that engine's way to quote a field. */
    rows(query: (relation: string, identifier: (name: string) => string) => string): Promise<unknown[]>;
  };
}

export function brokenHistogram(name: string, cause: string): InputError {
  return new InputError(`the histogram ${name} is broken: ${cause}. Ask its owner for a fresh copy.`);
}

/** The histogram's rows, as a DuckDB relation. */
export function rowsOf({ path }: { path: string }): string {
  return `read_parquet(${fileList([path])}, hive_partitioning = false)`;
}

/** The value under `key` in a Parquet file's metadata. A file that is not Parquet has none. */
export async function readMetadata(duckdb: DuckDb, path: string, key: string): Promise<string | undefined> {
  const found = await duckdb
    .rows<{ value: Uint8Array }>(
      `SELECT value FROM parquet_kv_metadata(${fileList([path])}) WHERE key = encode(${literal(key)})`,
    )
    .catch((error: unknown) => {
      if (isResourceError(error)) throw error;
      if (causeOf(error).includes('Permission denied'))
        throw new InputError(`cannot read ${path}: permission is denied.`);
      return [];
    });
  return found[0] && Buffer.from(found[0].value).toString();
}

export async function readManifest(duckdb: DuckDb, path: string): Promise<Manifest | undefined> {
  const json = await readMetadata(duckdb, path, MANIFEST_KEY);
  return json === undefined ? undefined : parseManifest(json, path);
}

export async function parquetFilesIn(folder: string): Promise<string[]> {
  const names = await onPath('read', folder, () => readdir(folder));
  return names
    .filter((name) => /^[^.].*\.parquet$/is.test(name))
    .sort()
    .map((name) => join(folder, name));
}

/** Writes a query's rows as a histogram. Dictionary encoding is off, since for hashes it costs more time than it saves. */
export async function writeFile(
  duckdb: DuckDb,
  query: string,
  manifest: Manifest,
  path: string,
): Promise<void> {
  await duckdb.sort(
    `COPY (${query}) TO ${literal(path)}
     (FORMAT parquet, DICTIONARY_SIZE_LIMIT 0, KV_METADATA {${MANIFEST_KEY}: encode(${literal(JSON.stringify(manifest))})})`,
    duckdb.step(`counting ${fullName(manifest)}`, manifest.rows),
  );
}
