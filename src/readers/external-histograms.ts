// Opens and checks histograms that are tables in Spark or BigQuery, without downloading them. Only the manifest and a
// few sums leave that engine.
import { counted, quoted } from '../errors/wording.js';
import type { QueryRunner, ExternalHistogram } from '../histogram/external.js';
import {
  classFields,
  FREQUENCY,
  keyColumns,
  MANIFEST_COLUMN,
  parseManifest,
  storedColumns,
  type Manifest,
} from '../histogram/manifest.js';
import { noHistogram, unusedSchemaNotices, type LocatedHistograms } from './locate-histograms.js';
import { histogramLocation, type HistogramOptions } from '../options/histogram.js';
import { checkTogether, errorInTotals } from './histograms.js';
import { brokenHistogram } from '../histogram/file.js';

/** A table that has the columns of a histogram. */
export interface HistogramTable {
  /** The name by which the user knows it. */
  name: string;
  relation: string;
  fields: string[];
  /** The number of its rows, if the engine knows that without a query. */
  tuples?: number;
}

async function firstRow(
  store: QueryRunner,
  { name, relation }: HistogramTable,
  select: string,
  where = 'TRUE',
): Promise<(string | null)[]> {
  const sql = `SELECT ${select} FROM ${relation} AS histogram WHERE ${where}`;
  const [row = []] = await store.rows(sql, `reading ${name}`);
  return row;
}

/** Checks a table's rows against its manifest, and returns the number of its tuples. */
async function checkRows(store: QueryRunner, table: HistogramTable, manifest: Manifest): Promise<number> {
  const signs = keyColumns(manifest).map(({ field }) => `MIN(histogram.${store.dialect.identifier(field)})`);
  const frequency = `histogram.${FREQUENCY}`;
  const sums = ['COUNT(*)', `MIN(COALESCE(${frequency}, 0))`, `SUM(${frequency})`, ...signs];
  const select = sums.map((sum, index) => `${sum} AS sum_${index}`).join(', ');
  const isTuple = `histogram.${MANIFEST_COLUMN} IS NULL`;
  const [tuples, least = null, total, ...lowest] = await firstRow(store, table, select, isTuple);
  const frequencies = { least: least === null ? null : BigInt(least), total: BigInt(total ?? 0) };
  const cause = errorInTotals({ ...frequencies, signs: Math.min(0, ...lowest.map(Number)) }, manifest);
  if (cause !== undefined) throw brokenHistogram(table.name, cause);
  return Number(tuples);
}

/** Reads the manifest, and checks the rows against it unless `isTrusted`. */
export async function openExternal(
  store: QueryRunner,
  table: HistogramTable,
  isTrusted = false,
): Promise<ExternalHistogram> {
  const { name, relation } = table;
  const column = (field: string): string => `histogram.${store.dialect.identifier(field)}`;
  const json = column(MANIFEST_COLUMN);
  const [count, text] = await firstRow(store, table, `COUNT(${json}) AS manifests, MAX(${json}) AS manifest`);
  if (count !== '1') throw brokenHistogram(name, `it has ${counted(Number(count), 'manifest row')}`);
  const manifest = parseManifest(text ?? '', name);
  const lacking = [...storedColumns(manifest), ...classFields(manifest)].find(
    ({ field }) => !table.fields.includes(field),
  );
  if (lacking) throw brokenHistogram(name, `it lacks the column ${quoted(lacking.field)}`);
  return {
    path: name,
    relation,
    manifest,
    fields: table.fields.filter((field) => field !== MANIFEST_COLUMN),
    tuples: isTrusted ? (table.tuples ?? manifest.rows) : await checkRows(store, table, manifest),
    external: {
      rows: (query) => store.rows(query(relation, store.dialect.identifier), `reading ${name}`),
      distinct: async (field) =>
        BigInt((await firstRow(store, table, `COUNT(DISTINCT ${column(field)}) AS found`))[0] ?? 0),
      hasOther: async (field, hashes) =>
        (
          await firstRow(store, table, 'COUNT(*) AS found', `${column(field)} NOT IN (${hashes.join(', ')})`)
        )[0] !== '0',
    },
  };
}

/** Opens the tables that the options name, and checks that they belong together. */
export async function openAllExternal(
  store: QueryRunner,
  { tables, isFolder }: { tables: HistogramTable[]; isFolder: boolean },
  options: HistogramOptions,
  isTrusted = false,
): Promise<Omit<LocatedHistograms, 'paths'> & { histograms: ExternalHistogram[] }> {
  if (tables.length === 0) throw noHistogram(histogramLocation(options), true);
  const histograms: ExternalHistogram[] = [];
  for (const table of tables) histograms.push(await openExternal(store, table, isTrusted));
  checkTogether(histograms, options);
  const tablesRead = tables.map(({ name }) => name);
  return { histograms, isFolder, notices: unusedSchemaNotices(options), tablesRead };
}
