// Defines and validates the options that say how to read text files and workbooks, such as the delimiter, the
// encoding and the null string.
import { z } from 'zod';
import { flag, names, oneOf, text, wholeNumber } from './options.js';

export const DATE_ORDERS = ['dmy', 'mdy', 'ymd'] as const;
export type DateOrder = (typeof DATE_ORDERS)[number];
export const DECIMAL_MARKS = ['.', ','] as const;
export type DecimalMark = (typeof DECIMAL_MARKS)[number];

/** How to read text files and workbooks. */
export interface TextOptions {
  /** The column names of files that have no header. */
  columns?: string[];
  /** Takes the first row, or the keys of JSON objects, for column names even if they look like values. */
  hasHeader?: boolean;
  /** The unquoted text that means NULL. Default: an empty field. */
  nullString?: string;
  /** Default: whichever of comma, tab, semicolon and bar splits the first line. */
  delimiter?: string;
  /** Default `"`. Empty for files that never quote. */
  quote?: string;
  /** What comes before a quote inside a quoted value. Default: another quote. */
  escape?: string;
  /** For files with no byte-order mark. Default: UTF-8, or else Windows-1252. */
  encoding?: string;
  /** Columns that stay text whatever their values look like. */
  textCols?: string[];
  /** How many lines stand above the header. Default: those that look like a title. */
  skipLines?: number;
  /** Whether a row with every field empty is a row of NULLs. Default: not if some column is otherwise full. */
  blankRows?: 'keep' | 'skip';
  /** The order of day, month and year in dates such as 01/02/2024, where the values leave it open. */
  dateOrder?: DateOrder;
  /** The decimal mark in numbers such as 1,234, where the values leave it open. */
  decimalMark?: DecimalMark;
  /** The one sheet to read of a workbook. */
  sheet?: string;
}

export interface FileOptions extends TextOptions {
  /** Says which columns need a type. The others are read as text, which saves inferring theirs. Default: all. */
  needsType?: (column: string) => boolean;
  /** The columns that the files should have. An empty file gets these, and they help to recognise a header. */
  expected?: string[];
}

const character = z.string().regex(/^[ -~]?$/, 'must be one character, or empty');

export const textOptions = {
  columns: names.min(1, 'must name a column').optional(),
  hasHeader: flag.optional(),
  nullString: z.string().optional(),
  delimiter: text.refine((given) => Buffer.byteLength(given) <= 4, 'must be at most 4 bytes').optional(),
  quote: character.optional(),
  escape: character.optional(),
  encoding: text.optional(),
  textCols: names.optional(),
  skipLines: wholeNumber(0, 1_000_000).optional(),
  blankRows: oneOf(['keep', 'skip']).optional(),
  dateOrder: oneOf(DATE_ORDERS).optional(),
  decimalMark: z.enum(DECIMAL_MARKS, "must be '.' or ','").optional(),
  sheet: text.optional(),
} satisfies Record<keyof TextOptions, z.ZodType>;

/** Returns only those of a command's options that say how to read files. */
export function textOptionsIn(options: TextOptions): TextOptions {
  return Object.fromEntries(
    Object.entries(options).filter(([name, value]) => name in textOptions && value !== undefined),
  );
}
