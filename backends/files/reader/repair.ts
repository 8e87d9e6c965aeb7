// Makes repaired copies of text files that DuckDB would refuse or misread: those with title lines above the header,
// mixed line endings, or Windows-1252 text. Clean files are read in place.

import type { DuckDb } from '../../../src/duckdb/duckdb.js';
import { InputError, messageOf } from '../../../src/errors/input-error.js';
import { counted } from '../../../src/errors/wording.js';
import { splitPreamble } from './csv-layout.js';
import { fromWindows1252, isAllUtf8, rewriteAsUtf8, type DataFile } from './data-file.js';
import type { TextOptions } from '../../../src/options/text.js';
import { titleLines } from './title.js';

/** A copy of the file without the lines above its header, or the file itself if there are none. */
export async function withoutTitle(duckdb: DuckDb, file: DataFile, options: TextOptions): Promise<DataFile> {
  const lines = titleLines(file, options);
  if (lines === 0) return file;
  const { announced } = splitPreamble(file, options);
  let [left, opening] = [lines, announced === undefined ? '' : `sep=${announced}\n`];
  const linesDropped = lines - Number(opening !== '');
  const copy = await rewriteAsUtf8(duckdb, file, 'utf-8', (text) => {
    const line = /[^\r\n]*(\r\n?|\n|$)/y;
    for (; left > 0 && line.lastIndex < text.length; left--) line.test(text);
    const kept = opening + text.slice(line.lastIndex);
    opening = '';
    return kept;
  });
  if (!/\S/.test(copy.head))
    throw new InputError(`${file.name} has nothing after line ${lines}. Give a smaller --skip-lines.`);
  const notice = `Passed over ${counted(lines, 'line')} above the header, as a title. --skip-lines sets how many.`;
  return {
    ...copy,
    linesDropped: (file.linesDropped ?? 0) + linesDropped,
    notices: [...(file.notices ?? []), ...(options.skipLines === undefined ? [notice] : [])],
  };
}

/** DuckDB's errors for a second kind of line ending, and for a line of only spaces. */
const LINE_ERRORS =
  /state machine reached an invalid state|Original Line: [ \t\r]+\n|Malformed JSON.*unexpected content/;
const NORMALIZED_NOTICE =
  'All line endings were read as LF, and lines of only spaces as blank, inside quoted values too.';

async function normalizeLines(duckdb: DuckDb, file: DataFile): Promise<DataFile> {
  // The number of lines stays, so that later errors still name the right one.
  const tidy = (lines: string): string => lines.replace(/\r+\n|\r/g, '\n').replace(/^ +$/gm, '');
  const whole = (await isAllUtf8(file)) ? file : await fromWindows1252(duckdb, file);
  return {
    ...(await rewriteAsUtf8(duckdb, whole, 'utf-8', tidy)),
    notices: [...(whole.notices ?? []), NORMALIZED_NOTICE],
  };
}

/**
 * Repaired copies of the files, for a problem that lay beyond the start that was inspected and that made a query
 * fail. Returns undefined if the error is of another kind.
 */
export async function repairedFiles(
  duckdb: DuckDb,
  files: DataFile[],
  error: unknown,
  { encoding }: TextOptions,
): Promise<DataFile[] | undefined> {
  if (!(error instanceof InputError) || files[0]?.format === 'parquet') return undefined;
  const message = messageOf(error.cause);
  const copies: DataFile[] = [];
  if (LINE_ERRORS.test(message) && !files[0]?.notices?.includes(NORMALIZED_NOTICE)) {
    for (const file of files) copies.push(await normalizeLines(duckdb, file));
  } else if (/Invalid unicode|UTF-8/i.test(message) && encoding === undefined) {
    for (const file of files)
      copies.push((await isAllUtf8(file)) ? file : await fromWindows1252(duckdb, file));
  }
  return copies.some((copy) => !files.includes(copy)) ? copies : undefined;
}
