import { systemAt } from '../backend/url.js';
import type { DuckDb } from '../duckdb/duckdb.js';
import { InputError } from '../errors/input-error.js';
import { refuseOptions } from '../options/options.js';
import type { TableName } from '../schema/types.js';
import type { StreamSink, StreamSinkOptions, StreamIdentity } from '../backend/stream-sink.js';

export const FORMAT_OPTIONS = [
  'format',
  'compression',
  'avroSchemaFile',
  'csvSchemaOrder',
  'spreadsheetSafe',
];

/** Checks a stream's output before any row is made. A client loads only if it is the output. */
export async function openStreamSink(
  duckdb: DuckDb,
  output: string,
  options: StreamSinkOptions,
  tables: TableName[],
  writer: StreamIdentity,
): Promise<StreamSink> {
  if (/^kafka:\/\//i.test(output))
    return (await import('../../backends/kafka/sink.js')).openKafkaStreamSink(output, options);
  refuseOptions(options, ['keyColumn'], 'is for Kafka, and the output is not');
  if (/^(?!postgres|mysql|mariadb)[a-z][\w+:-]+:\/\//i.test(output))
    throw new InputError(
      'a stream goes to standard output, a folder, or a postgres://, mysql:// or kafka:// URL.',
    );
  const system = systemAt(output);
  if (system === 'file') {
    if (options.format === 'delta')
      return (await import('../../backends/delta/sink.js')).openDeltaStreamSink(
        duckdb,
        output,
        options,
        tables,
        writer,
      );
    return output === '-'
      ? (await import('../../backends/files/sink/standard-output-stream.js')).openStandardOutput(
          options,
          tables,
        )
      : (await import('../../backends/files/sink/stream.js')).openFileStreamSink(
          duckdb,
          output,
          options,
          tables,
          writer,
        );
  }
  refuseOptions(options, FORMAT_OPTIONS, 'is for files, and the output is a database');
  const database =
    system === 'postgres'
      ? await (
          await import('../../backends/postgres/sink/stream.js')
        ).postgresDatabase(duckdb, output, options, tables)
      : await (
          await import('../../backends/mysql/sink/stream.js')
        ).mysqlDatabase(duckdb, output, options, tables);
  return (await import('./database-stream.js')).openDatabaseStreamSink(database, writer);
}
