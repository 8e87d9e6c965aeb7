// Builds the Spark SQL statements that store a query's rows: in a folder, as a catalog table, or as a stage (an
// intermediate result) that later queries read. Both real runs and printed scripts use them.
import { randomBytes } from 'node:crypto';
import type { NamedStage } from '../../../src/dialect/row-queries.js';
import { unionOf } from '../../../src/engines/portable/stages.js';
import { globEscapedUrl, sparkUrl } from '../client/locations.js';
import { literal } from '../sql/quote.js';
import { catalogName } from '../reader/histograms.js';

/** A random name for unfinished output, which no other run will use. */
export function partialName(): string {
  return `keytwin_partial_${randomBytes(8).toString('hex')}`;
}

/** Where stages are stored: in a folder that the executors share, or as tables of a database that have `run` in their names. */
export type StageStorage = { folder: string } | { database: string[]; run: string };

/** Replaces whatever is in the folder. */
export function intoFolder(folder: string, using: string, query: string): string {
  return `INSERT OVERWRITE DIRECTORY ${literal(sparkUrl(folder))} ${using}\n${query}`;
}

/**
 * Stages are stored instead of cached. A cache keeps its query in every plan that reads it, so plans would grow
 * exponentially with the number of stages.
 */
export function stageStatements(
  { relation, selects, isCheap }: NamedStage,
  storage: StageStorage,
): { create: string[]; drop: string[] } {
  const [query, view] = [unionOf(selects), `CREATE OR REPLACE TEMPORARY VIEW ${relation}`];
  const drop = [`DROP VIEW ${relation}`];
  if (isCheap) return { create: [`${view} AS\n${query}`], drop };
  if ('folder' in storage) {
    const folder = `${storage.folder}/${relation}`;
    const reading = `${view} USING parquet OPTIONS (path ${literal(globEscapedUrl(folder))})`;
    return { create: [intoFolder(folder, 'USING parquet', query), reading], drop };
  }
  const table = catalogName([...storage.database, `${relation}_${storage.run}`]);
  const dropTable = `DROP TABLE IF EXISTS ${table}`;
  return {
    create: [`CREATE TABLE ${table} AS\n${query}`, `${view} AS SELECT * FROM ${table}`],
    drop: [...drop, dropTable],
  };
}

/** Writes a folder through an external table, which unlike `intoFolder` refuses a folder that is not empty. */
export function folderStatements(
  folder: string,
  using: string,
  query: string,
  table = partialName(),
): [string, string] {
  return [
    `CREATE TABLE ${table} ${using}\nLOCATION ${literal(sparkUrl(folder))} AS\n${query}`,
    `DROP TABLE ${table}`,
  ];
}

/**
 * The properties by which `--overwrite` knows a twin. They stay on a table that is cloned or added to, so they also
 * hold its name and its number of rows. Twins of earlier versions have only the first.
 */
export const TWIN_PROPERTIES = { mark: 'keytwin', name: 'keytwin.table', rows: 'keytwin.rows' };

/** `twin.name` is the name that the table will have in the end. */
export function tableStatement(table: string, query: string, twin: { name: string[]; rows: number }): string {
  const { mark, name, rows } = TWIN_PROPERTIES;
  const properties = `'${mark}' = 'twin', '${name}' = ${literal(twin.name.join('.').toLowerCase())}, '${rows}' = '${twin.rows}'`;
  return `CREATE TABLE ${table} TBLPROPERTIES (${properties}) AS\n${query}`;
}
