import { z } from 'zod';
import { names, text } from '../../options/options.js';
import type { TextOptions } from './scan.js';

const character = z.string().regex(/^[ -~]?$/, 'must be one character, or empty');

export const textOptions = {
  columns: names.min(1, 'must name a column').optional(),
  nullString: z.string().optional(),
  delimiter: text.refine((given) => Buffer.byteLength(given) <= 4, 'must be at most 4 bytes').optional(),
  quote: character.optional(),
  escape: character.optional(),
  encoding: text.optional(),
  textCols: names.optional(),
} satisfies Record<keyof TextOptions, z.ZodType>;
