// The `keytwin profile` command, which reads a source into hashed histograms. This file holds its flags, its help,
// and the summary of what it wrote and what that discloses.
import { Command } from 'commander';
import { profile, type ProfileOptions, type ProfileResult } from '../index.js';
import { counted, listed, quoted } from '../src/errors/wording.js';
import { withEngineFlags } from './engine.js';
import { nameList, wholeNumber, withCommonFlags } from './flags.js';
import { literalLines } from './literals.js';
import { aligned, formatCount, readableBytes } from './print.js';
import { withQueryFlags, workloadLines } from './queries.js';
import { runAndPrint, type Flags } from './run.js';
import { withTextFlags } from './text-flags.js';
import { databasesOf, isReadable } from '../src/backend/lookup.js';

const EXAMPLES = String.raw`
Examples:
  keytwin profile postgres://host/shop -o hist/
  keytwin profile sales.csv --key-cols item_id,store_id -o hist/
  keytwin profile exports/ --queries workload.sql -o hist/
  keytwin profile routes.dat --columns src,dst,stops --null-string '\N' --key-cols src,dst -o hist/
  keytwin profile postgres://host/shop --table sales --key-cols item_id --keep-cols status -o hist/
  keytwin profile --input-table my-project.shop.sales --key-cols item_id --output-table shop.sales_hist
  keytwin profile --engine spark --master yarn catalog://shop/sales --key-cols item_id -o hdfs:///hist/`;

const MAX_LITERALS = 50;

function report({ tables, reveals, queries }: ProfileResult): string[] {
  const [only] = tables.length === 1 ? tables : [];
  const lines = tables.map(({ table, rows, keys }) => [
    table,
    formatCount(rows),
    keys.join(', ') || '(none)',
  ]);
  return [
    ...(only
      ? [
          `Wrote ${only.path}: ${counted(only.rows, 'row')} of ${only.table} in ${counted(only.tuples, 'key tuple')}.`,
          `Column names: ${listed(only.columns.map(quoted))}.`,
          `Keys: ${only.keys.join(', ') || 'none'}.`,
        ]
      : [
          ...aligned([['table', 'rows', 'keys'], ...lines], [1]),
          '',
          `Wrote ${tables.length} histograms to ${tables[0]?.path.replace(/[^/\\]*$/, '')}.`,
        ]),
    ...workloadLines(queries),
    ...literalLines(tables, MAX_LITERALS),
    '',
    only ? 'This histogram reveals:' : 'They reveal:',
    ...reveals.map((sentence) => `  - ${sentence}`),
    `${only ? 'It holds' : 'They hold'} no other value. This is pseudonymisation, not anonymity: keep the secret to yourself.`,
  ];
}

function dryRunReport({ jobs = [] }: ProfileResult): string[] {
  return jobs.flatMap(({ sql, bytes }) => [
    ...`${sql};`.split('\n'),
    `-- This query would scan ${counted(bytes, 'byte')} (${readableBytes(bytes)}).`,
  ]);
}

async function run(source: string | undefined, flags: Flags<ProfileOptions>): Promise<void> {
  await runAndPrint(profile, { ...flags, source }, flags.dryRun ? dryRunReport : report);
}

export function profileCommand(): Command {
  const command = new Command('profile')
    .description('read the keys of a table, database or folder into hashed histograms')
    .argument(
      '[source]',
      `a CSV, TSV, JSON Lines, Parquet or Avro file, glob or folder, ${databasesOf(isReadable)}; for Spark, any URL that it reads, or catalog://db/table`,
    )
    .option('-o, --output <path>', 'a .parquet file, or a folder that gets <table>.parquet')
    .option(
      '--key-cols <names>',
      'the key columns to hash; with several tables, each table.column adds to the keys found',
      nameList,
    )
    .option('--include <tables>', 'profile only these tables; * is a wildcard', nameList)
    .option('--exclude <tables>', 'skip these tables', nameList)
    .option('--keep-cols <names>', 'non-sensitive columns whose real values the twin keeps', nameList)
    .option('--references <pairs>', 'undeclared foreign keys, such as orders.buyer=users.id', nameList)
    .option(
      '--not-references <names>',
      'foreign keys not to infer, as table.column or child=parent',
      nameList,
    )
    .option('--table <name>', "the database table or view, or the name for a file's table")
    .option(
      '--secret-file <path>',
      'the hashing secret (default: KEYTWIN_SECRET, or one kept in your config folder)',
    )
    .option('--overwrite', 'replace an earlier histogram')
    .optionsGroup('Databases:')
    .option('--where <condition>', 'profile only the rows that meet this SQL condition')
    .option(
      '--equality <rule>',
      "how text keys compare: source (by the column's collation, the default) or binary",
    )
    .optionsGroup('BigQuery and Spark:')
    .option('--input-table <table>', 'the source, as project.dataset.table or db.table')
    .option('--output-table <table>', 'write the histogram to this table instead')
    .option('--keys-only', 'scan only the key and kept columns; filler gets an assumed shape')
    .option('--max-bytes-billed <n>', 'BigQuery: fail at no cost if the query would bill more', wholeNumber)
    .option('--dry-run', 'BigQuery: print the query and the bytes that it would scan');
  withEngineFlags(command);
  return withCommonFlags(
    withTextFlags(
      withQueryFlags(command, 'make these queries return the same counts on the twin'),
      'Text files:',
    ),
  )
    .addHelpText('after', EXAMPLES)
    .action(run);
}
