// Groups a SQLite column and prints its values as the text that the shared database reader hashes.
import { setImmediate } from 'node:timers/promises';
import type { TallyRequest } from '../../../src/backend/table.js';
import { plainCsvLine } from '../../../src/duckdb/plain-csv.js';
import { InputError } from '../../../src/errors/input-error.js';
import type { Grouping } from '../../../src/readers/database.js';
import { identifier, iterateRows, valueOf, type Database } from '../client.js';

const CHUNK_CHARACTERS = 1 << 16;

export function groupingOf({ column, equality }: TallyRequest): Grouping {
  const { type, collation } = column;
  const name = identifier(column.name);
  const group = `${name} COLLATE BINARY`;
  const hex = String.raw`'\x' || lower(hex(${name}))`;
  const by = (print: string, rule = 'binary'): Grouping => ({ group, print, rule });
  if (type.kind === 'binary') return by(`CASE WHEN ${name} IS NOT NULL THEN ${hex} END`);
  if (type.kind === 'timestamp') return by(`replace(replace(${name}, 'T', ' '), 'Z', '+00')`);
  if (type.kind !== 'text') return by(name);

  // Text travels as bytes, because the driver would put one replacement character for any that are not valid.
  const asBytes = (text: string): string =>
    `CASE typeof(${name}) WHEN 'text' THEN CAST(${text} AS BLOB) WHEN 'blob' THEN ${hex} ELSE ${name} END`;
  if (equality === 'binary' || collation === undefined) return by(asBytes(name));
  // Like NOCASE, lower() folds only the letters of ASCII.
  return collation === 'RTRIM'
    ? by(asBytes(`rtrim(${name}, ' ')`), 'padded')
    : by(asBytes(`lower(${name})`), 'collation:NOCASE');
}

/** A query's rows as CSV, in which NULL is empty and everything else is quoted. */
export async function* csvOf(database: Database, table: string, query: string): AsyncGenerator<string> {
  const encoding = String(valueOf(database, 'PRAGMA encoding'));
  const decoder = new TextDecoder(encoding, { fatal: true, ignoreBOM: true });
  const decode = (bytes: Uint8Array): string => {
    try {
      return decoder.decode(bytes);
    } catch {
      throw new InputError(
        `${table} has text that is not valid ${encoding}. Mend those rows, or store the column as a BLOB.`,
      );
    }
  };
  const cell = (value: Uint8Array | string | number | bigint | null): string | null =>
    value instanceof Uint8Array ? decode(value) : value === null ? null : String(value);
  let chunk = '';
  for (const row of iterateRows(database, query)) {
    chunk += plainCsvLine(row.map(cell));
    if (chunk.length < CHUNK_CHARACTERS) continue;
    yield chunk;
    chunk = '';
    // The driver is synchronous, and a signal is handled only when the event loop turns.
    await setImmediate();
  }
  yield chunk;
}
