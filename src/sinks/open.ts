import { holdsFiles, systemAt } from '../backend/url.js';
import type { DuckDb } from '../duckdb/duckdb.js';
import { InputError } from '../errors/input-error.js';
import { refuseOptions } from '../options/options.js';
import type { TableName } from '../schema/types.js';
import type { Sink, SinkOptions, Written } from '../backend/sink.js';

const FILE_OPTIONS = [
  'outputPrefix',
  'format',
  'compression',
  'avroSchemaFile',
  'csvSchemaOrder',
  'spreadsheetSafe',
  'dialect',
];

async function openOne(
  duckdb: DuckDb,
  location: string,
  options: SinkOptions,
  tables: TableName[],
  inputs: string[],
): Promise<Sink> {
  const system = options.outputBqTable === undefined ? systemAt(location) : 'bigquery';
  if (system !== 'bigquery') refuseOptions(options, ['writeDisp'], 'is for BigQuery, and the output is not');
  if (options.format === 'delta') refuseOptions(options, ['spreadsheetSafe'], 'is for CSV and TSV');
  if (system !== 'file' || location === '-' || options.format === 'delta')
    refuseOptions(
      options,
      ['resume'],
      'is for plain files on a disk, and this output starts again by itself',
    );
  if (options.format === 'delta' && holdsFiles(system))
    return (await import('../../backends/delta/sink.js')).openDeltaSink(duckdb, options, tables);
  if (system === 'file')
    return (await import('../../backends/files/sink/sink.js')).openFileSink(duckdb, options, tables);
  if (system === 'storage')
    return (await import('../../backends/files/sink/bucket.js')).openBucketSink(
      duckdb,
      location,
      options,
      tables,
    );

  refuseOptions(options, FILE_OPTIONS, 'is for files, and the output is a database');
  if (system === 'bigquery')
    return (await import('../../backends/bigquery/sink/sink.js')).openBigQuerySink(
      duckdb,
      options,
      tables,
      inputs,
    );
  return system === 'postgres'
    ? (await import('../../backends/postgres/sink/sink.js')).openPostgresSink(
        duckdb,
        location,
        options,
        tables,
      )
    : (await import('../../backends/mysql/sink/sink.js')).openMysqlSink(duckdb, location, options, tables);
}

/** The same rows to files and then to a table. Each is whole or absent, and the second may fail alone. */
function both(files: Sink, table: Sink): Sink {
  return {
    get notices() {
      return [...files.notices, ...table.notices];
    },
    boundsOf: (name) => table.boundsOf?.(name),
    write: async (plans): Promise<Written[]> => [
      ...(await files.write(plans)),
      ...(await table.write(plans)),
    ],
    async close() {
      await Promise.all([files.close(), table.close()]);
    },
  };
}

/** The options with BigQuery's table under one name. */
export function withBqTable<Options extends SinkOptions>(
  options: Options,
  outputTable: string | undefined,
): Options {
  if (outputTable !== undefined) refuseOptions(options, ['outputBqTable'], 'conflicts with --output-table');
  return { ...options, outputBqTable: options.outputBqTable ?? outputTable };
}

/**
 * Checks the output before any row is made. A database's driver loads only if it is the output. `inputs` are
 * the BigQuery tables that the run reads, and so may not write.
 */
export async function openSink(
  duckdb: DuckDb,
  options: SinkOptions,
  tables: TableName[],
  inputs: string[],
): Promise<Sink> {
  const { output, outputPrefix, outputBqTable } = options;
  const location = output ?? outputPrefix;
  const isFiles = location !== undefined && holdsFiles(systemAt(location));
  if (
    (output !== undefined && outputPrefix !== undefined) ||
    (!isFiles && (location === undefined) === (outputBqTable === undefined))
  )
    throw new InputError(
      'name one output: -o with a folder, a file or a URL, or --output-prefix, or --output-bq-table.',
    );
  if (options.shard !== undefined && (!isFiles || location === '-' || outputBqTable !== undefined))
    throw new InputError(
      '--shard writes files that the parts share. Give a folder or a prefix, on a disk or in a bucket.',
    );
  if (location === undefined || outputBqTable === undefined)
    return openOne(duckdb, location ?? '', options, tables, inputs);

  const withoutFiles = {
    ...options,
    resume: undefined,
    ...Object.fromEntries(FILE_OPTIONS.map((name) => [name, undefined])),
  };
  const table = await openOne(duckdb, '', withoutFiles, tables, inputs);
  return both(
    await openOne(
      duckdb,
      location,
      { ...options, outputBqTable: undefined, writeDisp: undefined },
      tables,
      inputs,
    ),
    table,
  );
}
