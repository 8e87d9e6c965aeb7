// The `keytwin bq-load-batches` command, which loads Cloud Storage files into a BigQuery table: its flags, its help
// and its text output.
import { Command } from 'commander';
import { bqLoadBatches, type LoadBatchesOptions, type LoadBatchesResult } from '../index.js';
import { counted } from '../src/errors/wording.js';
import { wholeNumber, withCloudFlags } from './flags.js';
import { aligned, printJson, printLines, printNotices, readableBytes } from './print.js';
import { withProgress } from './progress.js';
import type { Flags } from './run.js';

const EXAMPLES = `
A rerun loads only the files that are not loaded yet. Exits with 1 if a job fails.

Examples:
  keytwin bq-load-batches 'gs://bucket/sales/**.avro' --dataset shop --table sales --create-table
  gcloud storage ls --long 'gs://bucket/sales/**' | keytwin bq-load-batches --table shop.sales --dry-run`;

const STATES = { planned: 'planned', loaded: 'loaded', earlier: 'loaded before', failed: 'FAILED' };

function report({ table, jobs, rows, badRecords }: LoadBatchesResult, isDry: boolean): string[] {
  const files = (...states: string[]): number =>
    jobs.reduce((sum, job) => sum + (states.includes(job.state) ? job.uris.length : 0), 0);
  const lines = jobs.map((job) => [
    STATES[job.state],
    counted(job.uris.length, 'file'),
    readableBytes(job.bytes),
    job.rows === undefined ? '' : counted(job.rows, 'row'),
    job.id ?? `from ${job.uris[0]}`,
  ]);
  const summary = [
    isDry
      ? `${counted(jobs.length, 'job')} would load ${counted(files('planned'), 'file')} into ${table}.`
      : `Loaded ${counted(rows, 'row')} from ${counted(files('loaded', 'earlier'), 'file')} into ${table}, with ${counted(badRecords, 'bad record')}.`,
  ];
  if (files('earlier') > 0)
    summary.push(
      `That counts ${counted(files('earlier'), 'file')} of earlier runs, which only a new --load-id loads again.`,
    );
  if (files('failed') > 0)
    summary.push(
      `Not loaded: ${counted(files('failed'), 'file')}. Mend the cause, and run the same command again.`,
    );
  const filled = [...new Set(jobs.flatMap(({ folderColumns = [] }) => folderColumns))];
  if (filled.length > 0) summary.push(`Columns from the names of folders: ${filled.join(', ')}.`);
  return [...aligned(lines, [1, 2, 3]), '', ...summary];
}

async function run(
  source: string | undefined,
  { json, ...options }: Flags<LoadBatchesOptions>,
): Promise<void> {
  const sourceFile = options.sourceFile ?? (source === undefined && !process.stdin.isTTY ? '-' : undefined);
  const result = await withProgress((onProgress) =>
    bqLoadBatches({ ...options, source, sourceFile, onProgress }),
  );
  if (!result.ok) process.exitCode = 1;
  printNotices(result.notices);
  printLines(
    result.jobs.flatMap(({ state, error }) =>
      error ? `${state === 'failed' ? 'error' : 'notice: A bad record'}: ${error}` : [],
    ),
    process.stderr,
  );
  if (json) printJson(result);
  else printLines(report(result, options.dryRun ?? false));
}

export function bqLoadBatchesCommand(): Command {
  const command = new Command('bq-load-batches')
    .description('load many files from Cloud Storage into a BigQuery table, each exactly once')
    .argument('[source]', 'a gs:// pattern or folder')
    .option('--source-file <path>', 'or a listing from gcloud storage ls --long (default: standard input)')
    .option('--dataset <name>', "the table's dataset")
    .requiredOption('--table <name>', 'the table to load, as a name or dataset.table')
    .option('--source-format <format>', 'JSON, AVRO, PARQUET, ORC or CSV (default: from the extensions)')
    .option('--create-table', 'create the table if it does not exist')
    .option('--schema-file <path>', "the table's schema, as BigQuery JSON")
    .option('--partitioning-column <name>', 'partition a new table by day on this column')
    .option('--max-bad-records <n>', 'bad CSV or JSON records a job may skip (default: 1)', wholeNumber)
    .option('--skip-leading-rows <n>', 'header lines in each CSV file (default: 0)', wholeNumber)
    .option('--field-delimiter <text>', 'the CSV delimiter (default: a comma, or a tab for .tsv)')
    .option('--ignore-hive-folders', 'do not fill columns from folders such as dt=2024-01-01')
    .option('--load-id <name>', 'a name for this load; a new name loads the same files again')
    .option('--dry-run', 'print the jobs without running them')
    .option('--json', 'print the result as JSON');
  return withCloudFlags(command).addHelpText('after', EXAMPLES).action(run);
}
