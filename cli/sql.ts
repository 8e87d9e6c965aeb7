import { Command } from 'commander';
import { sql, type SqlOptions } from '../index.js';
import { withEngineFlags } from './engine-flags.js';
import { nameList, wholeNumber, withCommonFlags, withScaleFlags } from './flags.js';
import { withKeyFlags } from './match.js';
import { printJson, printNotices } from './print.js';
import { withProgress } from './progress.js';
import { withHints, withRowFlags } from './row-flags.js';
import { withTextFlags } from './text-flags.js';

const EXAMPLES = `
Examples:
  keytwin sql --engine spark --spec iot.yaml > iot.sql
  keytwin sql --engine bigquery --schema-file customers.json --select > models/customers.sql
  keytwin sql --engine duckdb --histogram hist/ -o twin/
  keytwin sql --engine spark hdfs:///sales --key-cols item_id,store_id -o hdfs:///hist/`;

function withTwinFlags(command: Command): Command {
  command
    .optionsGroup('A twin:')
    .option('--histogram <place>', 'a histogram or a folder of them')
    .option('--histogram-table <table>', "a histogram in BigQuery or Spark's catalog instead");
  return withScaleFlags(withKeyFlags(command));
}

function withProfileFlags(command: Command): Command {
  return command
    .optionsGroup(
      'The profile query (also takes --input-table, --table, --schema-file and the flags for a text file):',
    )
    .option('--key-cols <names>', 'the columns to hash', nameList)
    .option('--keep-cols <names>', 'harmless columns to carry through as real values', nameList)
    .option('--where <condition>', 'an SQL condition on the rows')
    .option('--equality <rule>', 'as for profile')
    .option('--keys-only', 'scan only the key and kept columns');
}

function namesOf(withFlags: (command: Command) => Command): string[] {
  return withFlags(new Command()).options.map((option) => option.attributeName());
}

/** One command has the flags of three, and each script takes only its own. */
async function refuseStrays(flags: Record<string, unknown>): Promise<void> {
  // It brings zod, which --help does without.
  const { refuseOptions } = await import('../src/options/options.js');
  const [twin, profile, rows] = [namesOf(withTwinFlags), namesOf(withProfileFlags), namesOf(withRowFlags)];
  const rowsBut = (...shared: string[]): string[] => rows.filter((name) => !shared.includes(name));
  if ((flags.source ?? flags.keyCols) !== undefined) {
    const text = namesOf((command) => withTextFlags(command, ''));
    const writing = ['outputBqTable', 'select', 'format', 'compression', 'csvSchemaOrder', 'shards'];
    const strays = [...twin, ...writing, ...rowsBut('inputTable', 'table', 'schemaFile', ...text)];
    refuseOptions(flags, strays, 'is not for the profile query, which a source or --key-cols asks for');
    return;
  }
  refuseOptions(flags, profile, 'is for the profile query, and no source or --key-cols is given');
  if ((flags.histogram ?? flags.histogramTable) === undefined)
    refuseOptions(flags, twin, 'is for a twin, and no --histogram is given');
  else refuseOptions(flags, rowsBut('seed'), 'is not for a twin');
}

async function run(
  source: string | undefined,
  { json, ...flags }: SqlOptions & { json?: boolean },
): Promise<void> {
  const options = { ...flags, ...(source !== undefined && { source }) };
  await refuseStrays(options);
  const result = await withProgress((onProgress) => sql({ ...withHints(options), onProgress }));
  printNotices(result.notices);
  if (json) printJson(result);
  else process.stdout.write(result.sql);
}

export function sqlCommand(): Command {
  const command = withEngineFlags(new Command('sql'))
    .description('print the script with which an engine does the work of generate, match or profile')
    .argument('[source]', 'for the profile query: files, or a table in BigQuery or Spark')
    .optionsGroup('What the script writes (default: tables; in BigQuery, query results):')
    .option('-o, --output <place>', 'a folder or a URL, catalog://db, or bq://project/dataset')
    .option('--output-table <table>', 'one table')
    .option('--output-bq-table <table>', 'the same in BigQuery')
    .option('--select', 'nothing: each table is one SELECT, for dbt or a view')
    .option('--format <format>', 'parquet (default), csv, tsv or jsonl', (name) =>
      name.toLowerCase().replace(/^json$/, 'jsonl'),
    )
    .option('--compression <codec>', 'as for generate and match')
    .option('--csv-schema-order <names>', 'CSV with these columns and no header', nameList)
    .option('--shards <n>', "Spark's files or BigQuery's statements for each table", wholeNumber);
  return withCommonFlags(withRowFlags(withTwinFlags(withProfileFlags(command))))
    .addHelpText('after', EXAMPLES)
    .action(run);
}
