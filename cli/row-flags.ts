// The flags that say which rows to generate from a spec or a schema. `generate`, `sql` and `stream` share them.
import { InvalidArgumentError, type Command } from 'commander';
import { nameList, positiveNumber, wholeNumber } from './flags.js';
import { withTextFlags } from './text-flags.js';
import { schemesOf, hasCatalog } from '../src/backend/lookup.js';

/** Returns the parser of a flag such as `--hint name=value`, which may be given several times. */
function assignments<T>(
  example: string,
  parse: (value: string) => T,
): (text: string, earlier?: Record<string, T>) => Record<string, T> {
  return (text, earlier) => {
    const [, name, value = ''] = /^(.+?)=(.+)$/s.exec(text) ?? [];
    if (name === undefined) throw new InvalidArgumentError(`Write it as ${example}.`);
    return { ...earlier, [name.trim()]: parse(value) };
  };
}

function trueOrFalse(text: string): boolean {
  if (!/^(true|false|yes|no|1|0)$/i.test(text)) throw new InvalidArgumentError('It must be True or False.');
  return /^(true|yes|1)$/i.test(text);
}

function seed(text: string): number | 'random' {
  return text === 'random' || text === '-1' ? 'random' : wholeNumber(text);
}

export function withRowFlags(command: Command): Command {
  command
    .optionsGroup('Rows from one of:')
    .option('--spec <path>', 'a spec, in YAML or JSON')
    .option('--schema-file <path>', 'a BigQuery JSON schema, an Avro schema, or CREATE TABLE statements')
    .option('--ddl <columns>', 'a list of columns, such as "a string, b array<int>"')
    .option('--input-table <table>', "a BigQuery table's schema")
    .option('--schema-from <url>', `the tables of a ${schemesOf(hasCatalog)} URL`)
    .optionsGroup('Tables and rows:')
    .option('--table <name>', "a name for a schema's only table, or the one to pick among several")
    .option('--include <patterns>', 'only these tables; * is a wildcard', nameList)
    .option('--exclude <patterns>', 'all but these tables', nameList)
    .option('--num-records <n>', "rows in each table (default: the spec's, or 1000)", wholeNumber)
    .option(
      '--table-rows <table=n>',
      'rows in one table; may be repeated',
      assignments('orders=5000', wholeNumber),
    )
    .option('--seed <n>', 'the seed for all values, or random for a new one (default: 0)', seed)
    .option('--locale <name>', 'the locale of names and addresses, such as de or pt_BR (default: en)')
    .option('--now <timestamp>', "the value of now() in a spec's expr (default: the start of the run)")
    .optionsGroup('For a schema:')
    .option(
      '--hint <column=rule>',
      'how to fill a column: a Faker method, a name such as email, key, json, none or { spec options }; may be repeated',
      assignments('sku=commerce.isbn', String),
    )
    .option('--hints-file <path>', 'a YAML or JSON file of such hints')
    .option('--p-null <share>', 'the share of nulls in nullable columns (default: 0)', positiveNumber)
    .option('--n-keys <n>', 'distinct values per key column (default: one per row)', wholeNumber)
    .option('--key-skew-distribution <name>', 'the skew of keys: none (default), binomial or zipf', (name) =>
      name.toLowerCase().replace(/^uniform$/, 'none'),
    )
    .option('--primary-key-cols <names>', 'columns whose combination is unique', nameList)
    .option('--min-date <date>', 'the earliest date (default: 2000-01-01)')
    .option('--max-date <date>', 'the latest date (default: today)')
    .option('--min-int <n>', 'the smallest integer (default: 1)')
    .option('--max-int <n>', 'the largest integer (default: 100 million)')
    .option('--min-float <n>', 'the smallest float or decimal (default: just above 0)')
    .option('--max-float <n>', 'the largest float or decimal (default: 100 million)')
    .option('--float-precision <n>', 'decimal places (default: 2)', wholeNumber)
    .option('--strictly-pos [bool]', 'False allows numbers of 0 and below (default: True)', trueOrFalse)
    .option('--trend-by <column>', 'a date column that numbers rise with, or none (default: one named date)')
    .option('--fact-table <location>', 'make one row per key in this file, database or BigQuery table')
    .option('--fact-table-name <name>', "the fact table's name, if --fact-table is a database")
    .option('--source-joining-key-col <name>', "the fact table's key column")
    .option('--dest-joining-key-col <name>', 'the generated column that gets those keys');
  return withTextFlags(command, 'For a fact table in a text file:');
}

/** Renames the parsed `--hint` flag to `hints`, the library's name for it. */
export function withHints<Options extends object>({
  hint,
  ...options
}: Options & { hint?: Record<string, string> }): Options {
  return { ...options, ...(hint && { hints: hint }) } as Options;
}
