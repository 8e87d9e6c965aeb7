import { dirname } from 'node:path';
import type { Command } from 'commander';
import { InputError, type MatchOptions, type MatchResult } from '../index.js';
import { counted } from '../src/errors/wording.js';
import { nameList, wholeNumber } from './flags.js';
import { printJson, printLines, printNotices } from './print.js';
import { withProgress } from './progress.js';
import { schemesOf } from '../src/backend/lookup.js';

export function withOutputFlags(command: Command): Command {
  return command
    .optionsGroup('Output:')
    .option(
      '-o, --output <place>',
      `a folder, a file, - for standard output, or a ${schemesOf((backend) => 'openSink' in backend)} URL`,
    )
    .option('--output-prefix <prefix>', 'write <prefix>-00000-of-0000N.<ext> instead')
    .option('--output-bq-table <table>', 'load a BigQuery table instead, or as well')
    .option(
      '--write-disp <rule>',
      'for that table: WRITE_APPEND (default), WRITE_TRUNCATE or WRITE_EMPTY',
      (rule) => rule.toUpperCase(),
    )
    .option(
      '--format <format>',
      'parquet, avro, csv, tsv, jsonl or delta (default: from the name, else parquet)',
      (name) => name.toLowerCase().replace(/^json$/, 'jsonl'),
    )
    .option('--avro-schema-file <path>', 'write Avro that follows this schema')
    .option('--csv-schema-order <names>', 'write CSV with these columns and no header', nameList)
    .option(
      '--compression <codec>',
      'none or gzip; for Parquet also snappy (default), zstd or lz4; for Avro deflate (default)',
    )
    .option('--dialect <name>', "of a folder's schema.sql: postgres or mysql (default: the source's)")
    .option('--shards <n>', 'files per table (default: one per two million rows)', wholeNumber)
    .option('--shard <i/n>', 'make only part i of n, from 0, into a folder or prefix that the parts share')
    .option('--resume', 'finish an interrupted run, and keep the shards that it had made')
    .option('--spreadsheet-safe', "in CSV, put ' before headers and text that start as a formula does")
    .option('--overwrite', 'replace what keytwin wrote there before');
}

function whereIs([first, ...others]: string[]): string {
  if (first === undefined) return 'the database';
  return others.length === 0 ? first : `${counted(others.length + 1, 'file')} in ${dirname(first)}`;
}

/** Runs a command that writes tables, and tells what it wrote. */
export async function runWriting<
  Options extends Pick<MatchOptions, 'output' | 'onProgress'>,
  Result extends MatchResult,
>(
  write: (options: Options) => Promise<Result>,
  { json, ...given }: Options & { json?: boolean },
): Promise<Result> {
  const options = given as Options;
  const isPiped = options.output === '-';
  if (isPiped && json)
    throw new InputError('--json and -o - both use standard output. For JSON rows, give --format jsonl.');
  const result = await (isPiped && process.stdout.isTTY
    ? write(options)
    : withProgress((onProgress) => write({ ...options, onProgress })));
  printNotices(result.notices);
  if (json) printJson(result);
  else if (!isPiped)
    printLines(
      result.tables.map(
        ({ table, rows, files, destination }) =>
          `Wrote ${counted(rows, 'row')} of ${table} to ${destination ?? whereIs(files)}.`,
      ),
    );
  return result;
}
