// The stream sink that prints batches to standard output as JSON Lines, CSV or TSV, with one header for the whole
// stream.
import { identifier, literal } from '../../../src/duckdb/quote.js';
import { InputError } from '../../../src/errors/input-error.js';
import { fullName, type TableName } from '../../../src/schema/types.js';
import type { StreamSink, StreamSinkOptions, StreamDestination } from '../../../src/backend/stream-sink.js';
import { fileEncoding } from './encoding.js';
import { fileFormat } from './format.js';
import { printFile } from './print.js';

/** The field that names each row's table, when a stream has several. */
const TABLE_FIELD = '_table';

export async function openStandardOutput(
  options: StreamSinkOptions,
  tables: TableName[],
): Promise<StreamSink> {
  const format = await fileFormat(
    { ...options, output: '-', format: options.format ?? (options.csvSchemaOrder ? 'csv' : 'jsonl') },
    undefined,
  );
  if (!['jsonl', 'csv', 'tsv'].includes(format.format))
    throw new InputError(`a stream of ${format.format} needs a folder. Give -o, or --format jsonl or csv.`);
  if (tables.length > 1 && format.format !== 'jsonl')
    throw new InputError(
      `${format.format.toUpperCase()} on standard output takes one table, and there are ${tables.length}. Name one, or give --format jsonl.`,
    );
  const notices: string[] = [];
  return {
    notices,
    isSeamless: true,
    async start(plans) {
      const destinations: StreamDestination[] = [];
      for (const plan of plans) {
        const encoding = await fileEncoding(plan, format, notices, true);
        if (plans.length > 1 && plan.columns.some(({ name }) => name.toLowerCase() === TABLE_FIELD))
          throw new InputError(
            `${fullName(plan)} has a column ${TABLE_FIELD}, which names each row's table here. Write files.`,
          );
        const tag = plans.length > 1 ? [`${literal(fullName(plan))} AS ${identifier(TABLE_FIELD)}`] : [];
        destinations.push({
          encoding: { ...encoding, select: (columns) => [...tag, ...encoding.select(columns)] },
          label: 'standard output',
        });
      }
      return destinations;
    },
    async commit(_, files) {
      for (const { path } of files) await printFile(path);
    },
    close: () => Promise.resolve(),
  };
}
