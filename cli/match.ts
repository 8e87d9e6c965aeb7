import { Command } from 'commander';
import { match, type MatchOptions } from '../index.js';
import { repeated, wholeNumber, withCommonFlags, withHistogramFlags, withScaleFlags } from './flags.js';
import { withOutputFlags } from './output.js';
import { runOnEngine, withVenueFlags } from './venue.js';

const EXAMPLES = `
Examples:
  keytwin match --histogram hist/ -o twin/
  keytwin match --histogram hist/sales.parquet -o sales.csv --seed 7
  keytwin match --histogram hist/ -o postgres://host/empty_db --scale 10 --fixed countries
  keytwin match --histogram-table shop.sales_hist --output-bq-table bench.sales --engine bigquery
  keytwin match --histogram hist/ --scale 1000 --engine spark --master yarn -o catalog://bench`;

export function withKeyFlags(command: Command): Command {
  return command
    .option(
      '--keys <naming>',
      'dense: keep types (default for a folder); hash: join across runs (default for a file)',
    )
    .option(
      '--order <order>',
      'shuffled (default), clustered by key, or source: by the key that the source was sorted by',
    )
    .option('--filler <table.column=text>', "a column's value in every row; may be repeated", repeated);
}

export function matchCommand(): Command {
  const command = withKeyFlags(withHistogramFlags(new Command('match')))
    .description('write a twin with the key frequencies and joins of one or more histograms')
    .option('--seed <n>', 'decides filler and row order (default: 0)', wholeNumber);
  return withCommonFlags(withScaleFlags(withVenueFlags(withOutputFlags(command))))
    .addHelpText('after', EXAMPLES)
    .action(async (options: MatchOptions & { json?: boolean }) => {
      await runOnEngine(match, options);
    });
}
