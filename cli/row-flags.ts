import { InvalidArgumentError, type Command } from 'commander';
import { nameList, positiveNumber, wholeNumber } from './flags.js';
import { withTextFlags } from './text-flags.js';
import { schemesOf, hasCatalog } from '../src/backend/lookup.js';

/** For a flag such as `--hint name=value`, which may be given several times. */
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

function truth(text: string): boolean {
  if (!/^(true|false|yes|no|1|0)$/i.test(text)) throw new InvalidArgumentError('It must be True or False.');
  return /^(true|yes|1)$/i.test(text);
}

function seed(text: string): number | 'random' {
  return text === 'random' || text === '-1' ? 'random' : wholeNumber(text);
}

/** The flags that say which rows to make. */
export function withRowFlags(command: Command): Command {
  command
    .optionsGroup('Rows from one of:')
    .option('--spec <path>', 'a spec, in YAML or JSON')
    .option('--schema-file <path>', 'a BigQuery JSON schema, an Avro schema, or CREATE TABLE statements')
    .option('--ddl <columns>', 'columns, as in "a string, b array<int>"')
    .option('--input-table <table>', "a BigQuery table's schema")
    .option('--schema-from <url>', `the tables of a ${schemesOf(hasCatalog)} URL`)
    .optionsGroup('Tables and rows:')
    .option('--table <name>', "a name for a schema's only table, or the one to pick among several")
    .option('--include <patterns>', 'only these tables; * is any text', nameList)
    .option('--exclude <patterns>', 'all but these tables', nameList)
    .option('--num-records <n>', "rows in each table (default: the spec's, or 1000)", wholeNumber)
    .option(
      '--table-rows <table=n>',
      'rows in one table; may be repeated',
      assignments('orders=5000', wholeNumber),
    )
    .option('--seed <n>', 'decides every value; random draws one (default: 0)', seed)
    .option('--locale <name>', 'of names and places, such as de or pt_BR (default: en)')
    .option('--now <timestamp>', "what now() gives in a spec's expr (default: the start of the run)")
    .optionsGroup('For a schema:')
    .option(
      '--hint <column=rule>',
      'a Faker method, a name such as email, key, json, none or { spec options }; may be repeated',
      assignments('sku=commerce.isbn', String),
    )
    .option('--hints-file <path>', 'the same in YAML or JSON')
    .option('--p-null <share>', 'of nulls, where the schema allows them (default: 0)', positiveNumber)
    .option('--n-keys <n>', 'different values in each key column (default: one for each row)', wholeNumber)
    .option('--key-skew-distribution <name>', 'none (default), binomial or zipf', (name) =>
      name.toLowerCase().replace(/^uniform$/, 'none'),
    )
    .option('--primary-key-cols <names>', 'columns that together differ in every row', nameList)
    .option('--min-date <date>', '(default: 2000-01-01)')
    .option('--max-date <date>', '(default: today)')
    .option('--min-int <n>', '(default: 1)')
    .option('--max-int <n>', '(default: 100 million)')
    .option('--min-float <n>', 'for floats and decimals (default: just above 0)')
    .option('--max-float <n>', '(default: 100 million)')
    .option('--float-precision <n>', 'decimal places (default: 2)', wholeNumber)
    .option('--strictly-pos [bool]', 'False allows numbers of 0 and below (default: True)', truth)
    .option('--trend-by <column>', 'the date that numbers rise with, or none (default: one named date)')
    .option('--fact-table <place>', 'make a row for each key of this file, database or BigQuery table')
    .option('--fact-table-name <name>', 'its name, if the place is a database')
    .option('--source-joining-key-col <name>', "the fact table's key column")
    .option('--dest-joining-key-col <name>', 'the column that gets those keys');
  return withTextFlags(command, 'For a fact table in a text file:');
}

/** `--hint` is `hints` in the library. */
export function withHints<Options extends object>({
  hint,
  ...options
}: Options & { hint?: Record<string, string> }): Options {
  return { ...options, ...(hint && { hints: hint }) } as Options;
}
