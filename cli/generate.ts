// The `keytwin generate` command, which writes rows from a spec or a schema. This file holds its flags and its help,
// and prints what --preview, --explain and --print-spec ask for.
import { Command, Option } from 'commander';
import { generate, type GenerateOptions, type GenerateResult } from '../index.js';
import { wholeNumber, withCommonFlags } from './flags.js';
import { runWriting, withOutputFlags } from './output.js';
import { aligned, printable, printLines } from './print.js';
import { withHints, withRowFlags } from './row-flags.js';
import type { Flags } from './run.js';

const EXAMPLES = `
Examples:
  keytwin generate --schema-file customers.json --num-records 1000000 -o out/
  keytwin generate --ddl "id int, full_name string, email string" --preview
  keytwin generate --schema-from postgres://host/shop -o postgres://host/empty_db
  keytwin generate --spec iot.yaml -o out/
  keytwin generate --spec iot.yaml --engine spark --master yarn -o hdfs:///data/iot/`;

const MAX_CELL_WIDTH = 40;

function cell(value: string | null): string {
  const characters = Array.from(printable(value ?? 'NULL'));
  return characters.length > MAX_CELL_WIDTH
    ? `${characters.slice(0, MAX_CELL_WIDTH - 1).join('')}…`
    : characters.join('');
}

function printDetails({ rules, preview = [], spec }: GenerateResult, stream: NodeJS.WriteStream): void {
  if (spec !== undefined) stream.write(spec);
  if (rules) {
    const lines = rules.map(({ table, column, type, reason, rule }) => [
      `${table}.${column}`,
      cell(type),
      reason,
      rule,
    ]);
    printLines(aligned([['column', 'type', 'from', 'rule'], ...lines], []), stream);
  }
  for (const [index, { table, columns, rows }] of preview.entries()) {
    const title = [...(index > 0 || rules ? [''] : []), ...(preview.length > 1 ? [table] : [])];
    printLines(
      [...title, ...aligned([columns.map(printable), ...rows.map((row) => row.map(cell))], [])],
      stream,
    );
  }
}

async function run(flags: Flags<GenerateOptions>): Promise<void> {
  const options = withHints(flags);
  const result = await runWriting(generate, options);
  const isPiped = options.output === '-' && result.tables.length > 0;
  if (!options.json) printDetails(result, isPiped ? process.stderr : process.stdout);
}

export function generateCommand(): Command {
  const command = withOutputFlags(withRowFlags(new Command('generate')))
    .description('write rows from a spec, or realistic rows that join from a schema alone')
    .optionsGroup('Preview:')
    .addOption(
      new Option('--preview [rows]', 'print the first rows as a table, and write nothing')
        .preset('10')
        .argParser(wholeNumber),
    )
    .option('--explain', 'print the rule that generates each column, and why')
    .option('--print-spec', 'print a spec that gives the same rows, and write nothing');
  return withCommonFlags(command).addHelpText('after', EXAMPLES).action(run);
}
