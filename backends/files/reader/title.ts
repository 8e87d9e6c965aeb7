// Finds how many lines stand above the header of a CSV file, such as the title and date that a report starts with.
// It tries each delimiter, and takes the header whose number of fields the most rows below it share.

import { parse } from 'csv-parse/sync';
import { DELIMITERS, lenientOptions, splitPreamble, type CsvMarks } from './csv-layout.js';
import type { DataFile } from './data-file.js';
import type { TextOptions } from '../../../src/options/text.js';

const SAMPLE_RECORDS = 60;
/** The share of the rows below a header that must have its number of fields, for a title to be believed. */
const LEAST_AGREEMENT = 0.75;

interface Row {
  fields: string[];
  /** How many fields hold something. */
  filled: number;
  /** How many lines of the file come before it. */
  above: number;
  followsBlank: boolean;
}

interface Header {
  above: number;
  isFirst: boolean;
  width: number;
  agreement: number;
}

function rowsIn(text: string, marks: CsvMarks): Row[] {
  const rows: Row[] = [];
  let [above, followsBlank] = [0, false];
  // The sample may end within a quoted value.
  const options = { ...lenientOptions(marks), to: SAMPLE_RECORDS, skip_records_with_error: true };
  for (const fields of parse(text, options)) {
    const filled = fields.filter((field) => field.trim() !== '').length;
    if (filled > 0) rows.push({ fields, filled, above, followsBlank });
    above += fields.join().split(/\r\n?|\n/).length;
    followsBlank = filled === 0;
  }
  return rows;
}

function commonest(numbers: number[]): number {
  const times = (one: number): number => numbers.filter((other) => other === one).length;
  return numbers.toSorted((a, b) => times(b) - times(a))[0] ?? 0;
}

const isValue = (field: string): boolean => /^[-+]?\d[\d\s.,:/-]*$/.test(field.trim());

/**
 * Whether a row can be a header: its fields are distinct and are not numbers. After a blank line only the first
 * must not be a number, since the others may be years.
 */
function namesColumns({ fields, followsBlank }: Row): boolean {
  const names = fields.filter((field) => field.trim() !== '');
  return new Set(names).size === names.length && !(followsBlank ? names.slice(0, 1) : names).some(isValue);
}

/** The first row that fills the table's width, provided that all the rows above it are too sparse to be a header. */
function headerAmong(rows: Row[]): Header | undefined {
  const width = commonest(rows.slice(rows.length >> 1).map(({ fields }) => fields.length));
  const fullest = Math.max(...rows.map(({ fields, filled }) => (fields.length > width ? 0 : filled)));
  // A column of row labels often has no name.
  const index = rows.findIndex(({ fields, filled }) => filled + Number(fields[0] === '') >= fullest);
  const header = rows[index];
  if (!header || header.fields.length < 2) return undefined;
  const isTitle = ({ fields, filled }: Row, at: number): boolean =>
    filled * 2 <= header.filled ||
    ((filled <= 2 || fields.length < width) && rows.slice(at + 1, index + 1).some((row) => row.followsBlank));
  if (index > 0 && !(namesColumns(header) && rows.slice(0, index).every(isTitle))) return undefined;
  const below = rows.slice(index + 1);
  const agreeing = below.filter(({ fields }) => fields.length === header.fields.length).length;
  return {
    above: header.above,
    isFirst: index === 0,
    width: header.fields.length,
    agreement: below.length === 0 ? Number(index === 0) : agreeing / below.length,
  };
}

/** How many lines stand above the header of a CSV file, if any of them is a title or a row of empty fields. */
export function titleLines(file: DataFile, options: TextOptions): number {
  if (options.skipLines !== undefined || options.columns !== undefined) return options.skipLines ?? 0;
  const { quote = '"', escape = quote } = options;
  const { body, stated, skip } = splitPreamble(file, options);
  const [best] = (stated === undefined ? DELIMITERS : [stated])
    .flatMap((delimiter) => headerAmong(rowsIn(body, { delimiter, quote, escape })) ?? [])
    .sort((a, b) => b.agreement - a.agreement || a.above - b.above || b.width - a.width);
  return best && best.above > 0 && (best.isFirst || best.agreement >= LEAST_AGREEMENT)
    ? skip + best.above
    : 0;
}
