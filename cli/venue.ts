import type { Command } from 'commander';
import type { MatchOptions, MatchResult } from '../index.js';
import { withEngineFlags } from './engine-flags.js';
import { describeJobs } from './jobs.js';
import { runWriting } from './output.js';
import { printLines } from './print.js';

export function withVenueFlags(command: Command): Command {
  return withEngineFlags(command)
    .option('--output-table <table>', "a table of Spark's catalog to write, or else of BigQuery")
    .option('--dry-run', "print BigQuery's jobs and the bytes that they would scan, and write nothing");
}

/** Runs a command that writes tables on any engine, and tells what it wrote or would do. */
export async function runOnEngine<
  Options extends Pick<MatchOptions, 'output' | 'onProgress' | 'dryRun'>,
  Result extends MatchResult,
>(write: (options: Options) => Promise<Result>, options: Options & { json?: boolean }): Promise<Result> {
  const result = await runWriting(write, options);
  if (options.dryRun && result.jobs && !options.json) printLines(describeJobs(result.jobs));
  return result;
}
