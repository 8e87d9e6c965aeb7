// Numbers with a decimal comma or with separators between thousands, and SQL that respells them plainly.
import { literal } from '../../engines/duckdb/quote.js';

export const DECIMAL_MARKS = ['.', ','] as const;
export type DecimalMark = (typeof DECIMAL_MARKS)[number];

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

export function isNumberWith(mark: DecimalMark, text: string): boolean {
  return new RegExp(patternFor(mark)).test(text);
}

/** SQL for a number with a point and no separators, or NULL if the value is no number with this decimal mark. */
export function plainNumber(value: string, mark: DecimalMark): string {
  const dropped = [mark === ',' ? '.' : ',', ' ', ...GAPS].join('');
  return `CASE WHEN regexp_matches(${value}, ${literal(patternFor(mark))})
    THEN translate(${value}, ${literal(MINUS + mark + dropped)}, '-.') END`;
}
