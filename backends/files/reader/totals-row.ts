// Warns when the last row of a CSV file looks like a spreadsheet's row of totals.

import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { text } from 'node:stream/consumers';
import type { DataFile } from './data-file.js';

const TAIL_BYTES = 4096;
const TOTAL =
  /[\r\n][",;\t| ]*(grand total|totals?|totale|totaal|sum|summe|gesamt(summe|ergebnis)?):?"?[,;\t|][^\r\n]*[\s",;|]*$/i;

/** The row is still counted, because `Total` may be a real value. Only the end of the file is read. */
export async function totalNotices({ name, path, gzipped }: DataFile): Promise<string[]> {
  if (gzipped) return [];
  const start = Math.max(0, (await stat(path)).size - TAIL_BYTES);
  return TOTAL.test(await text(createReadStream(path, { start })))
    ? [`The last row of ${name} looks like totals, and was counted as a row. If it is none, remove it.`]
    : [];
}
