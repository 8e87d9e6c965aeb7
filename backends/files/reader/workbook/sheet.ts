// Lists the sheets of an .xlsx workbook, and converts one to a CSV file in the scratch folder, which is then read
// like any other CSV file.

import { createReadStream, createWriteStream } from 'node:fs';
import { rm } from 'node:fs/promises';
import { pipeline } from 'node:stream/promises';
import type { DuckDb } from '../../../../src/duckdb/duckdb.js';
import { InputError } from '../../../../src/errors/input-error.js';
import { listed, quoted, suggestion } from '../../../../src/errors/wording.js';
import { findName } from '../../../../src/schema/columns.js';
import { withArchive, type Archive } from './archive.js';
import { readWorkbook, numberFormats, TextRuns, sharedStrings, type Workbook, type Sheet } from './book.js';
import { cellFormatter } from './numbers.js';

/** Excel's own limits. */
const [MOST_ROWS, MOST_COLUMNS] = [1_048_576, 16_384];

async function hasValues(archive: Archive, { part }: Sheet): Promise<boolean> {
  const found = { value: false };
  const chunks = archive.readChunks(part, {
    open: (name) => void (found.value ||= name === 'v' || name === 'is'),
  });
  while (!found.value && !(await chunks.next()).done);
  await chunks.return(undefined);
  return found.value;
}

async function filledSheets(archive: Archive, book: Workbook): Promise<Sheet[]> {
  const sheets: Sheet[] = [];
  for (const sheet of book.sheets) if (await hasValues(archive, sheet)) sheets.push(sheet);
  return sheets;
}

/** The sheets that hold anything. */
export async function sheetsIn(path: string): Promise<Pick<Sheet, 'name' | 'isHidden'>[]> {
  return withArchive(path, async (archive) => filledSheets(archive, await readWorkbook(archive, path)));
}

async function chosenSheet(archive: Archive, book: Workbook, path: string, wanted?: string): Promise<Sheet> {
  const sheets =
    wanted === undefined ? (await filledSheets(archive, book)).filter((one) => !one.isHidden) : book.sheets;
  const names = sheets.map(({ name }) => name);
  if (wanted === undefined && sheets.length > 1)
    throw new InputError(
      `${path} has several sheets: ${listed(names.map(quoted))}. Choose one with --sheet.`,
    );
  const sheet = sheets[wanted === undefined ? 0 : names.indexOf(findName(wanted, names) ?? wanted)];
  if (sheet) return sheet;
  throw new InputError(
    wanted === undefined
      ? `${path} has no visible sheet with anything in it. Check the file, or name a hidden sheet with --sheet.`
      : `${path} has no sheet ${quoted(wanted)}. ${suggestion(wanted, names)}`,
  );
}

/** `A1` is in column 0. */
function columnOf(reference: string): number {
  let column = 0;
  for (let i = 0; reference.charCodeAt(i) > 64; i++) column = 26 * column + (reference.charCodeAt(i) & 31);
  return column - 1;
}

/** The sheet's rows from its first to the last with a value, a few at a time, as fields of CSV. */
async function* rowsOf(
  archive: Archive,
  book: Workbook,
  sheet: Sheet,
  name: string,
): AsyncGenerator<string[][]> {
  const strings = await sharedStrings(archive, book);
  const formatters = (await numberFormats(archive, book)).map((format) =>
    cellFormatter(format, book.isFrom1904),
  );
  const general = cellFormatter(0, book.isFrom1904);
  const runs = new TextRuns();
  let cell: Record<string, string | undefined> = {};
  let [rows, fields]: [string[][], string[]] = [[], []];
  let [row, written, column, isFormula] = [0, 0, -1, false];

  function valueOf(stored: string): string {
    const { t: type = 'n', s: style = 0, r: reference = '' } = cell;
    if (stored === '' && isFormula && type !== 'str')
      throw new InputError(
        `${name}, cell ${reference}: the formula has no saved result. Open the workbook in a spreadsheet program, and save it.`,
      );
    if (stored === '') return '';
    if (type === 'n') return (formatters[Number(style)] ?? general)(stored);
    if (type === 'b') return String(stored === '1' || stored === 'true');
    if (type === 'd') return stored.replace(/Z$/, '');
    const text = type === 's' ? strings[Number(stored)] : stored;
    if (text === undefined) throw new Error(`cell ${reference} refers to a text that is missing`);
    return /[",\r\n]|^ +$|^sep=/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
  }

  const chunks = archive.readChunks(sheet.part, {
    open(tag, attributes) {
      runs.open(tag);
      if (tag === 'f') isFormula = true;
      else if (tag === 'row') [row, column, fields] = [Number(attributes().r ?? row + 1), -1, []];
      else if (tag === 'c') {
        [cell, isFormula] = [attributes(), false];
        column = cell.r === undefined ? column + 1 : columnOf(cell.r);
        if (column < 0 || column >= MOST_COLUMNS || !(row > written && row <= MOST_ROWS))
          throw new Error(`a cell of row ${row} is out of place`);
      }
    },
    text: (text) => runs.text(text),
    close(tag) {
      runs.close(tag);
      if (tag === 'c') {
        const value = valueOf(runs.take());
        if (value !== '') fields[column] = value;
      } else if (tag === 'row' && fields.length > 0) {
        while (++written < row) rows.push([]);
        rows.push(fields);
      }
    },
  });
  try {
    while (!(await chunks.next()).done) {
      yield rows;
      rows = [];
    }
  } finally {
    await chunks.return(undefined);
  }
}

/** Copies a sheet to a CSV file in the scratch folder, row for row. Without a name, the only sheet. */
export async function sheetToCsv(
  duckdb: DuckDb,
  workbook: string,
  wanted: string | undefined,
): Promise<{ path: string; sheet: string }> {
  const [ragged, path] = [duckdb.freshPath('jsonl'), duckdb.freshPath('csv')];
  let width = 0;
  const sheet = await withArchive(workbook, async (archive) => {
    const book = await readWorkbook(archive, workbook);
    const chosen = await chosenSheet(archive, book, workbook, wanted);
    const name = `${workbook} (sheet ${quoted(chosen.name)})`;
    let count = 0;
    await pipeline(async function* () {
      for await (const rows of rowsOf(archive, book, chosen, name)) {
        duckdb.report({ step: `reading ${name}`, rows: (count += rows.length) });
        for (const fields of rows) width = Math.max(width, fields.length);
        yield rows.map((fields) => `${JSON.stringify([fields.length, fields.join()])}\n`).join('');
      }
    }, createWriteStream(ragged));
    return chosen.name;
  });

  // A second pass pads each row to the widest, because the size that a sheet states is often wrong.
  await pipeline(async function* () {
    let rest = '';
    for await (const text of createReadStream(ragged, 'utf8') as AsyncIterable<string>) {
      const lines = (rest + text).split('\n');
      rest = lines.pop() ?? '';
      const rows = lines.map((line) => JSON.parse(line) as [number, string]);
      yield rows.map(([length, fields]) => `${fields}${','.repeat(width - Math.max(1, length))}\n`).join('');
    }
  }, createWriteStream(path));
  await rm(ragged);
  return { path, sheet };
}
