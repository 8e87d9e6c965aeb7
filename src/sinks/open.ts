// Opens the sink or the stream sink that a command's options name. It finds the backend of the output in the
// registry, refuses the options that this backend does not take, and lets the backend do the rest.
import type { Backend } from '../backend/backend.js';
import { allBackends, backendAt, schemesOf } from '../backend/lookup.js';
import type { OutputOption, Sink, SinkOptions, SinkRequest } from '../backend/sink.js';
import type { StreamIdentity, StreamSink, StreamSinkOptions } from '../backend/stream-sink.js';
import type { DuckDb } from '../duckdb/duckdb.js';
import { InputError } from '../errors/input-error.js';
import { refuseOptions } from '../options/options.js';
import type { TableName } from '../schema/types.js';

export const FORMAT_OPTIONS = [
  'format',
  'compression',
  'avroSchemaFile',
  'csvSchemaOrder',
  'spreadsheetSafe',
];
const FILE_OPTIONS = [...FORMAT_OPTIONS, 'outputPrefix', 'dialect'];

/** The options that only a few outputs take, and why the others refuse them. */
const REFUSALS = {
  writeDisp: 'is for BigQuery, and the output is not',
  keyColumn: 'is for Kafka, and the output is not',
  resume: 'is for plain files on a disk, and this output starts again by itself',
};

/** Returns the backend that writes to a location of `host`, which is another if `--format` names a table format. */
function writerFor(host: Backend, options: SinkOptions): Backend {
  const format = host.writesFiles ? options.format : undefined;
  const backend = allBackends().find(({ tableFormat }) => format && tableFormat === format) ?? host;
  const isRefused = (name: string): boolean => !backend.outputOptions?.includes(name as OutputOption);
  for (const [name, why] of Object.entries(REFUSALS))
    if (isRefused(name)) refuseOptions(options, [name], why);
  if (!host.writesFiles)
    refuseOptions(options, FILE_OPTIONS.filter(isRefused), `is for files, and the output is ${host.label}`);
  return backend;
}

function openAt(host: Backend | undefined, request: SinkRequest): Promise<Sink> {
  const sink = host && writerFor(host, request.options).openSink?.(request);
  if (!sink) throw new Error('the backend of the output has no sink');
  return sink;
}

/** Writes the same rows to files and then to a table. Each is whole or absent, and the table may fail alone. */
function bothSinks(files: Sink, table: Sink): Sink {
  return {
    get notices() {
      return [...files.notices, ...table.notices];
    },
    boundsOf: (name) => table.boundsOf?.(name),
    write: async (plans) => [...(await files.write(plans)), ...(await table.write(plans))],
    async close() {
      await Promise.all([files.close(), table.close()]);
    },
  };
}

/** Returns the options with `--output-table` taken as `--output-bq-table`. */
export function withBqTable<Options extends SinkOptions>(
  options: Options,
  outputTable: string | undefined,
): Options {
  if (outputTable !== undefined) refuseOptions(options, ['outputBqTable'], 'conflicts with --output-table');
  return { ...options, outputBqTable: options.outputBqTable ?? outputTable };
}

/** Checks the output before any row is made. `inputs` are the tables that the run reads, and so may not write. */
export async function openSink(
  duckdb: DuckDb,
  options: SinkOptions,
  tables: TableName[],
  inputs: string[],
): Promise<Sink> {
  const { output, outputPrefix, outputBqTable } = options;
  const location = output ?? outputPrefix;
  const host = location === undefined ? undefined : backendAt(location, (backend) => 'openSink' in backend);
  if (
    (output !== undefined && outputPrefix !== undefined) ||
    (!host?.writesFiles && (location === undefined) === (outputBqTable === undefined))
  )
    throw new InputError(
      'name one output: -o with a folder, a file or a URL, or --output-prefix, or --output-bq-table.',
    );
  if (options.shard !== undefined && (!host?.writesFiles || location === '-' || outputBqTable !== undefined))
    throw new InputError(
      '--shard writes files that the parts share. Give a folder or a prefix, on a disk or in a bucket.',
    );
  const request = { duckdb, location: location ?? '', options, tables, inputs };
  if (outputBqTable === undefined) return openAt(host, request);
  const warehouse = allBackends().find(({ outputOptions }) => outputOptions?.includes('outputBqTable'));
  if (!host) return openAt(warehouse, request);

  const without = (names: string[]): SinkOptions =>
    Object.fromEntries(Object.entries(options).filter(([name]) => !names.includes(name)));
  const tableOptions = without([...FILE_OPTIONS, 'resume']);
  const table = await openAt(warehouse, { ...request, location: '', options: tableOptions });
  const files = await openAt(host, { ...request, options: without(['outputBqTable', 'writeDisp']) });
  return bothSinks(files, table);
}

/** Checks a stream's output before any row is made. */
export async function openStreamSink(
  duckdb: DuckDb,
  location: string,
  options: StreamSinkOptions,
  tables: TableName[],
  stream: StreamIdentity,
): Promise<StreamSink> {
  const takesStreams = (backend: Backend): boolean => 'openStreamSink' in backend;
  let host: Backend | undefined;
  try {
    host = backendAt(location, takesStreams);
  } catch {
    // The message below also names standard output, which the lookup's own does not.
  }
  const sink = await (host &&
    writerFor(host, options).openStreamSink?.({ duckdb, location, options, tables, stream }));
  if (sink) return sink;
  throw new InputError(`a stream goes to standard output, a folder, or a ${schemesOf(takesStreams)} URL.`);
}
