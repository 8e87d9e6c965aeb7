// Defines the options of `profile`, and checks that they are valid together and fit the kind of source.
import { z } from 'zod';
import { engineChoice } from '../src/backend/engine-options.js';
import type { ProfileOptions } from '../src/backend/profile.js';
import { cloudOptions } from '../src/options/cloud.js';
import { chosenEngine } from '../src/engines/options.js';
import { InputError } from '../src/errors/input-error.js';
import {
  checkOptions,
  resourceOptions,
  flag,
  names,
  oneOf,
  refuseOptions,
  text,
  wholeNumber,
} from '../src/options/options.js';
import { textOptions } from '../src/options/text.js';
import { checkWorkloadOptions, workloadOptions } from '../src/options/workload.js';
import { readerAt, systemOf } from '../src/backend/lookup.js';

const BIGQUERY_OPTIONS = {
  outputTable: text.optional(),
  dryRun: flag.optional(),
  maxBytesBilled: wholeNumber(1, Number.MAX_SAFE_INTEGER).optional(),
  keysOnly: flag.optional(),
};

const OPTIONS = {
  ...resourceOptions,
  ...engineChoice,
  ...cloudOptions,
  ...textOptions,
  ...BIGQUERY_OPTIONS,
  ...workloadOptions,
  source: text.optional(),
  inputTable: text.optional(),
  output: text.optional(),
  table: text.optional(),
  where: text.optional(),
  include: names.optional(),
  exclude: names.optional(),
  keyCols: names.optional(),
  keepCols: names.optional(),
  references: names.optional(),
  notReferences: names.optional(),
  equality: oneOf(['source', 'binary']).optional(),
  secretFile: text.optional(),
  overwrite: flag.optional(),
} satisfies Record<keyof ProfileOptions, z.ZodType>;

/** Checks the options, alone and together, and gives the source. */
export function checkedSource(options: ProfileOptions): { source: string; isBigQuery: boolean } {
  checkOptions(OPTIONS, options);
  checkWorkloadOptions(options);
  const { inputTable, output, outputTable } = options;
  const isSpark = chosenEngine(options) === 'spark';
  const source = options.source ?? inputTable;
  if (source === undefined || (options.source !== undefined && inputTable !== undefined))
    throw new InputError(
      `name one source: a file, a folder or a URL, or a ${isSpark ? 'catalog' : 'BigQuery'} table with --input-table.`,
    );
  const place = isSpark ? 'spark' : inputTable === undefined ? systemOf(readerAt(source)) : 'bigquery';
  if (options.engine === (place === 'bigquery' ? 'duckdb' : 'bigquery'))
    throw new InputError('a table in BigQuery is profiled there, and nothing else is. Leave --engine out.');
  if (place === 'spark') {
    refuseOptions(options, ['dryRun', 'maxBytesBilled'], 'is for a source in BigQuery');
    refuseOptions(options, ['queries'], 'needs the embedded engine');
  } else if (place === 'file') {
    if (options.where !== undefined)
      throw new InputError('--where is for database tables. Filter the file before you profile it.');
  } else {
    refuseOptions(options, Object.keys(textOptions), 'is for files, and the source is a database');
  }
  const hasTables = place === 'bigquery' || place === 'spark';
  if (!hasTables) refuseOptions(options, Object.keys(BIGQUERY_OPTIONS), 'is for a source in BigQuery');
  const outputs = [output, outputTable].filter((given) => given !== undefined).length;
  if (outputs > 1 || (outputs === 0 && !options.dryRun))
    throw new InputError(
      `name one output: -o with a .parquet file or a folder${hasTables ? ', or --output-table' : ''}.`,
    );
  return { source, isBigQuery: place === 'bigquery' };
}
