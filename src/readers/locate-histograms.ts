import { basename } from 'node:path';
import { isDynamicPattern } from 'tinyglobby';
import { systemAt } from '../backend/url.js';
import { statIfAny } from '../disk/paths.js';
import { causeOf, isResourceFault, type DuckDb } from '../duckdb/duckdb.js';
import { fileList } from '../duckdb/quote.js';
import { InputError } from '../errors/input-error.js';
import { refuseOptions } from '../options/options.js';
import { readSchemaFile } from '../../backends/bigquery/reader/schema-file.js';
import { localCopy } from '../../backends/files/reader/download.js';
import { listFiles } from '../../backends/files/reader/listing.js';
import type { Field } from '../../backends/bigquery/types.js';
import type { Bare } from '../../backends/bigquery/reader/histograms.js';
import { parquetFilesIn, readMetadata } from '../histogram/file.js';
import { fromGoogleForm } from '../../backends/bigquery/reader/dataflow-histogram.js';
import { FREQUENCY, MANIFEST_COLUMN, MANIFEST_KEY } from '../histogram/manifest.js';
import { fromTableForm } from '../histogram/table-form.js';
import { histogramLocation, namesTable, type HistogramOptions } from '../options/histogram.js';

export interface Located {
  paths: string[];
  isFolder: boolean;
  notices: string[];
  /** The BigQuery tables that were read. */
  tablesRead: string[];
}

interface Found {
  found: (string | Bare)[];
  isFolder: boolean;
}

function notHistogram(name: string): InputError {
  return new InputError(
    `${name} is not a keytwin histogram: it is not a whole Parquet file with a manifest. Make one with keytwin profile.`,
  );
}

/** The files of a histogram that Spark wrote, which is a folder named as a file. Empty for any other path. */
async function sparkParts(path: string): Promise<string[]> {
  const isFolder = /\.parquet[/\\]*$/i.test(path) && (await statIfAny(path))?.isDirectory();
  return isFolder ? (await parquetFilesIn(path)).filter((file) => /^part-\d+-/.test(basename(file))) : [];
}

/** Files with no manifest are taken for exports of tables, whose shards BigQuery numbers with twelve digits. */
async function findFiles(duckdb: DuckDb, location: string): Promise<Found> {
  const stats = await statIfAny(location);
  if (!stats && !isDynamicPattern(location))
    throw new InputError(`the histogram ${location} does not exist. Check the path.`);
  const isFolder = (stats?.isDirectory() ?? false) && (await sparkParts(location)).length === 0;
  const paths = isFolder
    ? await parquetFilesIn(location)
    : stats
      ? [location]
      : (await listFiles(location)).paths;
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

async function schemaFor(
  { name, table }: Bare,
  options: HistogramOptions,
): Promise<{ table: string; fields: Field[] }> {
  const { schemaFile, inputTable } = options;
  if (schemaFile !== undefined) return { table, fields: await readSchemaFile(schemaFile, options) };
  if (inputTable !== undefined)
    return (await import('../../backends/bigquery/reader/histograms.js')).fetchSchema(inputTable, options);
  throw new InputError(
    `${name} is not a keytwin histogram, since it has no manifest. If Google's dataflow-data-generator made it, ` +
      "give its table's schema with --schema-file or --input-table.",
  );
}

/** Writes a histogram file from a table. Tells whether that took the user's schema. */
async function toFile(duckdb: DuckDb, bare: Bare, path: string, options: HistogramOptions): Promise<boolean> {
  const { name, relation } = bare;
  const columns = await duckdb.describe(`FROM ${relation}`).catch((error: unknown) => {
    throw isResourceFault(error) ? error : notHistogram(name);
  });
  const keys = columns.map((column) => column.name).filter((key) => key.toLowerCase() !== FREQUENCY);
  const isOurs = keys.includes(MANIFEST_COLUMN);
  const isGoogles = keys.length > 0 && columns.every(({ type }) => type.toString() === 'BIGINT');
  if (keys.length === columns.length || !(isOurs || isGoogles)) throw notHistogram(name);
  const schema = isOurs ? undefined : await schemaFor(bare, options);
  try {
    await (schema
      ? fromGoogleForm(duckdb, relation, { name, path, keys, ...schema })
      : fromTableForm(duckdb, relation, { name, path }));
  } catch (error) {
    if (error instanceof InputError || isResourceFault(error)) throw error;
    throw new InputError(
      `the histogram ${name} is broken: ${causeOf(error)}. Ask its owner for a fresh copy.`,
    );
  }
  return !isOurs;
}

export function noHistogram(location: string, isTable: boolean): InputError {
  return new InputError(
    `${location} holds no histogram${isTable ? '' : ' (*.parquet)'}. Make one with keytwin profile.`,
  );
}

export function unusedSchemaNotices({ schemaFile, inputTable }: HistogramOptions): string[] {
  return (schemaFile ?? inputTable) === undefined
    ? []
    : ["The histogram's manifest has the schema, so the one that you gave is not used."];
}

/** Local histogram files for what the user named, wherever it is and whichever tool made it. */
export async function locateHistograms(duckdb: DuckDb, options: HistogramOptions): Promise<Located> {
  const location = histogramLocation(options).replace(/^file:(\/\/)?(?=\/)/i, '');
  if (options.schemaFile !== undefined)
    refuseOptions(options, ['inputTable'], 'gives a schema, and so does --schema-file');
  const system = systemAt(location);
  if (system === 'postgres' || system === 'mysql')
    throw new InputError('a histogram is not kept in that database. Give a path, or a gs:// or bq:// URL.');
  const isTable = system === 'bigquery' || namesTable(options);
  const { found, isFolder }: Found = isTable
    ? await (
        await import('../../backends/bigquery/reader/histograms.js')
      ).fetchHistograms(duckdb, location, options)
    : await findFiles(duckdb, await localCopy(duckdb, location, options));
  if (found.length === 0) throw noHistogram(location, isTable);

  const paths: string[] = [];
  let schemaUses = 0;
  for (const one of found) {
    const path = typeof one === 'string' ? one : duckdb.freshPath('parquet');
    paths.push(path);
    if (typeof one === 'string') continue;
    duckdb.nameAs(path, one.name);
    if (await toFile(duckdb, one, path, options)) schemaUses++;
    if (schemaUses > 1)
      throw new InputError(
        `${location} holds several histograms with no manifest, and each needs its own schema. Name one.`,
      );
  }
  const tablesRead = [
    ...(isTable ? [location] : []),
    ...(options.inputTable === undefined ? [] : [options.inputTable]),
  ];
  return {
    paths,
    isFolder,
    tablesRead,
    notices: schemaUses === 0 ? unusedSchemaNotices(options) : [],
  };
}
