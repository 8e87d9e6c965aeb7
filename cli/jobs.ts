import type { MatchResult } from '../index.js';
import { counted } from '../src/errors/wording.js';
import { aligned, readableBytes } from './print.js';

/** What a dry run in BigQuery prints. */
export function describeJobs(jobs: NonNullable<MatchResult['jobs']>): string[] {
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
