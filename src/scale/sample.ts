// Samples the histograms for the fractional part of a scale, such as 0.1, with no dangling references. It samples
// keys by their hashes, which picks the same keys in every table, and then adds each row that a sampled row
// references.
import type { DuckDb } from '../duckdb/duckdb.js';
import { identifier } from '../duckdb/quote.js';
import { rowsOf, type Histogram } from '../histogram/file.js';
import { FREQUENCY, keyColumns, type KeyColumn, type Manifest } from '../histogram/manifest.js';
import { columnsOf } from '../schema/structure.js';
import type { ScaleFactor } from './options.js';
import type { KeyLink } from './references.js';

/** With fewer keys or rows than this in a sample, chance would decide its size. */
const SMALLEST_SAMPLE = 100;

/**
 * Names a DuckDB table for each histogram. Each of its rows has a tuple in `stored`, and in `taken` how many of that
 * tuple's rows are in the sample.
 */
type Samples = Map<Manifest, string>;

function joinCondition({ pairs }: KeyLink): string {
  const side = (alias: string, { field, role }: KeyLink['pairs'][number][number]): string =>
    role === 'key'
      ? `${alias}.stored.${identifier(field)}`
      : `CAST(${alias}.stored.${identifier(field)} AS VARCHAR)`;
  return pairs.map(([from, to]) => `${side('child', from)} = ${side('parent', to)}`).join(' AND ');
}

/** Picks the key to sample by: the first column of the primary key, or else the key with the most values. */
function ownKey(manifest: Manifest): KeyColumn | undefined {
  const primary = manifest.structure?.indexes.find(({ kind }) => kind === 'primary');
  const keys = keyColumns(manifest).sort((a, b) => b.distinct - a.distinct);
  return (
    keys.find(
      ({ name, distinct }) => primary && name === columnsOf(primary)[0] && distinct >= SMALLEST_SAMPLE,
    ) ?? keys[0]
  );
}

/**
 * Samples a fraction of one copy. A table takes the rows whose parents were taken from its largest parent table, so
 * that those fan-outs stay whole. With no such parent, it takes the keys whose hashes lie below the fraction. Then
 * every row that a taken row references is taken too, until no more are added.
 *
 * At 0.1, `orders` takes the tenth of its keys with the lowest hashes, and `order_items` takes all items of those
 * orders. `products` takes its own tenth, and then every product that those items reference.
 */
export async function sampleFraction(
  duckdb: DuckDb,
  histograms: Histogram[],
  links: KeyLink[],
  fixed: Set<Manifest>,
  factor: ScaleFactor,
): Promise<Samples> {
  const { fraction, target, whole } = factor;
  const samples: Samples = new Map();
  const started = new Set<Manifest>();

  async function take(histogram: Histogram): Promise<void> {
    const { manifest } = histogram;
    if (started.has(manifest)) return;
    started.add(manifest);
    const weight = ({ parent }: KeyLink): number =>
      parent === target?.manifest ? Infinity : parent.rows * fraction;
    const parents = links.filter(
      (link) => link.child === manifest && !fixed.has(link.parent) && weight(link) >= SMALLEST_SAMPLE,
    );
    for (const { parent } of parents)
      await take(histograms.find((one) => one.manifest === parent) as Histogram);
    const [driver] = parents
      .filter(({ parent }) => samples.has(parent))
      .sort((a, b) => weight(b) - weight(a) || 0);

    const key = ownKey(manifest);
    const hash = key ? `child.stored.${identifier(key.field)}` : 'NULL';
    const frequency = `child.stored.${FREQUENCY}`;
    const own = `CASE WHEN ${hash} IS NULL THEN round(${frequency} * ${fraction}) WHEN ${hash} < ${BigInt(Math.round(fraction * 2 ** 63))} THEN ${frequency} ELSE 0 END`;
    const followed =
      driver &&
      `coalesce((SELECT CASE WHEN max(parent.taken) > 0 THEN ${frequency} WHEN count(*) > 0 THEN 0 END FROM ${samples.get(driver.parent)} parent WHERE ${joinCondition(driver)}), ${own})`;
    const isFixed = fixed.has(manifest);
    const taken = isFixed ? (whole === 0 ? frequency : '0') : (followed ?? own);
    const rows = `SELECT stored, CAST(${taken} AS BIGINT) AS taken FROM (SELECT keytwin_row AS stored FROM ${rowsOf(histogram)} keytwin_row) child`;

    // Where the size must be exact, or chance would decide it, rows are counted off in the order of their hashes.
    const isCounted =
      !isFixed &&
      (manifest === target?.manifest || (!driver && (key?.distinct ?? 0) * fraction < SMALLEST_SAMPLE));
    const wanted =
      manifest === target?.manifest
        ? target.rows
        : Math.max(Math.round(manifest.rows * fraction), Number(whole === 0));
    const before = `sum(${frequency}) OVER (ORDER BY taken = 0, ${key ? `${hash}, ` : ''}stored ROWS UNBOUNDED PRECEDING) - ${frequency}`;
    const counted = `SELECT stored, CAST(greatest(0, least(${frequency}, ${wanted} - (${before}))) AS BIGINT) AS taken FROM (${rows}) child`;
    const name = duckdb.freshName('sample');
    await duckdb.run(`CREATE TABLE ${name} AS ${isCounted ? counted : rows}`);
    samples.set(manifest, name);
  }

  duckdb.report({ step: 'sampling keys', rows: 0 });
  for (const histogram of histograms) await take(histogram);
  const open = new Set(links.filter(({ parent }) => !fixed.has(parent)));
  for (const link of open) {
    open.delete(link);
    const [child, parent] = [samples.get(link.child), samples.get(link.parent)];
    const { Count: added } = await duckdb.row<{ Count: bigint }>(`
      UPDATE ${parent} parent SET taken = parent.stored.${FREQUENCY}
      WHERE taken = 0 AND EXISTS (SELECT 1 FROM ${child} child WHERE child.taken > 0 AND ${joinCondition(link)})`);
    if (added > 0n)
      for (const next of links) if (next.child === link.parent && !fixed.has(next.parent)) open.add(next);
  }
  return samples;
}
