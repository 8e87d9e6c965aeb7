// Decides whether CSV rows whose fields are all empty are skipped or counted as rows of NULLs. A spreadsheet saves
// an empty row as a line of delimiters, and a database exports a row of NULLs in the same way.

import { counted } from '../../../src/errors/wording.js';
import type { RowCounts } from '../../../src/backend/table.js';
import type { TextOptions } from '../../../src/options/text.js';

/**
 * Blank rows are skipped if some column has a value in all the remaining rows, since such a table is unlikely to
 * have a row of NULLs. `others` has the counts of those remaining rows, for the columns that are stored in the
 * files.
 */
export function judgeBlankRows(
  blank: number,
  others: RowCounts,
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
