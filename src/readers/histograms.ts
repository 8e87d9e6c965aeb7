// Opens the histograms that a command names, and checks them before anything is made from them. Each one's rows must
// agree with its manifest, and all of them must have been hashed with one secret.
import { causeOf, isResourceError, type DuckDb } from '../duckdb/duckdb.js';
import { identifier } from '../duckdb/quote.js';
import { toDuckdb } from '../duckdb/types.js';
import { InputError } from '../errors/input-error.js';
import { counted, quoted } from '../errors/wording.js';
import { hasBounds } from '../schema/bounds.js';
import { firstRepeat } from '../schema/columns.js';
import { fullName } from '../schema/types.js';
import { readManifest, rowsOf, type Histogram, brokenHistogram } from '../histogram/file.js';
import { locateHistograms, type LocatedHistograms } from './locate-histograms.js';
import type { HistogramOptions } from '../options/histogram.js';
import {
  classFields,
  FREQUENCY,
  keyColumns,
  PARTITION_FIELD,
  storedColumns,
  type Manifest,
} from '../histogram/manifest.js';

/** What is wrong with the histogram's rows, if anything. It reads all of them. */
async function errorInRows(
  duckdb: DuckDb,
  histogram: Histogram,
  types: string[],
): Promise<string | undefined> {
  const { manifest } = histogram;
  const expected = [
    { field: FREQUENCY, allowed: ['BIGINT'] },
    ...(hasBounds(manifest.structure?.partitioning) ? [{ field: PARTITION_FIELD, allowed: ['BIGINT'] }] : []),
    ...classFields(manifest).map(({ field }) => ({ field, allowed: ['BIGINT'] })),
    ...storedColumns(manifest).map(({ field, role, type }) => ({
      field,
      allowed: role === 'key' ? ['BIGINT'] : ['VARCHAR', toDuckdb(type)],
    })),
  ];
  for (const { field, allowed } of expected) {
    const type = types[histogram.fields.indexOf(field)]?.replace(' WITH TIME ZONE', 'TZ');
    if (!allowed.includes(type ?? '')) return `it lacks the ${allowed.join(' or ')} column ${quoted(field)}`;
  }

  for (const { field, count } of classFields(manifest)) {
    const strays = `SELECT 1 FROM ${rowsOf(histogram)} WHERE ${identifier(field)} NOT BETWEEN 0 AND ${count - 1} LIMIT 1`;
    if ((await duckdb.rows(strays)).length > 0) return `${quoted(field)} has a class that its manifest lacks`;
  }

  const signs = [
    '0',
    ...keyColumns(manifest).map(({ field }) => `coalesce(bit_or(${identifier(field)}), 0)`),
  ];
  const rows = await duckdb.row<Totals>(`
    SELECT min(coalesce(${FREQUENCY}, 0)) AS least, coalesce(sum(${FREQUENCY}), 0) AS total,
      least(${signs.join(', ')}) AS signs
    FROM ${rowsOf(histogram)}`);
  return errorInTotals(rows, manifest);
}

/** Aggregates of a histogram's rows: the least frequency, the sum of frequencies, and a number that is negative if any hash is. */
interface Totals {
  least: bigint | null;
  total: bigint;
  signs: bigint | number;
}

export function errorInTotals(rows: Totals, manifest: Manifest): string | undefined {
  if (rows.least !== null && rows.least < 0n) return `it has a negative frequency (${rows.least})`;
  if (rows.least === 0n) return 'it has a frequency that is zero or missing';
  if (rows.signs < 0) return 'it has a negative hash';
  return rows.total === BigInt(manifest.rows)
    ? undefined
    : `its frequencies add up to ${counted(rows.total, 'row')}, and its manifest says ${manifest.rows}`;
}

async function openHistogram(duckdb: DuckDb, path: string): Promise<Histogram> {
  const manifest = (await readManifest(duckdb, path)) as Manifest;
  let cause: string | undefined;
  try {
    const found = await duckdb.describe(`SELECT * FROM ${rowsOf({ path })}`);
    const histogram = { path, manifest, fields: found.map(({ name }) => name) };
    const types = found.map(({ type }) => type.toString());
    cause = await errorInRows(duckdb, histogram, types);
    if (cause === undefined) return histogram;
  } catch (error) {
    if (isResourceError(error)) throw error;
    cause = causeOf(error);
  }
  throw brokenHistogram(path, cause);
}

/** Opens and checks one histogram, or all those in a folder. */
export async function openHistograms(
  duckdb: DuckDb,
  options: HistogramOptions,
): Promise<Omit<LocatedHistograms, 'paths'> & { histograms: Histogram[] }> {
  const { paths, ...located } = await locateHistograms(duckdb, options);
  const histograms: Histogram[] = [];
  for (const path of paths) histograms.push(await openHistogram(duckdb, path));
  checkTogether(histograms, options);
  return { ...located, histograms };
}

/** Refuses histograms that were made with different secrets, or that describe the same table. */
export function checkTogether(histograms: Histogram[], options: HistogramOptions): void {
  const first = histograms[0] as Histogram;
  const stranger = histograms.find((h) => h.manifest.secretFingerprint !== first.manifest.secretFingerprint);
  if (stranger) {
    throw new InputError(
      `${first.path} and ${stranger.path} were made with different secrets, so their keys cannot join. ` +
        'Profile both with one secret.',
    );
  }
  const twice = firstRepeat(histograms.map(({ manifest }) => fullName(manifest)));
  if (twice !== undefined) {
    throw new InputError(
      `${options.histogram ?? options.histogramTable} holds two histograms of the table ${quoted(twice)}. Remove one.`,
    );
  }
}
