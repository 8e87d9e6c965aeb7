// Prints the profile query as a SQL script for DuckDB, Spark or BigQuery. It is for a data owner who wants to read
// the query first and run it without keytwin.
import type { ProfileOptions, ProfileScriptOptions } from '../src/backend/profile.js';
import { withDuckDb } from '../src/duckdb/duckdb.js';
import { chosenEngine } from '../src/engines/options.js';
import { InputError } from '../src/errors/input-error.js';
import { checkOptions, refuseOptions, text } from '../src/options/options.js';
import { checkedSource } from './options.js';
import { bigQueryScript } from '../backends/bigquery/profile/script.js';
import { duckdbScript } from '../backends/duckdb/profile-script.js';
import { sparkScript } from '../backends/spark/profile/script.js';

const SCRIPTS = { duckdb: duckdbScript, spark: sparkScript, bigquery: bigQueryScript };

export async function profileScript(
  options: ProfileScriptOptions,
): Promise<{ sql: string; notices: string[] }> {
  const { schemaFile, ...rest } = options;
  checkOptions({ schemaFile: text.optional() }, { schemaFile });
  const name = chosenEngine(options);
  refuseOptions(options, ['secretFile'], 'is not for a script, which takes the secret when it runs');
  refuseOptions(options, ['overwrite'], 'is not for a script, which replaces nothing');
  refuseOptions(
    options,
    ['include', 'exclude', 'dryRun', 'maxBytesBilled', 'queries'],
    'is not for a script',
  );
  const hasOutput = (options.output ?? options.outputTable) !== undefined;
  // In BigQuery, a query's result is a table already.
  const asProfile: ProfileOptions = hasOutput || name !== 'bigquery' ? rest : { ...rest, dryRun: true };
  const { source, isBigQuery } = checkedSource(asProfile);
  if (isBigQuery && name !== 'bigquery')
    throw new InputError('a table in BigQuery is profiled there. Give --engine bigquery.');
  if (!options.keyCols?.length)
    throw new InputError('a script is for the keys of one table. Name them with --key-cols.');

  const { usage, statements, notices } = await withDuckDb(options, (duckdb) =>
    SCRIPTS[name](duckdb, source, options),
  );
  const head = [
    `Made by keytwin sql --engine ${name}. It writes a histogram: the number of rows for each tuple of hashed keys,`,
    "with the values of any kept columns, and one row that holds each column's name, type and coarse shape.",
    ...usage,
  ];
  return { sql: `${head.map((line) => `-- ${line}\n`).join('')}${statements.join(';\n\n')};\n`, notices };
}
