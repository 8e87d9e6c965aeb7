// Lets `verify` check a scaled twin. It infers the scale from the twin's row counts, and computes in SQL what the
// histograms' tuples become at that scale, without making every copy.
import type { Side } from '../src/backend/verify.js';
import { FREQUENCY, storedColumns, type Manifest } from '../src/histogram/manifest.js';
import type { ScaleOptions } from '../src/options/scale.js';
import { COPIES_FIELD, type ScaledHistogram, type Scaling } from '../src/scale/scale.js';
import { fullName } from '../src/schema/types.js';
import { idName } from './tuples.js';

/** A twin that has lost a few rows is still compared at its scale. */
const TOLERANCE = 0.05;

/**
 * Infers a whole scale above 1, and the fixed tables, from the twin's row counts. Returns undefined if they fit none.
 */
export function apparentScale(manifests: Manifest[], twinRows: number[]): ScaleOptions | undefined {
  const ratios = manifests.flatMap((manifest, index) =>
    manifest.rows === 0 ? [] : { manifest, ratio: (twinRows[index] ?? 0) / manifest.rows },
  );
  const scale = Math.round(Math.max(1, ...ratios.map(({ ratio }) => ratio)));
  const isNear = (ratio: number, whole: number): boolean => Math.abs(ratio / whole - 1) <= TOLERANCE;
  if (scale < 2 || !ratios.every(({ ratio }) => isNear(ratio, scale) || isNear(ratio, 1))) return undefined;
  const fixed = ratios.filter(({ ratio }) => isNear(ratio, 1)).map(({ manifest }) => fullName(manifest));
  return { scale, fixed: fixed.length > 0 ? fixed : undefined };
}

/** Renumbers the keys in DuckDB with small ids, to which one more digit can be appended without overflow. */
async function withSmallIds({ measurer, relations }: Side, tables: ScaledHistogram[]): Promise<string[]> {
  const keys = tables.flatMap(({ manifest }, table) =>
    storedColumns(manifest).flatMap(({ role }, index) =>
      role === 'key' ? `SELECT ${idName(index)} AS id FROM ${relations[table]}` : [],
    ),
  );
  const all = ['SELECT 0::BIGINT AS id', ...keys].join(' UNION ALL ');
  const numbers = await measurer.store(['id'], [`SELECT DISTINCT id FROM (${all})`]);
  const stored: string[] = [];
  for (const [table, { manifest, copies }] of tables.entries()) {
    const columns = storedColumns(manifest);
    const countColumns = [FREQUENCY, ...(copies === undefined ? [COPIES_FIELD] : [])];
    const ids = columns.map(({ role }, i) => (role === 'key' ? `numbers_${i}.rowid` : idName(i)));
    const joins = columns.map(({ role }, i) =>
      role === 'key' ? `LEFT JOIN ${numbers} numbers_${i} ON numbers_${i}.id = ${idName(i)}` : '',
    );
    stored.push(
      await measurer.store(
        [...countColumns, ...columns.map((_, i) => idName(i))],
        [`SELECT ${[...countColumns, ...ids].join(', ')} FROM ${relations[table]} ${joins.join(' ')}`],
      ),
    );
  }
  return stored;
}

/**
 * Returns the side as it should be at a scale. Each copy has its own keys, which a digit appended to the id marks: 0
 * for the first copy, the only one that shares keys with the columns that are not copied; 1 for all the other whole
 * copies, which are alike, so that one stands for them all; and 2 for a last, sampled copy. At scale 10.5, the three
 * stand for 1, 9 and 0.5 copies. The work therefore does not grow with the scale.
 */
export async function atScale(side: Side, scaling: Scaling, tables: ScaledHistogram[]): Promise<Side> {
  if (scaling.scale <= 1) return side;
  const { measurer } = side;
  const whole = Math.floor(scaling.scale);
  const relations = measurer.hasTextIds ? side.relations : await withSmallIds(side, tables);
  const inCopy = (id: string, kind: string): string =>
    measurer.hasTextIds ? `${id} || CAST(${kind} AS STRING)` : `${id} * 10 + ${kind}`;
  return {
    measurer,
    times: (id) => `IF(${measurer.hasTextIds ? `${id} LIKE '%1'` : `${id} % 10 = 1`}, ${whole - 1}, 1)`,
    relations: tables.map(({ manifest, copies = COPIES_FIELD }, table) => {
      const ids = storedColumns(manifest).map(
        (column, i) =>
          `${column.role === 'key' ? inCopy(idName(i), scaling.copied.has(column) ? 'code' : '0') : idName(i)} AS ${idName(i)}`,
      );
      const copyCount = `CASE code WHEN 0 THEN LEAST(${copies}, 1) WHEN 1 THEN LEAST(${copies}, ${whole}) - 1 ELSE ${copies} - ${whole} END`;
      return `(SELECT ${[`${FREQUENCY} * (${copyCount}) AS ${FREQUENCY}`, ...ids].join(', ')}
        FROM ${relations[table]} AS tuples CROSS JOIN ${measurer.dialect.codes([0n, 1n, 2n])} AS kinds WHERE ${copyCount} > 0)`;
    }),
  };
}
