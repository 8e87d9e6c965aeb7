// The output flags of the commands that write tables (`match` and `generate`, and in part `stream`), and the summary
// of what such a command wrote.
import { dirname } from 'node:path';
import type { Command } from 'commander';
import { InputError, type MatchOptions, type MatchResult } from '../index.js';
import { counted } from '../src/errors/wording.js';
import { describeJobs, withEngineFlags } from './engine.js';
import { formatName, nameList, wholeNumber } from './flags.js';
import { runAndPrint, type Flags } from './run.js';

export function withEncodingFlags(command: Command): Command {
  return command
    .option('--avro-schema-file <path>', 'write Avro that follows this schema')
    .option('--csv-schema-order <names>', 'write CSV with these columns and no header', nameList)
    .option(
      '--compression <codec>',
      'none or gzip; for Parquet also snappy (default), zstd or lz4; for Avro deflate (default)',
    )
    .option('--spreadsheet-safe', "in CSV, put ' before any header or text that starts like a formula");
}
import { databasesOf } from '../src/backend/lookup.js';

export function withOutputFlags(command: Command): Command {
  command
    .optionsGroup('Output:')
    .option(
      '-o, --output <location>',
      `a folder, a file, - for standard output, ${databasesOf((backend) => 'openSink' in backend)}`,
    )
    .option('--output-prefix <prefix>', 'write <prefix>-00000-of-0000N.<ext> instead')
    .option('--output-bq-table <table>', 'load the rows into this BigQuery table, with or without files')
    .option(
      '--write-disp <rule>',
      'how to load that table: WRITE_APPEND (default), WRITE_TRUNCATE or WRITE_EMPTY',
      (rule) => rule.toUpperCase(),
    )
    .option(
      '--format <format>',
      'parquet, avro, csv, tsv, jsonl or delta (default: from the file name, else parquet)',
      formatName,
    );
  withEncodingFlags(command)
    .option('--dialect <name>', "the SQL dialect of schema.sql: postgres or mysql (default: the source's)")
    .option('--shards <n>', 'files per table (default: one per two million rows)', wholeNumber)
    .option('--shard <i/n>', 'write only part i of n, counting from 0; the parts share a folder or prefix')
    .option('--resume', 'finish an interrupted run, keeping the shards that it completed')
    .option('--overwrite', 'replace what keytwin wrote there before');
  return withEngineFlags(command)
    .option(
      '--output-table <table>',
      "write this table: in Spark's catalog with Spark, otherwise in BigQuery",
    )
    .option('--dry-run', "print BigQuery's jobs and the bytes that they would scan, and write nothing");
}

function describeFiles([first, ...others]: string[]): string {
  if (first === undefined) return 'the database';
  return others.length === 0 ? first : `${counted(others.length + 1, 'file')} in ${dirname(first)}`;
}

/** Runs a command that writes tables, and prints what it wrote or, in a dry run, what it would do. */
export async function runWriting<
  Options extends Pick<MatchOptions, 'output' | 'dryRun'>,
  Result extends MatchResult,
>(write: (options: Options) => Promise<Result>, flags: Flags<Options>): Promise<Result> {
  const isPiped = flags.output === '-';
  if (isPiped && flags.json)
    throw new InputError('--json and -o - both use standard output. For JSON rows, give --format jsonl.');
  const describe = ({ tables, jobs }: Result): string[] => [
    ...(isPiped ? [] : tables).map(
      ({ table, rows, files, destination }) =>
        `Wrote ${counted(rows, 'row')} of ${table} to ${destination ?? describeFiles(files)}.`,
    ),
    ...(flags.dryRun && jobs ? describeJobs(jobs) : []),
  ];
  return runAndPrint(write, flags, describe, !(isPiped && process.stdout.isTTY));
}
