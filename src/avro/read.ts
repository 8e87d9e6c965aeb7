// Converts an Avro container file into a temporary Parquet file that DuckDB can query. The records are decoded with
// avsc and handed to DuckDB as lines of JSON.
import { createReadStream, createWriteStream } from 'node:fs';
import { rm, stat } from 'node:fs/promises';
import { buffer } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { inflateRaw } from 'node:zlib';
import {
  DuckDBDateValue,
  DuckDBDecimalValue,
  DuckDBTimestampNanosecondsValue,
  DuckDBTimestampValue,
  DuckDBTimeValue,
} from '@duckdb/node-api';
import avro from 'avsc';
import { uncompress } from 'snappyjs';
import { causeOf, isResourceError, type DuckDb } from '../duckdb/duckdb.js';
import { fileList, identifier, literal } from '../duckdb/quote.js';
import { toDuckdb } from '../duckdb/types.js';
import { InputError, messageOf } from '../errors/input-error.js';
import { withoutValues } from '../errors/without-values.js';
import { isNested, TEXT, type ColumnType, type KindWith } from '../schema/types.js';
import { parseAvroSchema, withoutDefaults, type AvroSchema, type AvroType } from './schema.js';

type Done = (error: unknown, data?: Buffer) => void;

const CODECS = {
  null: (data: Buffer, done: Done) => done(null, data),
  deflate: inflateRaw,
  snappy(data: Buffer, done: Done) {
    try {
      // A checksum follows the data.
      done(null, uncompress(data.subarray(0, -4)));
    } catch (error) {
      done(error);
    }
  },
};

function clockText({ type, logical = '' }: AvroType, value: bigint): string {
  if (logical === 'local-timestamp-nanos') return new DuckDBTimestampNanosecondsValue(value).toString();
  const micros = logical.endsWith('millis')
    ? value * 1000n
    : logical.endsWith('nanos')
      ? value / 1000n
      : value;
  return new (type.kind === 'time' ? DuckDBTimeValue : DuckDBTimestampValue)(micros).toString();
}

/**
 * Converts a decoded value into JSON that DuckDB casts to its type. Numbers become text, so that no digit is lost.
 */
function toJson(avroType: AvroType, value: unknown): unknown {
  const { type, base, inner = avroType, fields = [] } = avroType;
  if (value === null || typeof value === 'boolean' || base === 'string' || base === 'enum') return value;
  const members = value as Record<string, unknown>;
  switch (type.kind) {
    case 'list':
      return (value as unknown[]).map((item) => toJson(inner, item));
    case 'map':
      return Object.fromEntries(Object.entries(members).map(([key, item]) => [key, toJson(inner, item)]));
    case 'struct':
      return Object.fromEntries(
        fields.map((field) => [field.sourceName, toJson(field, members[field.name])]),
      );
    case 'binary':
      return (value as Buffer).toString('hex').replace(/../g, '\\x$&');
    case 'decimal': {
      const bytes = value as Buffer;
      const units = BigInt.asIntN(8 * bytes.length, BigInt(`0x0${bytes.toString('hex')}`));
      const text = new DuckDBDecimalValue(units, type.precision ?? 38, type.scale ?? 0).toString();
      return text.replace(/^(-?)\./, '$10.').replace(/(\.\d*[1-9])0+$|\.0+$/, '$1');
    }
    case 'date':
      return new DuckDBDateValue(value as number).toString();
    case 'time':
    case 'timestamp':
      return clockText(avroType, BigInt(value as bigint | number));
    default:
      type.kind satisfies 'boolean' | 'float' | 'uuid' | 'interval' | KindWith<'integral' | 'textual'>;
      return (value as number | bigint).toString();
  }
}

/**
 * Returns the type in which DuckDB holds a field. A decimal wider than DuckDB's 38 digits stays canonical text, which
 * has the same hash as the number.
 */
function heldType(type: ColumnType): ColumnType {
  return (type.kind === 'decimal' && (type.precision ?? 0) > 38) || type.kind === 'json' ? TEXT : type;
}

/** Copies an Avro container file into a Parquet file in the scratch folder. */
export async function avroToParquet(duckdb: DuckDb, name: string): Promise<string> {
  const [lines, path] = [duckdb.freshPath('jsonl'), duckdb.freshPath('parquet')];
  let schema: AvroSchema | undefined;
  const decoder = new avro.streams.BlockDecoder({
    codecs: CODECS,
    parseHook: (given: unknown) =>
      (schema = parseAvroSchema(withoutDefaults(given), `the schema in ${name}`)).codec,
  });
  let sync: Buffer | undefined;
  decoder.on('metadata', (_type: unknown, _codec: unknown, header: { sync: Buffer }) => (sync = header.sync));
  async function* asLines(records: AsyncIterable<Record<string, unknown>>): AsyncGenerator<string> {
    let text = '';
    for await (const record of records) {
      text += `${JSON.stringify(schema?.fields.map((field) => toJson(field, record[field.name])))}\n`;
      if (text.length < 1 << 16) continue;
      yield text;
      text = '';
    }
    yield text;
  }
  try {
    await pipeline(createReadStream(name), decoder, asLines, createWriteStream(lines));
    // avsc silently ignores a truncated last block, so the file is checked to end with its sync marker.
    const end = await buffer(createReadStream(name, { start: Math.max(0, (await stat(name)).size - 16) }));
    if (schema === undefined || !sync?.equals(end)) throw new Error('it is cut short');
  } catch (error) {
    if (error instanceof InputError || isResourceError(error)) throw error;
    throw new InputError(
      `cannot read the Avro file ${name}: ${withoutValues(messageOf(error))}. Export it again, with deflate or snappy.`,
    );
  }
  const columns = schema.fields.map(({ sourceName, type }, index) => {
    const held = toDuckdb(heldType(type));
    const value = isNested(type) ? `json -> ${index}` : `json ->> ${index}`;
    return `CAST((${value}) AS ${held}) AS ${identifier(sourceName)}`;
  });
  await duckdb
    .run(
      `COPY (SELECT ${columns.join(', ')} FROM read_ndjson_objects(${fileList([lines])})) TO ${literal(path)} (FORMAT parquet)`,
    )
    .catch((error: unknown) => {
      if (isResourceError(error)) throw error;
      throw new InputError(
        `cannot read the Avro file ${name}: ${withoutValues(causeOf(error))}. Export it as Parquet.`,
      );
    });
  await rm(lines);
  return path;
}
