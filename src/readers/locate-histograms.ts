// Turns whatever `--histogram` names into local histogram files. The location's backend finds them. Those that are
// tables, whether keytwin or Google's dataflow-data-generator wrote them, are converted to files here.
import { causeOf, isResourceError, type DuckDb } from '../duckdb/duckdb.js';
import { InputError } from '../errors/input-error.js';
import { refuseOptions } from '../options/options.js';
import { fromDataflowForm } from '../histogram/dataflow-form.js';
import { FREQUENCY, MANIFEST_COLUMN } from '../histogram/manifest.js';
import { fromTableForm } from '../histogram/table-form.js';
import { histogramLocation, namesTable, type HistogramOptions } from '../options/histogram.js';
import { backendNamed, holdsHistograms, namesFiles, readerAt, schemesOf } from '../backend/lookup.js';
import type { HistogramRelation } from '../backend/source.js';
import { brokenHistogram } from '../histogram/file.js';

export interface LocatedHistograms {
  paths: string[];
  isFolder: boolean;
  notices: string[];
  /** The BigQuery tables that were read. */
  tablesRead: string[];
}

function notHistogram(name: string): InputError {
  return new InputError(
    `${name} is not a keytwin histogram: it is not a whole Parquet file with a manifest. Make one with keytwin profile.`,
  );
}

/** Writes a histogram file from a table. Returns whether the table had no manifest, so that the user's schema was used. */
async function convertToFile(
  duckdb: DuckDb,
  table: HistogramRelation,
  path: string,
  options: HistogramOptions,
): Promise<boolean> {
  const { name, relation } = table;
  const columns = await duckdb.describe(`FROM ${relation}`).catch((error: unknown) => {
    throw isResourceError(error) ? error : notHistogram(name);
  });
  const keys = columns.map((column) => column.name).filter((key) => key.toLowerCase() !== FREQUENCY);
  const isOurs = keys.includes(MANIFEST_COLUMN);
  const isGoogles = keys.length > 0 && columns.every(({ type }) => type.toString() === 'BIGINT');
  if (keys.length === columns.length || !(isOurs || isGoogles)) throw notHistogram(name);
  const schema = isOurs ? undefined : await backendNamed('bigquery').dataflowSchema(table, options);
  try {
    await (schema
      ? fromDataflowForm(duckdb, relation, { name, path, keys, ...schema })
      : fromTableForm(duckdb, relation, { name, path }));
  } catch (error) {
    if (error instanceof InputError || isResourceError(error)) throw error;
    throw brokenHistogram(name, causeOf(error));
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

export async function locateHistograms(
  duckdb: DuckDb,
  options: HistogramOptions,
): Promise<LocatedHistograms> {
  const location = histogramLocation(options).replace(/^file:(\/\/)?(?=\/)/i, '');
  if (options.schemaFile !== undefined)
    refuseOptions(options, ['inputTable'], 'gives a schema, and so does --schema-file');
  const { findHistograms } = namesTable(options) ? backendNamed('bigquery') : readerAt(location);
  if (!findHistograms)
    throw new InputError(
      `a histogram is not kept in that database. Give a path, or a ${schemesOf(holdsHistograms)} URL.`,
    );
  const isTable = namesTable(options) || !namesFiles(location);
  const { found, isFolder } = await findHistograms(duckdb, location, options);
  if (found.length === 0) throw noHistogram(location, isTable);

  const paths: string[] = [];
  let schemaUses = 0;
  for (const one of found) {
    const path = typeof one === 'string' ? one : duckdb.freshPath('parquet');
    paths.push(path);
    if (typeof one === 'string') continue;
    duckdb.nameAs(path, one.name);
    if (await convertToFile(duckdb, one, path, options)) schemaUses++;
    if (schemaUses > 1)
      throw new InputError(
        `${location} holds several histograms with no manifest, and each needs its own schema. Name one.`,
      );
  }
  const tablesRead = [
    ...(isTable ? [location] : []),
    ...(options.inputTable === undefined ? [] : [options.inputTable]),
  ];
  return { paths, isFolder, tablesRead, notices: schemaUses === 0 ? unusedSchemaNotices(options) : [] };
}
