// Finds the histograms in a file, a folder, a pattern or a bucket. Besides keytwin's own histogram files, these may be
// tables that Spark wrote or that were exported from BigQuery, each in several shards.
import { basename } from 'node:path';
import { isDynamicPattern } from 'tinyglobby';
import type { FoundHistograms } from '../../../src/backend/source.js';
import { statIfAny } from '../../../src/disk/paths.js';
import type { DuckDb } from '../../../src/duckdb/duckdb.js';
import { fileList } from '../../../src/duckdb/quote.js';
import { InputError } from '../../../src/errors/input-error.js';
import { parquetFilesIn, readMetadata } from '../../../src/histogram/file.js';
import { MANIFEST_KEY } from '../../../src/histogram/manifest.js';
import type { CloudOptions } from '../../../src/options/cloud.js';
import { localCopy } from './download.js';
import { listFiles } from './listing.js';

/** The files of a histogram that Spark wrote, which is a folder named as a file. Empty for any other path. */
async function sparkParts(path: string): Promise<string[]> {
  const isFolder = /\.parquet[/\\]*$/i.test(path) && (await statIfAny(path))?.isDirectory();
  return isFolder ? (await parquetFilesIn(path)).filter((file) => /^part-\d+-/.test(basename(file))) : [];
}

/** Files with no manifest are taken for exports of tables, whose shards BigQuery numbers with twelve digits. */
export async function findHistogramFiles(
  duckdb: DuckDb,
  given: string,
  options: CloudOptions,
): Promise<FoundHistograms> {
  const location = await localCopy(duckdb, given, options);
  const stats = await statIfAny(location);
  if (!stats && !isDynamicPattern(location))
    throw new InputError(`the histogram ${location} does not exist. Check the path.`);
  const isFolder = (stats?.isDirectory() ?? false) && (await sparkParts(location)).length === 0;
  const named = stats ? [location] : (await listFiles(location)).paths;
  const paths = isFolder ? await parquetFilesIn(location) : named;
  const files: string[] = [];
  const exports = new Map<string, string[]>();
  for (const path of paths) {
    const stem = path.replace(/[-_.]?\d{12}(?=[^/\\]*$)/, '');
    const parts = await sparkParts(path);
    if (parts.length > 0) exports.set(path, parts);
    else if ((await readMetadata(duckdb, path, MANIFEST_KEY)) !== undefined) files.push(path);
    else exports.set(stem, [...(exports.get(stem) ?? []), path]);
  }
  const bare = [...exports].map(([stem, shards]) => ({
    name: shards[0] ?? '',
    table: basename(stem).replace(/\..*$/s, '') || 'twin',
    relation: `read_parquet(${fileList(shards)}, hive_partitioning = false)`,
  }));
  return { found: [...files, ...bare], isFolder: isFolder || files.length + bare.length > 1 };
}
