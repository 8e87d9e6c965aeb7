// The `keytwin match` command: its flags and its help. It writes a twin from histograms.
import { Command } from 'commander';
import { match, type MatchOptions } from '../index.js';
import {
  wholeNumber,
  withCommonFlags,
  withHistogramAndSchemaFlags,
  withKeyFlags,
  withScaleFlags,
} from './flags.js';
import { runWriting, withOutputFlags } from './output.js';

const EXAMPLES = `
Examples:
  keytwin match --histogram hist/ -o twin/
  keytwin match --histogram hist/sales.parquet -o sales.csv --seed 7
  keytwin match --histogram hist/ -o postgres://host/empty_db --scale 10 --fixed countries
  keytwin match --histogram-table shop.sales_hist --output-bq-table bench.sales --engine bigquery
  keytwin match --histogram hist/ --scale 1000 --engine spark --master yarn -o catalog://bench`;

export function matchCommand(): Command {
  const command = withKeyFlags(withHistogramAndSchemaFlags(new Command('match')))
    .description('write a twin with the key frequencies and joins of one or more histograms')
    .option('--seed <n>', 'the seed for filler values and row order (default: 0)', wholeNumber);
  return withCommonFlags(withScaleFlags(withOutputFlags(command)))
    .addHelpText('after', EXAMPLES)
    .action(async (flags: MatchOptions) => {
      await runWriting(match, flags);
    });
}
