// The `keytwin sql` command, which prints a SQL script that does the work of `generate`, `match` or `profile` on an
// engine. It has the flags of all three, and refuses those that do not belong to the script that was asked for.
import { Command } from 'commander';
import { sql, type SqlOptions } from '../index.js';
import { withEngineFlags } from './engine.js';
import {
  formatName,
  nameList,
  wholeNumber,
  withCommonFlags,
  withHistogramFlags,
  withKeyFlags,
  withScaleFlags,
} from './flags.js';
import { withHints, withRowFlags } from './row-flags.js';
import { runAndPrint, type Flags } from './run.js';
import { withTextFlags } from './text-flags.js';

const EXAMPLES = `
Examples:
  keytwin sql --engine spark --spec iot.yaml > iot.sql
  keytwin sql --engine bigquery --schema-file customers.json --select > models/customers.sql
  keytwin sql --engine duckdb --histogram hist/ -o twin/
  keytwin sql --engine spark hdfs:///sales --key-cols item_id,store_id -o hdfs:///hist/`;

function withTwinFlags(command: Command): Command {
  return withScaleFlags(withKeyFlags(withHistogramFlags(command.optionsGroup('A twin:'))));
}

function withProfileFlags(command: Command): Command {
  return command
    .optionsGroup(
      'The profile query (also takes --input-table, --table, --schema-file and the flags for a text file):',
    )
    .option('--key-cols <names>', 'the columns to hash', nameList)
    .option('--keep-cols <names>', 'non-sensitive columns whose real values the twin keeps', nameList)
    .option('--where <condition>', 'profile only the rows that meet this SQL condition')
    .option('--equality <rule>', 'how text keys compare: source (by collation, the default) or binary')
    .option('--keys-only', 'scan only the key and kept columns');
}

function namesOf(withFlags: (command: Command) => Command): string[] {
  return withFlags(new Command()).options.map((option) => option.attributeName());
}

async function refuseUnrelatedFlags(flags: Record<string, unknown>): Promise<void> {
  // This is imported late because it loads zod, which --help does not need.
  const { refuseOptions } = await import('../src/options/options.js');
  const [twin, profile, rows] = [namesOf(withTwinFlags), namesOf(withProfileFlags), namesOf(withRowFlags)];
  const rowsBut = (...shared: string[]): string[] => rows.filter((name) => !shared.includes(name));
  if ((flags.source ?? flags.keyCols) !== undefined) {
    const text = namesOf((command) => withTextFlags(command, ''));
    const writing = ['outputBqTable', 'select', 'format', 'compression', 'csvSchemaOrder', 'shards'];
    const unrelated = [...twin, ...writing, ...rowsBut('inputTable', 'table', 'schemaFile', ...text)];
    refuseOptions(flags, unrelated, 'is not for the profile query, which a source or --key-cols asks for');
    return;
  }
  refuseOptions(flags, profile, 'is for the profile query, and no source or --key-cols is given');
  if ((flags.histogram ?? flags.histogramTable) === undefined)
    refuseOptions(flags, twin, 'is for a twin, and no --histogram is given');
  else refuseOptions(flags, rowsBut('seed'), 'is not for a twin');
}

async function run(source: string | undefined, flags: Flags<SqlOptions>): Promise<void> {
  const options = { ...flags, ...(source !== undefined && { source }) };
  await refuseUnrelatedFlags(options);
  const result = await runAndPrint(sql, withHints(options), () => []);
  // The script is written as it is, since escaping its control characters would change it.
  if (!flags.json) process.stdout.write(result.sql);
}

export function sqlCommand(): Command {
  const command = withEngineFlags(new Command('sql'))
    .description('print a SQL script that does the work of generate, match or profile')
    .argument('[source]', 'for the profile query: files, or a table in BigQuery or Spark')
    .optionsGroup('What the script writes (default: tables; in BigQuery, query results):')
    .option('-o, --output <location>', 'a folder or a URL, catalog://db, or bq://project/dataset')
    .option('--output-table <table>', 'write this one table')
    .option('--output-bq-table <table>', 'write this one BigQuery table')
    .option('--select', 'write nothing: each table is one SELECT, for dbt or a view')
    .option('--format <format>', 'parquet (default), csv, tsv or jsonl', formatName)
    .option('--compression <codec>', 'none or gzip; for Parquet also snappy (default), zstd or lz4')
    .option('--csv-schema-order <names>', 'write CSV with these columns and no header', nameList)
    .option('--shards <n>', 'files (Spark) or statements (BigQuery) per table', wholeNumber);
  return withCommonFlags(withRowFlags(withTwinFlags(withProfileFlags(command))))
    .addHelpText('after', EXAMPLES)
    .action(run);
}
