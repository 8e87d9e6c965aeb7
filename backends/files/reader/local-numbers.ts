// Recognises numbers with a decimal comma or with thousands separators, such as 1.234,5, and builds the DuckDB SQL
// that converts them to plain numbers.

import { literal } from '../../../src/duckdb/quote.js';
import { TEXT } from '../../../src/schema/types.js';
import type { Convention, SampledColumn } from './local-formats.js';
import type { Scan } from './scan.js';
import { DECIMAL_MARKS, type DecimalMark, type TextOptions } from '../../../src/options/text.js';

const MINUS = '\u2212';
const GAPS = ["'", '\u2019', '\u00A0', '\u202F', '\u2009'];

function patternFor(mark: DecimalMark): string {
  const separators = mark === ',' ? ['[.]', ' ', ...GAPS] : [',', ...GAPS];
  const wholes = [
    String.raw`0|[1-9]\d*`,
    ...separators.map((separator) => String.raw`[1-9]\d{0,2}(?:${separator}\d{3})+`),
    // As in India: 12,34,567.
    ...(mark === '.' ? [String.raw`[1-9]\d?(?:,\d\d)+,\d{3}`] : []),
  ];
  return String.raw`^[-${MINUS}]?(?:${wholes.join('|')})(?:[${mark}]\d+)?(?:[eE][+-]\d{1,3})?$`;
}

function isNumberWith(mark: DecimalMark, text: string): boolean {
  return new RegExp(patternFor(mark)).test(text);
}

/** SQL for a number with a point and no separators, or NULL if the value is no number with this decimal mark. */
function plainNumber(value: string, mark: DecimalMark): string {
  const dropped = [mark === ',' ? '.' : ',', ' ', ...GAPS].join('');
  return `CASE WHEN regexp_matches(${value}, ${literal(patternFor(mark))})
    THEN translate(${value}, ${literal(MINUS + mark + dropped)}, '-.') END`;
}

const IP_ADDRESSES = String.raw`bool_and(regexp_full_match(value, '[12]\d\d(\.[012]\d\d){3}'))`;
/**
 * SQL for whether the values are codes such as 555 123 456 or 1.100.200, which are not numbers in a comma-separated
 * file.
 */
const CODES = `bool_and(regexp_full_match(value, '[0-9. -]+')) AND NOT bool_and(${plainNumber('value', '.')} IS NOT NULL)`;

export function numberConvention(
  { decimalMark }: TextOptions,
  { delimiter, isSheet }: Scan,
): Convention<DecimalMark> {
  const hasCommas = (delimiter ?? ',') === ',' && decimalMark === undefined;
  // Numbers in a workbook's cells and in JSON have a decimal point in every country.
  const mayBeLocal = delimiter !== undefined && !isSheet && !hasCommas;
  const marksOf = ({ example = '' }: SampledColumn): DecimalMark[] =>
    DECIMAL_MARKS.filter((mark) => isNumberWith(mark, example));
  const hasPoint = ({ type, example = '' }: SampledColumn): boolean =>
    type !== TEXT && /^-?\d*\.\d+$/.test(example);
  return {
    formats: DECIMAL_MARKS,
    stated: decimalMark,
    standard: '.',
    // Spreadsheets put semicolons between fields where the comma is the decimal mark.
    trustsStandard: delimiter !== ';' || decimalMark === '.',
    changesType: true,
    mayApply: (column) =>
      column.type === TEXT
        ? !column.quoted && !/^-?\d+$/.test(column.example ?? '') && marksOf(column).length > 0
        : mayBeLocal && hasPoint(column) && marksOf(column).includes(','),
    provenBy: (column) => (hasPoint(column) && !isSheet && !marksOf(column).includes(',') ? '.' : undefined),
    toStandard: plainNumber,
    isValid: (converted) => `${converted} IS NOT NULL`,
    // In a comma-separated file, 1,2 is as likely to be a list as a number.
    isDoubtful: hasCommas ? `NOT bool_and(${plainNumber('value', '.')} IS NOT NULL)` : 'false',
    isRuledOut: decimalMark !== undefined ? 'false' : hasCommas ? CODES : IP_ADDRESSES,
    describe: (mark) => (mark === ',' ? 'numbers with a decimal comma' : 'numbers, without their separators'),
    ambiguity: ({ formatsDiffer }) =>
      formatsDiffer
        ? "the mark in its numbers may separate thousands or decimals, as in 1,234 or 1.234. Give --decimal-mark '.' or ','"
        : "its values may be lists or numbers with a decimal comma, as 12,5 may. Give --decimal-mark ','",
  };
}
