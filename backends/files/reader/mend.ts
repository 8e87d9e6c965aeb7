// Files that DuckDB would refuse or misread are read through a copy. Clean ones are read in place.
import type { DuckDb } from '../../../src/duckdb/duckdb.js';
import { InputError, messageOf } from '../../../src/errors/input-error.js';
import { counted } from '../../../src/errors/wording.js';
import { openingOf } from './csv-layout.js';
import { asWestern, isAllUtf8, rewritten, type DataFile } from './data-file.js';
import type { TextOptions } from '../../../src/options/text.js';
import { titleLines } from './title.js';

/** The file from its header on. */
export async function withoutTitle(duckdb: DuckDb, file: DataFile, options: TextOptions): Promise<DataFile> {
  const lines = titleLines(file, options);
  if (lines === 0) return file;
  const { announced } = openingOf(file, options);
  let [left, opening] = [lines, announced === undefined ? '' : `sep=${announced}\n`];
  const linesDropped = lines - Number(opening !== '');
  const copy = await rewritten(duckdb, file, 'utf-8', (text) => {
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

/** DuckDB stopped at a second kind of line ending, or at a line of only spaces. */
const UNTIDY =
  /state machine reached an invalid state|Original Line: [ \t\r]+\n|Malformed JSON.*unexpected content/;
const TIDIED =
  'All line endings were read as LF, and lines of only spaces as blank, inside quoted values too.';

async function tidied(duckdb: DuckDb, file: DataFile): Promise<DataFile> {
  // The number of lines stays, so that later errors still name the right one.
  const tidy = (lines: string): string => lines.replace(/\r+\n|\r/g, '\n').replace(/^ +$/gm, '');
  const whole = (await isAllUtf8(file)) ? file : await asWestern(duckdb, file);
  return { ...(await rewritten(duckdb, whole, 'utf-8', tidy)), notices: [...(whole.notices ?? []), TIDIED] };
}

/** Copies without the fault that stopped DuckDB, where that lay past the sample and can be mended. */
export async function mendedFiles(
  duckdb: DuckDb,
  files: DataFile[],
  error: unknown,
  { encoding }: TextOptions,
): Promise<DataFile[] | undefined> {
  if (!(error instanceof InputError) || files[0]?.format === 'parquet') return undefined;
  const fault = messageOf(error.cause);
  const copies: DataFile[] = [];
  if (UNTIDY.test(fault) && !files[0]?.notices?.includes(TIDIED)) {
    for (const file of files) copies.push(await tidied(duckdb, file));
  } else if (/Invalid unicode|UTF-8/i.test(fault) && encoding === undefined) {
    for (const file of files) copies.push((await isAllUtf8(file)) ? file : await asWestern(duckdb, file));
  }
  return copies.some((copy) => !files.includes(copy)) ? copies : undefined;
}
