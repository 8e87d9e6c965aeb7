// The `keytwin resize` command, which grows a BigQuery table by copying its rows: its flags, its help and its text
// output.
import { Command } from 'commander';
import { resize, type ResizeOptions, type ResizeResult } from '../index.js';
import { counted } from '../src/errors/wording.js';
import { positiveNumber, wholeNumber, withCloudFlags } from './flags.js';
import { aligned, readableBytes } from './print.js';
import { runAndPrint, type Flags } from './run.js';

const EXAMPLES = `
Examples:
  keytwin resize --source-dataset shop --source-table sales --target-gb 15000
  keytwin resize --source-table shop.sales --destination-table bench.sales --target-rows 1000000000 --dry-run`;

function report({ table, rows, bytes, jobs }: ResizeResult, isDryRun = false): string[] {
  const size = `${counted(rows, 'row')} (${readableBytes(bytes)})`;
  if (jobs.length === 0) return [`${table} has ${size}, which meets the target. There is nothing to do.`];
  if (!isDryRun) return [`Grew ${table} to ${size} in ${counted(jobs.length, 'job')}.`];
  const lines = jobs.map((job) => [
    job.kind,
    counted(job.rows, 'row'),
    readableBytes(job.bytes),
    `into ${job.destination}`,
  ]);
  return [...aligned(lines, [1, 2]), '', `${counted(jobs.length, 'job')} would grow ${table} to ${size}.`];
}

async function run(flags: Flags<ResizeOptions>): Promise<void> {
  await runAndPrint(resize, flags, (result) => report(result, flags.dryRun));
}

export function resizeCommand(): Command {
  const command = new Command('resize')
    .description('grow a BigQuery table by copying its rows')
    .option('--source-dataset <name>', 'the dataset of the table to copy')
    .requiredOption('--source-table <name>', 'the table to copy, as a name or dataset.table')
    .option('--destination-dataset <name>', 'the dataset of the destination table')
    .option('--destination-table <name>', 'a new or empty table (default: grow the source in place)')
    .option('--target-gb <n>', 'the target size in GiB, met within 1%', positiveNumber)
    .option('--target-rows <n>', 'the target row count, met exactly', wholeNumber)
    .option('--dry-run', 'print the jobs without running them')
    .option('--json', 'print the result as JSON');
  return withCloudFlags(command).addHelpText('after', EXAMPLES).action(run);
}
