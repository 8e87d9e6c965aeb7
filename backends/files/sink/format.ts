// Chooses the format and the compression of output files from the options and the file's name, and refuses those that
// contradict each other.
import type { AvroSchema } from '../../../src/avro/schema.js';
import { formatNamed, type Format } from '../../../src/disk/formats.js';
import { InputError } from '../../../src/errors/input-error.js';
import { refuseOptions } from '../../../src/options/options.js';
import type { SinkOptions } from '../../../src/backend/sink.js';

type Compression = NonNullable<SinkOptions['compression']>;

export interface FileFormat {
  format: Format;
  compression: Compression;
  extension: string;
  avroSchema?: AvroSchema;
  /** The columns to write, in this order and with no header. */
  csvOrder?: string[];
  isSpreadsheetSafe?: boolean;
}

/**
 * The codecs of the formats that compress their own blocks, with the default first. Other formats can only be gzipped
 * whole.
 */
const INTERNAL_CODECS: Partial<Record<Format, Compression[]>> = {
  parquet: ['snappy', 'none', 'gzip', 'zstd', 'lz4'],
  avro: ['deflate', 'none'],
};

function chosenFormat(options: SinkOptions, fileName: string | undefined): Format {
  if (options.format === 'delta') throw new Error('a Delta table has a sink of its own');
  const named = fileName === undefined ? undefined : formatNamed(fileName);
  const stated = options.format ?? named;
  const votes: [by: string, format: Format | undefined][] = [
    [`--format ${options.format}`, options.format],
    [`the name ${fileName}`, named],
    ['--avro-schema-file', options.avroSchemaFile === undefined ? undefined : 'avro'],
    ['--csv-schema-order', options.csvSchemaOrder && (stated === 'tsv' ? 'tsv' : 'csv')],
  ];
  const [first, ...others] = votes.filter(([, format]) => format !== undefined);
  const against = others.find(([, format]) => format !== first?.[1]);
  if (against)
    throw new InputError(
      `${first?.[0]} does not fit ${against[0]}. A run writes one format: change one of them.`,
    );
  if (fileName !== undefined && !first) {
    throw new InputError(
      `${fileName} does not show a format. End it in .parquet, .avro, .csv, .tsv or .jsonl, or in / for a folder, or give --format.`,
    );
  }
  return first?.[1] ?? (options.output === '-' ? 'csv' : 'parquet');
}

/** `fileName` is the name of the output, if that is a single file. */
export async function fileFormat(options: SinkOptions, fileName: string | undefined): Promise<FileFormat> {
  const format = chosenFormat(options, fileName);
  if (format !== 'csv' && format !== 'tsv') refuseOptions(options, ['spreadsheetSafe'], 'is for CSV and TSV');
  const isGz = /\.gz$/i.test(fileName ?? '');
  const codecs = INTERNAL_CODECS[format];
  if (codecs && isGz)
    throw new InputError(`${format} is compressed inside. Drop the .gz, and give --compression.`);
  const allowed = codecs ?? (['none', 'gzip'] as const);
  const { compression = isGz ? 'gzip' : (allowed[0] ?? 'none'), avroSchemaFile } = options;
  if (!(allowed as readonly string[]).includes(compression))
    throw new InputError(
      `--compression ${compression} is not for ${format}. Choose from ${allowed.join(', ')}.`,
    );
  const isGzipped = !codecs && compression === 'gzip';
  if (fileName !== undefined && isGz !== isGzipped) {
    throw new InputError(
      `--compression ${compression} does not fit the name ${fileName}. A gzipped file, and no other, ends in .gz.`,
    );
  }
  return {
    format,
    compression,
    extension: isGzipped ? `${format}.gz` : format,
    csvOrder: options.csvSchemaOrder,
    isSpreadsheetSafe: options.spreadsheetSafe,
    avroSchema:
      avroSchemaFile === undefined
        ? undefined
        : await (await import('./avro.js')).readAvroSchema(avroSchemaFile, options),
  };
}
