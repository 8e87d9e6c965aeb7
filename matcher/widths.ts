// Refuses a table whose rows are too wide to generate in memory, before any output is written, and names the column
// to give a fixed value with `--filler`.

import { InputError } from '../src/errors/input-error.js';
import { counted } from '../src/errors/wording.js';
import type { Manifest, ManifestColumn } from '../src/histogram/manifest.js';
import { fullName, isString } from '../src/schema/types.js';

/** DuckDB makes this many rows at a time, in memory that cannot spill to disk. */
const ROWS_AT_ONCE = 2048;
const MOST_BYTES_AT_ONCE = 2 ** 31;
const WIDEST_ROW = 16_000_000;

function widthOf({ type, meanWidth = 0, nullShare }: ManifestColumn): number {
  const padded = isString(type) && type.fixed ? type.length : 0;
  return nullShare === 1 ? 0 : Math.max(meanWidth, padded ?? 0);
}

/** Refuses rows too wide to make. Columns with `given` filler do not count. */
export function refuseWideRows(manifest: Manifest, given: Map<ManifestColumn, string>): void {
  const columns = manifest.columns.filter((column) => !given.has(column));
  const width = columns.reduce((sum, column) => sum + widthOf(column), 0);
  const most = Math.min(WIDEST_ROW, MOST_BYTES_AT_ONCE / Math.min(manifest.rows, ROWS_AT_ONCE));
  if (width <= most) return;
  const { name } = columns.reduce((widest, column) => (widthOf(column) > widthOf(widest) ? column : widest));
  throw new InputError(
    `a row of ${fullName(manifest)} has about ${counted(Math.round(width), 'byte')}, and the limit for it is ` +
      `${counted(Math.floor(most), 'byte')}. Give its widest column one value, with --filler ${fullName(manifest)}.${name}=text.`,
  );
}
