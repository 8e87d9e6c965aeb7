// The flags that choose the engine (DuckDB, Spark or BigQuery) on which a command runs, and the summary that a dry
// run in BigQuery prints.
import type { Command } from 'commander';
import type { MatchResult } from '../index.js';
import { counted } from '../src/errors/wording.js';
import { repeated } from './flags.js';
import { aligned, formatCount, readableBytes } from './print.js';

export function withEngineFlags(command: Command): Command {
  return command
    .optionsGroup('Engine:')
    .option(
      '--engine <name>',
      'the SQL engine that does the work: duckdb (embedded, the default), spark or bigquery',
    )
    .option('--master <url>', 'the Spark cluster, such as yarn, spark://host:7077 or local[4]')
    .option('--conf <name=value>', 'a setting for Spark; may be repeated', repeated);
}

/** The lines that a dry run in BigQuery prints: its jobs, by step, and the bytes that they would scan. */
export function describeJobs(jobs: NonNullable<MatchResult['jobs']>): string[] {
  const bytesOf = (some: typeof jobs): number => some.reduce((sum, { bytes }) => sum + bytes, 0);
  const lines = [...new Set(jobs.map(({ step }) => step))].map((step) => {
    const own = jobs.filter((job) => job.step === step);
    return [step, formatCount(own.length), readableBytes(bytesOf(own))];
  });
  return [
    ...aligned([['step', 'jobs', 'scanned'], ...lines], [1, 2]),
    `${counted(jobs.length, 'job')} would scan up to about ${counted(bytesOf(jobs), 'byte')} (${readableBytes(bytesOf(jobs))}). Nothing was written.`,
  ];
}
