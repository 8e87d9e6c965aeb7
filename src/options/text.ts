import { z } from 'zod';
import { flag, names, oneOf, text, wholeNumber } from './options.js';
import { DATE_ORDERS, DECIMAL_MARKS, type TextOptions } from '../../backends/files/reader/scan.js';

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

/** Those of a command's options that say how to read files. */
export function textOptionsIn(options: TextOptions): TextOptions {
  return Object.fromEntries(
    Object.entries(options).filter(([name, value]) => name in textOptions && value !== undefined),
  );
}
