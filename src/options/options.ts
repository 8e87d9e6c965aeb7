// Validates a command's options with zod, the same way for the CLI and the library, and turns a failure into an
// `InputError` that names the flag. It also defines the options that every command takes.
import { z } from 'zod';
import { InputError } from '../errors/input-error.js';
import { quoted, suggestion } from '../errors/wording.js';

/** How far the current step of a command has come. */
export interface Progress {
  step: string;
  rows: number;
  /** This is absent while the total is not known. */
  totalRows?: number;
}

/** The options that every command takes. */
export interface ResourceOptions {
  /** Worker threads. Default: one per core. */
  threads?: number;
  /** The memory that DuckDB may use, such as `4GB`. Past it, work spills to the temporary folder. */
  memoryLimit?: string;
  onProgress?: (progress: Progress) => void;
}

export const text = z.string('must be text').min(1, 'must not be empty');
export const flag = z.boolean('must be true or false');
export const names = z.array(z.string().min(1, 'must not hold an empty name'), 'must be a list of names');

export function wholeNumber(least: number, most: number): z.ZodInt {
  const message = `must be a whole number from ${least} to ${most}`;
  return z.int(message).min(least, message).max(most, message);
}

export function oneOf<const T extends readonly string[]>(choices: T): z.ZodType<T[number]> {
  return z.enum(choices, `must be one of ${choices.join(', ')}`);
}

export const resourceOptions = {
  threads: wholeNumber(1, 1024).optional(),
  memoryLimit: text.regex(/^\d+(\.\d+)? ?[KMGT]i?B$/i, 'must be a size such as 500MB or 4GB').optional(),
  onProgress: z.custom((value) => typeof value === 'function', 'must be a function').optional(),
};

function flagOf(option: string): string {
  return `--${option.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
}

/** Checks a command's options once for both the CLI and the library. Errors name them as flags. */
export function checkOptions(shape: z.ZodRawShape, options: unknown): void {
  const issue = z.strictObject(shape).safeParse(options, { reportInput: true }).error?.issues[0];
  if (issue === undefined) return;
  if (issue.code === 'unrecognized_keys') {
    const key = issue.keys[0] ?? '';
    throw new InputError(`there is no option ${quoted(key)}. ${suggestion(key, Object.keys(shape))}`);
  }
  if (issue.path.length === 0) throw new InputError('the options must be an object.');
  throw new InputError(
    `${flagOf(String(issue.path[0]))} ${issue.input === undefined ? 'is required' : issue.message}.`,
  );
}

/** Fails if any of these options is given, since it would do nothing. */
export function refuseOptions(options: object, refused: readonly string[], why: string): void {
  const stray = Object.entries(options).find(
    ([name, value]) => refused.includes(name) && value !== undefined && value !== false,
  );
  if (stray) throw new InputError(`${flagOf(stray[0])} ${why}. Leave it out.`);
}
