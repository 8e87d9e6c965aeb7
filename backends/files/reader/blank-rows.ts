// A spreadsheet saves an empty row as a line of delimiters, and a database exports a row of NULLs as the same.
import { counted } from '../../../src/errors/wording.js';
import type { Counts } from '../../../src/backend/table.js';
import type { TextOptions } from '../../../src/options/text.js';

/**
 * Whether the rows with nothing in them are left out. They are if some column has a value in every other row,
 * since such a table has no row of NULLs. `others` counts the rest, in the columns that the files hold.
 */
export function judgeBlankRows(
  blank: number,
  others: Counts,
  { blankRows }: TextOptions,
): { areSkipped: boolean; notices: string[] } {
  if (blankRows !== undefined) return { areSkipped: blankRows === 'skip', notices: [] };
  const areSkipped = others.nonNull.length > 1 && others.nonNull.includes(others.rows);
  const rows = counted(blank, 'row');
  const notice = areSkipped
    ? `Left out ${rows} with every field empty. To count each as a row of NULLs, give --blank-rows keep.`
    : `Counted ${rows} with every field empty as NULLs. To leave such rows out, give --blank-rows skip.`;
  return { areSkipped, notices: [notice] };
}
