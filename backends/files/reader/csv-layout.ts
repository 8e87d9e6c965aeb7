// Works out a CSV file's layout from its first lines and the user's options: the delimiter, the quote, whether
// there is a header, and the names of the columns.

import { parse, type Options } from 'csv-parse/sync';
import { InputError } from '../../../src/errors/input-error.js';
import { counted, listed, quoted } from '../../../src/errors/wording.js';
import { findName, firstRepeat } from '../../../src/schema/columns.js';
import type { DataFile } from './data-file.js';
import { whyNotHeader } from './header.js';
import type { FileOptions, TextOptions } from '../../../src/options/text.js';

export interface CsvLayout {
  delimiter: string;
  quote: string;
  escape: string;
  /** Lines before the header, or before the first row where there is none. */
  skip: number;
  hasHeader: boolean;
  names: string[];
  /** The indexes of the columns that the header does not name. */
  unnamed: number[];
}

export const DELIMITERS = [',', '\t', ';', '|'];
/** How many records at the start of a file show how it is laid out. */
export const LAYOUT_SAMPLE = 20;
const NO_HEADER =
  'If the header is on a later line, give --skip-lines. If there is none, name its columns with --columns';

export type CsvMarks = Pick<CsvLayout, 'delimiter' | 'quote' | 'escape'>;

/** Settings under which csv-parse splits records where DuckDB does, and objects to little else. */
export function lenientOptions({ delimiter, quote, escape }: CsvMarks): Options {
  return {
    delimiter,
    quote: quote || false,
    escape: escape || null,
    record_delimiter: ['\r\n', '\n', '\r'],
    bom: true,
    relax_quotes: true,
    relax_column_count: true,
  };
}

function firstRecords(text: string, options: Options, count: number): string[][] {
  try {
    return parse(text, { ...options, to: count, skip_records_with_error: count > 1 });
  } catch {
    return [];
  }
}

/** The header's names, trimmed unless only their spaces tell two of them apart. An empty one becomes `columnN`. */
function namesIn(header: string[]): string[] {
  const trimmed = header.map((name, index) => name.trim() || `column${index + 1}`);
  const lastIndexes = new Map(trimmed.map((name, index) => [name, index]));
  const shared = new Set(trimmed.filter((name, index) => lastIndexes.get(name) !== index));
  return trimmed.map((name, index) => (shared.has(name) && header[index]?.trim() ? header[index] : name));
}

/**
 * Splits off the blank lines and any `sep=;` line at a file's start. `body` is the rest, and `skip` counts those
 * lines. `announced` is the delimiter that the file names, and `stated` is the user's or else that one.
 */
export function splitPreamble(
  file: DataFile,
  options: TextOptions,
): { body: string; skip: number; announced?: string; stated?: string } {
  const { quote = '"' } = options;
  // Excel reads, and some programs write, a first line that names the delimiter.
  const [preamble = '', announced] = /^(?:"?sep=(.)"?(?:\r\n?|\n))?[\r\n]*/.exec(file.head) ?? [];
  const stated = options.delimiter?.replace(/^(\\t|tab)$/, '\t') ?? announced;
  const clashes = (delimiter: string): boolean | undefined =>
    /[\r\n]/.test(delimiter) ||
    (quote !== '' && delimiter.includes(quote)) ||
    options.nullString?.includes(delimiter);
  if (stated !== undefined && clashes(stated))
    throw new InputError('--delimiter must differ from the quote, the line break and the --null-string.');
  const skip = preamble.match(/\r\n?|\n/g)?.length ?? 0;
  return { body: file.head.slice(preamble.length), skip, announced, stated };
}

/** Whether the user, a histogram or another shard has already said that these are the names of columns. */
export function areKnownNames(names: string[], { hasHeader, expected = [] }: FileOptions): boolean {
  const known = new Set(expected.map((name) => name.trim().toLowerCase()));
  return (
    hasHeader === true || names.filter((name) => known.has(name.toLowerCase())).length > names.length / 2
  );
}

/** Reads a file's delimiter and column names from its first line. */
export function layoutOf(file: DataFile, options: FileOptions): CsvLayout {
  const { columns, quote = '"', escape = quote } = options;
  const { body, skip, announced, stated } = splitPreamble(file, options);
  const line = skip + 1 + (file.linesDropped ?? 0);

  const usual = file.format === 'tsv' ? '\t' : ',';
  const candidates = (stated === undefined ? [usual, ...DELIMITERS] : [stated]).map((delimiter) => ({
    delimiter,
    fields: firstRecords(body, lenientOptions({ delimiter, quote, escape }), 1)[0] ?? [],
  }));
  const { delimiter = usual, fields = [] } =
    candidates.find((candidate) => candidate.fields.length === columns?.length) ??
    candidates.toSorted((a, b) => b.fields.length - a.fields.length)[0] ??
    {};

  if (columns === undefined) {
    if (fields.length === 0)
      throw new InputError(`${file.name} has no readable header on line ${line}. ${NO_HEADER}.`);
    const names = namesIn(fields);
    if (names.some((name) => /[\0\uFFFD]/.test(name))) {
      throw new InputError(
        `${file.name}, line ${line}: the header is not UTF-8 text. Name its encoding with --encoding.`,
      );
    }
    const rows = (): string[][] =>
      firstRecords(body, lenientOptions({ delimiter, quote, escape }), LAYOUT_SAMPLE).slice(1);
    const reason = areKnownNames(names, options) ? undefined : whyNotHeader(fields, rows());
    if (reason !== undefined)
      throw new InputError(
        `${file.name}, line ${line}: the first row looks like data and not like a header, since ${reason}. ` +
          `If the file has no header, read it by itself and name its ${counted(fields.length, 'column')} with --columns. ` +
          'If this row is the header, give --has-header.',
      );
    const twice = firstRepeat(names);
    if (twice !== undefined)
      throw new InputError(`${file.name} has two columns named ${quoted(twice)}. ${NO_HEADER}.`);
    const unnamed = [...fields.keys()].filter((index) => fields[index]?.trim() === '');
    return { delimiter, quote, escape, skip, hasHeader: true, names, unnamed };
  }

  const twice = firstRepeat(columns);
  if (twice !== undefined)
    throw new InputError(`--columns names ${quoted(twice)} twice. Give each column its own name.`);
  if (fields.length > 0 && fields.length !== columns.length) {
    throw new InputError(
      `${file.name}, line ${line}: the row has ${counted(fields.length, 'field')}, and --columns names ` +
        `${columns.length} (${listed(columns)}). Name every column, or set --delimiter.`,
    );
  }
  const hasHeader =
    fields.length > 0 &&
    (options.hasHeader === true || fields.every((name, index) => findName(name, columns) === columns[index]));
  // In a file of one column, a blank line is a NULL.
  const skipped = !hasHeader && columns.length === 1 && announced === undefined ? 0 : skip;
  return { delimiter, quote, escape, skip: skipped, hasHeader, names: columns, unnamed: [] };
}

/** Whether the header and the first rows have a space after each delimiter, as in `id, name`. */
export function isSpaced(file: DataFile, options: TextOptions, layout: CsvLayout): boolean {
  if (!layout.hasHeader || options.delimiter !== undefined || file.sheet !== undefined) return false;
  const records = firstRecords(splitPreamble(file, options).body, lenientOptions(layout), LAYOUT_SAMPLE);
  const [names = [], ...rows] = records.map((fields) => fields.slice(1));
  const filled = rows.flat().filter((field) => field !== '');
  return names.length > 0 && [...names, ...filled].every((field) => field.startsWith(' '));
}
