// Writes rows from DuckDB into an Avro container file: it converts each value for avsc, packs the records into blocks
// that BigQuery can load, and compresses them.
import { createHash } from 'node:crypto';
import { open } from 'node:fs/promises';
import { promisify } from 'node:util';
import { deflateRaw } from 'node:zlib';
import type {
  DuckDBBlobValue,
  DuckDBDateValue,
  DuckDBDecimalValue,
  DuckDBListValue,
  DuckDBMapValue,
  DuckDBStructValue,
  DuckDBTimestampNanosecondsValue,
  DuckDBTimeValue,
  DuckDBValue,
} from '@duckdb/node-api';
import avro from 'avsc';
import { InputError } from '../errors/input-error.js';
import { quoted } from '../errors/wording.js';
import type { KindWith } from '../schema/types.js';
import type { AvroField, AvroSchema, AvroType } from './schema.js';

type Convert = (value: never) => unknown;

/** Encodes an integer in big-endian two's complement, in `size` bytes or else in as few as possible. */
function signedBytes(value: bigint, size?: number): Buffer {
  const small = Number(value);
  if (size === undefined && (small | 0) === small) {
    const bytes = Buffer.allocUnsafe(((32 - Math.clz32(small < 0 ? ~small : small)) >> 3) + 1);
    bytes.writeIntBE(small, 0, bytes.length);
    return bytes;
  }
  const length = size ?? ((value < 0n ? ~value : value).toString(2).length >> 3) + 1;
  const digits = BigInt.asUintN(8 * length, value).toString(16);
  return Buffer.from(digits.padStart(2 * length, '0'), 'hex');
}

function clockConverter({ type, base, logical = '' }: AvroType): Convert {
  if (base === 'string') return (value: DuckDBTimeValue) => value.toString().replace(' ', 'T');
  if (logical.endsWith('nanos')) {
    return type.kind === 'timestamp' && type.zoned
      ? ({ micros }: DuckDBTimeValue) => micros * 1000n
      : ({ nanos }: DuckDBTimestampNanosecondsValue) => nanos;
  }
  const unit = logical.endsWith('millis') ? 1000n : 1n;
  return ({ micros }: DuckDBTimeValue) => (base === 'int' ? Number(micros / unit) : micros / unit);
}

/** Returns the conversion from DuckDB's value to the one that avsc writes, or undefined if they are the same. */
function converterFor(avroType: AvroType): Convert | undefined {
  const { type, size, inner, fields = [] } = avroType;
  const item = inner && nullSafe(inner);
  switch (type.kind) {
    case 'decimal':
      return ({ value, scale }: DuckDBDecimalValue) =>
        signedBytes(scale === type.scale ? value : value * 10n ** BigInt((type.scale ?? 0) - scale), size);
    case 'binary':
      return ({ bytes }: DuckDBBlobValue) => Buffer.from(bytes);
    case 'uuid':
      return String;
    case 'date':
      return ({ days }: DuckDBDateValue) => days;
    case 'time':
    case 'timestamp':
      return clockConverter(avroType);
    case 'list':
      return ({ items }: DuckDBListValue) => items.map((value) => item?.(value));
    case 'map':
      return ({ entries }: DuckDBMapValue) =>
        Object.fromEntries(entries.map(({ key, value }) => [key as string, item?.(value)]));
    case 'struct': {
      const record = recordConverter(fields);
      return ({ entries }: DuckDBStructValue) =>
        record(fields.map(({ sourceName }) => entries[sourceName] ?? null));
    }
    default:
      type.kind satisfies 'boolean' | 'float' | 'interval' | KindWith<'integral' | 'textual'>;
      return undefined;
  }
}

function nullSafe(type: AvroType): (value: DuckDBValue) => unknown {
  const convert = converterFor(type);
  return convert ? (value) => (value === null ? null : convert(value as never)) : (value) => value;
}

function recordConverter(fields: AvroField[]): (values: DuckDBValue[]) => object {
  const converters = fields.map((field, index) => ({ name: field.name, index, convert: nullSafe(field) }));
  return (values) => {
    const record: Record<string, unknown> = {};
    for (const { name, index, convert } of converters) record[name] = convert(values[index] ?? null);
    return record;
  };
}

const COUNT = avro.Type.forSchema('long');
const METADATA = avro.Type.forSchema({ type: 'map', values: 'string' });
const deflate = promisify(deflateRaw);

/** BigQuery loads blocks of up to 16 MB, and deflating random bytes makes them a little larger. */
const MOST_BLOCK_BYTES = 15e6;

/** Encodes as many of the first records as fit in a block. A record that is too large gets a block of its own. */
function encodeBlock({ codec }: AvroSchema, records: object[]): { count: number; block: Buffer } {
  let [block, end, count] = [Buffer.allocUnsafe(1 << 18), 0, 0];
  for (const record of records) {
    try {
      let next = codec.encode(record, block, end);
      if (next < 0) {
        block = Buffer.concat([block.subarray(0, end)], 2 * (block.length - next));
        next = codec.encode(record, block, end);
      }
      if (next > MOST_BLOCK_BYTES && count > 0) break;
      end = next;
      count++;
    } catch (error) {
      let field: string | undefined;
      codec.isValid(record, { errorHook: (path: string[]) => (field ??= path.join('.')) });
      throw field === undefined
        ? error
        : new InputError(
            `${quoted(field)} has a value that its type in the Avro schema does not allow. Change that type.`,
          );
    }
  }
  return { count, block: block.subarray(0, end) };
}

/**
 * Writes a container file. `produce` hands over rows with a value for each of `fields`. The container is written by
 * hand, because avsc's own would drop the logical types from the header.
 */
export async function writeAvro(
  path: string,
  { schema, fields, isDeflated }: { schema: AvroSchema; fields: AvroField[]; isDeflated: boolean },
  produce: (consume: (rows: DuckDBValue[][]) => Promise<void>) => Promise<void>,
): Promise<void> {
  // The sync marker is usually random. Here it comes from the schema, so that the same rows give the same bytes.
  const sync = createHash('sha256').update(schema.json).digest().subarray(0, 16);
  const metadata = METADATA.toBuffer({
    'avro.schema': schema.json,
    'avro.codec': isDeflated ? 'deflate' : 'null',
  });
  const toRecord = recordConverter(fields);
  const file = await open(path, 'w');
  async function append(count: number, block: Buffer): Promise<void> {
    const data = isDeflated ? await deflate(block, { level: 1, chunkSize: 1 << 20 }) : block;
    await file.appendFile(Buffer.concat([COUNT.toBuffer(count), COUNT.toBuffer(data.length), data, sync]));
  }
  // One block is compressed and written while the next is encoded.
  let pending = file.appendFile(Buffer.concat([Buffer.from('Obj\u0001'), metadata, sync]));
  try {
    await produce(async (rows) => {
      const records = rows.map(toRecord);
      while (records.length > 0) {
        const { count, block } = encodeBlock(schema, records);
        records.splice(0, count);
        await pending;
        pending = append(count, block);
        pending.catch(() => undefined);
      }
    });
    await pending;
  } finally {
    await file.close();
  }
}
