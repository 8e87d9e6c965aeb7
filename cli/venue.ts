import type { Command } from 'commander';
import type { MatchOptions, MatchResult } from '../index.js';
import { counted } from '../src/errors/wording.js';
import { withEngineFlags } from './engine-flags.js';
import { runWriting } from './output.js';
import { aligned, printLines, readableBytes } from './print.js';

export function withVenueFlags(command: Command): Command {
  return withEngineFlags(command)
    .option('--output-table <table>', "a table of Spark's catalog to write, or else of BigQuery")
    .option('--dry-run', "print BigQuery's jobs and the bytes that they would scan, and write nothing");
}

function describeJobs(jobs: NonNullable<MatchResult['jobs']>): string[] {
  const bytesOf = (some: typeof jobs): number => some.reduce((sum, { bytes }) => sum + bytes, 0);
  const lines = [...new Set(jobs.map(({ step }) => step))].map((step) => {
    const own = jobs.filter((job) => job.step === step);
    return [step, own.length.toLocaleString('en-US'), readableBytes(bytesOf(own))];
  });
  return [
    ...aligned([['step', 'jobs', 'scanned'], ...lines], [1, 2]),
    `${counted(jobs.length, 'job')} would scan up to about ${counted(bytesOf(jobs), 'byte')} (${readableBytes(bytesOf(jobs))}). Nothing was written.`,
  ];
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
