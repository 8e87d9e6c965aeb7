// The steps that the commands share: call the library with a progress line, print its notices, and print its result
// as text or, with --json, as JSON.
import { printJson, printLines, printNotices } from './print.js';
import { withProgress } from './progress.js';

/** A command's parsed flags, which are the library's options and --json. */
export type Flags<Options> = Options & { json?: boolean };

/** `describe` turns the result into lines of text. A result that is not `ok` gives exit code 1. */
export async function runAndPrint<Options, Result extends { notices?: string[]; ok?: boolean }>(
  run: (options: Options) => Promise<Result>,
  { json, ...options }: Flags<Options>,
  describe: (result: Result) => string[],
  showsProgress = true,
): Promise<Result> {
  const result = await (showsProgress
    ? withProgress((onProgress) => run({ ...options, onProgress } as Options))
    : run(options as Options));
  printNotices(result.notices ?? []);
  if (result.ok === false) process.exitCode = 1;
  if (json) printJson(result);
  else printLines(describe(result));
  return result;
}
