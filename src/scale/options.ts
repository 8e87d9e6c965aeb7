// Turns `--scale`, `--target-rows` or `--target-gb` into a twin's scale factor: a number of whole copies of the source
// and a fraction of one more. It allows for the tables that `--fixed` keeps at their size. The options themselves are
// defined in src/options/scale.ts.
import { matchesTable } from '../options/picking.js';
import { InputError } from '../errors/input-error.js';
import { quoted, suggestion } from '../errors/wording.js';
import type { Manifest, ManifestColumn } from '../histogram/manifest.js';
import type { ScaleOptions } from '../options/scale.js';
import { fullName } from '../schema/types.js';

export interface ScaleFactor {
  whole: number;
  /** The share of one more copy. A scale of 2.25 has `whole` 2 and `fraction` 0.25. */
  fraction: number;
  /** With `targetRows`, this is the table and the exact number of its rows that the fraction must take. */
  target?: { manifest: Manifest; rows: number };
}

const MOST_COPIES = 2 ** 30;
const BYTES = new Map(Object.entries({ boolean: 1, decimal: 16, uuid: 38, interval: 16 }));

/** Returns a column's mean logical bytes in a row, counted as BigQuery and the `resize` command count them. */
function bytesOf({ type, meanWidth, nullShare }: ManifestColumn): number {
  return (1 - nullShare) * (meanWidth === undefined ? (BYTES.get(type.kind) ?? 8) : 2 + meanWidth);
}

function sizeOf(manifests: Manifest[]): number {
  return manifests.reduce(
    (sum, { rows, columns }) => sum + rows * columns.reduce((bytes, column) => bytes + bytesOf(column), 0),
    0,
  );
}

function split(scale: number): ScaleFactor {
  return { whole: Math.floor(scale), fraction: Number((scale % 1).toPrecision(12)) };
}

function forRows(targetRows: string, manifests: Manifest[], fixed: Set<Manifest>): ScaleFactor {
  const [, name = '', digits] = /^(.*)=(\d+)$/s.exec(targetRows) ?? [];
  const manifest =
    manifests.find((one) => fullName(one) === name) ??
    manifests.find((one) => matchesTable(name, fullName(one)));
  if (!manifest)
    throw new InputError(`there is no table ${quoted(name)}. ${suggestion(name, manifests.map(fullName))}`);
  if (manifest.rows === 0 || fixed.has(manifest))
    throw new InputError(
      `${name} is ${manifest.rows === 0 ? 'empty' : 'fixed'}, and has the same rows at any scale. Name another table.`,
    );
  const rows = Number(digits) % manifest.rows;
  return {
    whole: Math.floor(Number(digits) / manifest.rows),
    fraction: rows / manifest.rows,
    target: { manifest, rows },
  };
}

function forSize(gib: number, manifests: Manifest[], fixed: Set<Manifest>): ScaleFactor {
  const scale = (gib * 2 ** 30 - sizeOf([...fixed])) / sizeOf(manifests.filter((one) => !fixed.has(one)));
  if (!(scale > 0 && scale < Infinity))
    throw new InputError(
      'no scale gives that size, since the fixed tables are larger or the others are empty. Raise --target-gb, or fix fewer.',
    );
  // Whole copies keep every join exact, so they are preferred where they come within 1% of the size.
  return split(
    Math.abs(Math.round(scale) / scale - 1) <= 0.01 ? Math.round(scale) : Number(scale.toPrecision(4)),
  );
}

export function factorOf(
  { scale, targetRows, targetGb }: ScaleOptions,
  manifests: Manifest[],
  fixed: Set<Manifest>,
): ScaleFactor {
  if ([scale, targetRows, targetGb].filter((given) => given !== undefined).length > 1)
    throw new InputError('give only one of --scale, --target-rows and --target-gb.');
  const factor =
    targetRows !== undefined
      ? forRows(targetRows, manifests, fixed)
      : targetGb !== undefined
        ? forSize(targetGb, manifests, fixed)
        : split(scale ?? 1);
  if (
    factor.whole >= MOST_COPIES ||
    manifests.some(({ rows }) => rows * (factor.whole + 1) > Number.MAX_SAFE_INTEGER)
  )
    throw new InputError(`a scale of ${factor.whole} gives more rows than keytwin can number. Lower it.`);
  return factor;
}
