// Applies a scale to a set of histograms, for `match`, `stream` and `verify`. A scaled twin is a number of copies of
// the source with disjoint keys, plus a sample for any fraction. This file works out each table's rows and copies,
// and the notices about what the scale cannot keep.
import type { DuckDb } from '../duckdb/duckdb.js';
import { literal } from '../duckdb/quote.js';
import { InputError } from '../errors/input-error.js';
import { listed } from '../errors/wording.js';
import { FREQUENCY, keyColumns, type Manifest, type ManifestColumn } from '../histogram/manifest.js';
import type { Histogram } from '../histogram/file.js';
import type { ScaleOptions } from '../options/scale.js';
import { fullName } from '../schema/types.js';
import { copiedColumns, fixedIn } from './copied.js';
import { factorOf, type ScaleFactor } from './options.js';
import { linksOf, proposeLinks, type KeyLink } from './references.js';
import { sampleFraction } from './sample.js';
import { checkUnique } from './unique.js';

/** The field of a sampled histogram that says how many copies each of its rows is in. */
export const COPIES_FIELD = 'keytwin_copies';

/** A histogram with its size after scaling. Its `manifest` still describes the source. */
export interface ScaledHistogram extends Histogram {
  rows: number;
  /** The number of copies. It is absent for a sampled histogram, where COPIES_FIELD gives it for each row. */
  copies?: number;
}

export interface Scaling {
  scale: number;
  tables: ScaledHistogram[];
  /** The key columns that have new values in each copy. All others repeat the first copy's. */
  copied: Set<ManifestColumn>;
  notices: string[];
}

/** Rewrites a histogram so that its sampled rows are in `whole + 1` copies, and the others in `whole`. */
async function withSample(
  duckdb: DuckDb,
  histogram: Histogram,
  table: string,
  whole: number,
): Promise<ScaledHistogram> {
  const path = duckdb.freshPath('parquet');
  const part = (frequency: string, copies: number): string =>
    `SELECT stored.* REPLACE (${frequency} AS ${FREQUENCY}), CAST(${copies} AS BIGINT) AS ${COPIES_FIELD} FROM ${table} WHERE ${frequency} > 0 AND ${copies} > 0`;
  await duckdb.run(
    `COPY (${part('taken', whole + 1)} UNION ALL ${part(`stored.${FREQUENCY} - taken`, whole)}) TO ${literal(path)} (FORMAT parquet)`,
  );
  const { taken } = await duckdb.row<{ taken: bigint }>(
    `SELECT coalesce(sum(taken), 0) AS taken FROM ${table}`,
  );
  return { ...histogram, path, rows: whole * histogram.manifest.rows + Number(taken) };
}

function sampleErrorNotice(tables: ScaledHistogram[], scale: number): string {
  const errors = tables
    .map(({ manifest, rows }) => ({ name: fullName(manifest), error: rows / (manifest.rows * scale) - 1 }))
    .filter(({ error }) => Math.abs(error) >= 0.0005)
    .sort((a, b) => Math.abs(b.error) - Math.abs(a.error))
    .map(({ name, error }) => `${name} ${error > 0 ? '+' : ''}${(100 * error).toFixed(1)}%`);
  return (
    `A scale of ${Number(scale.toPrecision(6))} takes a sample, with every row that it references, so joins are not exact multiples. ` +
    `Error in rows: ${listed(errors) || 'none above 0.05%'}. Give verify the same flags.`
  );
}

/** A fixed table that nothing is known to reference may have a reference that was missed. */
function unreferencedNotices(fixed: Manifest[], links: KeyLink[]): string[] {
  const linked = new Set(links.flatMap(({ child, parent }) => [child, parent]));
  const names = fixed.filter((table) => !linked.has(table) && keyColumns(table).length > 0).map(fullName);
  if (names.length === 0) return [];
  return [
    `No column is known to reference ${listed(names)}, so only the first copy joins there. If one does, name it in --fixed too, as table.column.`,
  ];
}

/** Names the keys that `profile` found but recorded no reference from, since they do not follow a fixed table. */
function unreferencingNotices(
  manifests: Manifest[],
  links: KeyLink[],
  copied: Set<ManifestColumn>,
): string[] {
  const children = new Set<ManifestColumn>(links.flatMap(({ pairs }) => pairs.map(([child]) => child)));
  const names = manifests.flatMap((manifest) =>
    keyColumns(manifest)
      .filter(
        (key) =>
          copied.has(key) && !children.has(key) && manifest.structure?.unreferencing?.includes(key.name),
      )
      .map(({ name }) => `${fullName(manifest)}.${name}`),
  );
  if (names.length === 0) return [];
  return [
    `These keys have no recorded reference, so only their first copy joins a fixed table: ${listed(names)}. To keep one whole, name it in --fixed.`,
  ];
}

function mustPropose(
  manifests: Manifest[],
  { whole, fraction }: ScaleFactor,
  options: ScaleOptions,
): boolean {
  return linksOf(manifests).length === 0 && (fraction > 0 || (whole !== 1 && options.fixed !== undefined));
}

/** Whether the scale can be worked out only from the histograms' rows, on this machine. */
export function needsHashes(manifests: Manifest[], options: ScaleOptions): boolean {
  const factor = factorOf(options, manifests, fixedIn(manifests, options.fixed ?? []).tables);
  return factor.fraction > 0 || mustPropose(manifests, factor, options);
}

export async function scaleHistograms(
  duckdb: DuckDb,
  histograms: Histogram[],
  options: ScaleOptions,
): Promise<Scaling> {
  const manifests = histograms.map(({ manifest }) => manifest);
  const fixed = fixedIn(manifests, options.fixed ?? []);
  const factor = factorOf(options, manifests, fixed.tables);
  const scale = factor.whole + factor.fraction;
  if (histograms.some(({ path }) => path === '') && needsHashes(manifests, options))
    throw new InputError('this scale can be worked out only from the hashes. Give --histogram.');
  const { links, notices } = mustPropose(manifests, factor, options)
    ? await proposeLinks(duckdb, histograms)
    : { links: linksOf(manifests), notices: [] };
  const copying = scale > 1 ? copiedColumns(manifests, links, fixed) : undefined;
  const copied = copying?.copied ?? new Set<ManifestColumn>();
  if (copying && !options.allowRepeats) {
    const growing = histograms.filter(({ manifest }) => !fixed.tables.has(manifest));
    notices.push(...(await checkUnique(duckdb, growing, copying, links)));
  }
  if (copied.size > 0 && fixed.tables.size > 0)
    notices.push(
      ...unreferencedNotices([...fixed.tables], links),
      ...unreferencingNotices(manifests, links, copied),
    );

  const samples =
    factor.fraction > 0 ? await sampleFraction(duckdb, histograms, links, fixed.tables, factor) : undefined;
  const tables: ScaledHistogram[] = [];
  for (const histogram of histograms) {
    const { manifest } = histogram;
    const table = fixed.tables.has(manifest) ? undefined : samples?.get(manifest);
    const copies = fixed.tables.has(manifest) ? 1 : factor.whole;
    tables.push(
      table
        ? await withSample(duckdb, histogram, table, copies)
        : { ...histogram, copies, rows: manifest.rows * copies },
    );
  }
  for (const table of samples?.values() ?? []) await duckdb.run(`DROP TABLE ${table}`);

  const scaled = tables.filter(({ manifest }) => !fixed.tables.has(manifest));
  const held = scaled.flatMap(({ manifest }) =>
    keyColumns(manifest)
      .filter((c) => !copied.has(c))
      .map(({ name }) => `${fullName(manifest)}.${name}`),
  );
  if (scale > 1 && held.length > 0)
    notices.push(`These keys have the same values in every copy: ${listed(held)}.`);
  const filtered = manifests.flatMap((manifest) =>
    keyColumns(manifest).flatMap((c) =>
      copied.has(c) && c.classes?.tests.length ? `${fullName(manifest)}.${c.name}` : [],
    ),
  );
  if (filtered.length > 0)
    notices.push(
      `Queries filter these keys, whose classes hold only in the first copy: ${listed(filtered)}. --fixed keeps a key's values.`,
    );
  if (samples) notices.push(sampleErrorNotice(scaled, scale));
  else if (options.targetGb !== undefined) notices.push(`That size takes a scale of ${scale}.`);
  return { scale, tables, copied, notices };
}
