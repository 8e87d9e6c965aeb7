// Builds the DuckDB scan of one table's CSV or TSV files, with every column read as text. It checks that all the
// files have one layout, and turns DuckDB's parse errors into messages that name the line and quote no row.

import { resolve } from 'node:path';
import { pipeline } from 'node:stream';
import { finished } from 'node:stream/promises';
import { parse } from 'csv-parse';
import { fileList, literal } from '../../../src/duckdb/quote.js';
import { codeOf, InputError, messageOf } from '../../../src/errors/input-error.js';
import { counted, listed } from '../../../src/errors/wording.js';
import { findName } from '../../../src/schema/columns.js';
import { isSpaced, layoutOf, lenientOptions, type CsvLayout } from './csv-layout.js';
import { contentOf, type DataFile } from './data-file.js';
import { LONGEST_LINE } from './long-lines.js';
import { compressionOf, type Scan } from './scan.js';
import type { FileOptions } from '../../../src/options/text.js';

const LONG_ROW = 'the row is longer than 16 MB, or a quote is never closed. Mend the row';
const SPACED =
  'A space follows each delimiter, and was left out of the values. With --delimiter, it stays in them.';

/** The line on which a record starts. DuckDB's errors count records, and a quoted value may span several lines. */
async function findRecord(
  file: DataFile,
  layout: CsvLayout,
  record: number,
): Promise<{ line: number; isLong: boolean }> {
  let line = 1 + (file.linesDropped ?? 0);
  const parser = parse({
    ...lenientOptions(layout),
    to: record,
    max_record_size: LONGEST_LINE,
    on_record(fields: string[], { records }) {
      if (records < record) line += fields.join().split(/\r\n?|\n/).length;
      return fields;
    },
  });
  const parsing = pipeline(contentOf(file), parser, () => undefined).resume();
  const errorCode = await finished(parsing, { writable: false }).catch(codeOf);
  return { line, isLong: errorCode === 'CSV_MAX_RECORD_SIZE' };
}

function describeParseError(message: string, { names }: CsvLayout): string {
  const found = /Found: (\d+)/.exec(message)?.[1];
  if (found !== undefined) {
    const fields =
      Number(found) > names.length ? 'more fields than' : `${counted(Number(found), 'field')} for`;
    return (
      `the row has ${fields} the table's ${counted(names.length, 'column')} (${listed(names)}). ` +
      'Mend the row, give --skip-lines for a title above the header, or set --delimiter'
    );
  }
  if (/Invalid unicode/i.test(message))
    return 'the text is not UTF-8. Name its encoding, such as --encoding windows-1252';
  if (/Maximum line size/i.test(message)) return LONG_ROW;
  return 'a quoted value does not end where its field does. Mend the row, or set --quote or --escape';
}

export function scanCsv(files: [DataFile, ...DataFile[]], options: FileOptions): Scan {
  const [first] = files;
  const layout = layoutOf(first, options);
  for (const file of files.slice(1)) {
    const other = layoutOf(file, { ...options, expected: layout.names });
    const names = other.names.map((name, i) =>
      name === layout.names[i] ? name : findName(name, layout.names),
    );
    if (JSON.stringify({ ...other, names }) === JSON.stringify(layout)) continue;
    throw new InputError(
      `${file.name} (${listed(other.names)}) and ${first.name} (${listed(layout.names)}) differ in their columns ` +
        'or delimiter, so they are not shards of one table. Profile them one at a time, or give --columns if they have no header.',
    );
  }

  const { delimiter, quote, escape, skip, hasHeader, names, unnamed } = layout;
  const spaced = files.some((file) => isSpaced(file, options, layout));
  const cell = (index: number): string => {
    const field = `field_${index}`;
    if (!spaced || index === 0) return field;
    return `(CASE WHEN ${field} LIKE ' %' THEN nullif(ltrim(${field}, ' '), ${literal(options.nullString ?? '')}) ELSE ${field} END)`;
  };
  const isEmpty = options.nullString ? "= ''" : 'IS NULL';
  return {
    from: `read_csv(${fileList(files.map(({ path }) => path))},
      columns = {${names.map((_, index) => `field_${index}: 'VARCHAR'`).join(', ')}},
      delim = ${literal(delimiter)}, quote = ${literal(quote)}, escape = ${literal(escape)},
      nullstr = ${literal(options.nullString ?? '')}, allow_quoted_nulls = false, header = ${hasHeader}, skip = ${skip},
      ${compressionOf(files)} max_line_size = ${LONGEST_LINE}, buffer_size = ${LONGEST_LINE},
      auto_detect = false, strict_mode = true, hive_partitioning = false)`,
    columns: names.map((name, index) => ({ name, sql: cell(index), isUnnamed: unnamed.includes(index) })),
    delimiter,
    isSheet: first.sheet !== undefined,
    isBlank: names.map((_, index) => `${cell(index)} ${isEmpty}`).join(' AND '),
    notices: [
      ...(options.columns && hasHeader && !options.hasHeader
        ? ['The first line repeats --columns, and was read as a header.']
        : []),
      ...(spaced ? [SPACED] : []),
    ],
    columnAdvice: options.columns
      ? undefined
      : 'If the header is on a later line, give --skip-lines, and if there is none, --columns.',
    async explain(error) {
      const message = messageOf(error);
      const record = /CSV Error on Line: (\d+)/.exec(message)?.[1];
      if (record === undefined) return undefined;
      const file = files.find(({ path }) => message.includes(`file = ${resolve(path)}\n`)) ?? first;
      const { line, isLong } = await findRecord(file, layout, Number(record));
      // DuckDB's message quotes the row, which may be private, and is not passed on.
      const problem = isLong ? LONG_ROW : describeParseError(message, layout);
      return new InputError(`${file.name}, line ${line}: ${problem}.`, { cause: error });
    },
  };
}
