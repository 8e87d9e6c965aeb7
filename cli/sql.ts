import { Command } from 'commander';
import { sql, type SqlOptions } from '../index.js';
import { withEngineFlags } from './engine-flags.js';
import { nameList, wholeNumber, withCommonFlags, withScaleFlags } from './flags.js';
import { withKeyFlags } from './match.js';
import { printJson, printNotices } from './print.js';
import { withProgress } from './progress.js';
import { withHints, withRowFlags } from './row-flags.js';

const EXAMPLES = `
Examples:
  keytwin sql --engine spark --spec iot.yaml > iot.sql
  keytwin sql --engine bigquery --schema-file customers.json --select > models/customers.sql
  keytwin sql --engine duckdb --histogram hist/ -o twin/`;

async function run({ json, ...flags }: SqlOptions & { json?: boolean }): Promise<void> {
  const result = await withProgress((onProgress) => sql({ ...withHints(flags), onProgress }));
  printNotices(result.notices);
  if (json) printJson(result);
  else process.stdout.write(result.sql);
}

export function sqlCommand(): Command {
  const command = withEngineFlags(new Command('sql'))
    .description('print the script with which an engine does the work of generate or match')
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
    .option('--shards <n>', "Spark's files or BigQuery's statements for each table", wholeNumber)
    .optionsGroup('A twin:')
    .option('--histogram <place>', 'a histogram or a folder of them')
    .option('--histogram-table <table>', "a histogram in BigQuery or Spark's catalog instead");
  return withCommonFlags(withRowFlags(withScaleFlags(withKeyFlags(command))))
    .addHelpText('after', EXAMPLES)
    .action(run);
}
