// Opens SQLite files, quotes names and text, and turns the driver's errors into ones that say what to do.
import { DatabaseSync, type DatabaseSyncInstance } from '@photostructure/sqlite';
import { InputError, messageOf } from '../../src/errors/input-error.js';
import { enclose } from '../../src/sql/lexer.js';

export type Database = DatabaseSyncInstance;

/** How long to wait for another program's lock on the file. */
const LOCK_TIMEOUT_MS = 5000;

/** Old schemas have strings in double quotes, which the sqlite3 library accepts by default and this driver does not. */
export const CONNECTION_OPTIONS = {
  timeout: LOCK_TIMEOUT_MS,
  enableForeignKeyConstraints: false,
  enableDoubleQuotedStringLiterals: true,
};

export const identifier = (name: string): string => enclose(name, '"');
export const literal = (text: string): string => enclose(text, "'");

export function connect(path: string, readOnly: boolean): Database {
  return new DatabaseSync(path, { ...CONNECTION_OPTIONS, readOnly });
}

/** Ends any transaction first, since SQLite keeps a closed connection's locks until its statements are collected. */
export function disconnect(database: Database | undefined): void {
  if (!database?.isOpen) return;
  if (database.isTransaction) database.exec('ROLLBACK');
  database.close();
}

/** The driver's iterator does not keep its statement alive, and crashes the process if that is collected. */
const iterated = new Set<object>();

/** A query's rows one by one, as arrays, with integers as bigints. */
export function* iterateRows(
  database: Database,
  query: string,
): Generator<(Uint8Array | string | number | bigint | null)[]> {
  const statement = database.prepare(query);
  statement.setReadBigInts(true);
  statement.setReturnArrays(true);
  iterated.add(statement);
  try {
    yield* statement.iterate() as Iterable<never>;
  } finally {
    iterated.delete(statement);
  }
}

export function rowsOf<Row>(database: Database, query: string): Row[] {
  return database.prepare(query).all() as Row[];
}

/** The first value of a query's first row, or undefined if it has no rows. */
export function valueOf(database: Database, query: string): unknown {
  return Object.values((database.prepare(query).get() ?? {}) as object)[0];
}

/** SQLite's primary result codes: https://www.sqlite.org/rescode.html. */
const RESULT = {
  error: 1,
  busy: 5,
  readOnly: 8,
  corrupt: 11,
  cannotOpen: 14,
  constraint: 19,
  mismatch: 20,
  notDatabase: 26,
};

const REMEDIES: Record<number, string> = {
  [RESULT.error]: 'Check the SQL, and that it needs no extension, function or collation of the application',
  [RESULT.busy]: 'Wait until the other program has ended its transaction',
  [RESULT.readOnly]: "Check the file's and its folder's permissions, or work on a copy",
  [RESULT.corrupt]: 'Restore the file, or rebuild it with the .recover command of sqlite3',
  [RESULT.cannotOpen]: 'Check the path and its permissions',
  [RESULT.constraint]: 'Load into a new file, or remove that constraint',
  [RESULT.mismatch]: 'Load into a new file',
  [RESULT.notDatabase]: 'Give a whole SQLite file that is not encrypted',
};

function resultOf(error: unknown): number {
  // The low byte of an extended result code is the primary one.
  return error instanceof Error && 'errcode' in error ? Number(error.errcode) & 0xff : 0;
}

/** Whether SQLite refused a statement for what it asks, and not for the state of the file or the disk. */
export function isRefusal(error: unknown): boolean {
  return [RESULT.error, RESULT.constraint].includes(resultOf(error));
}

/** SQLite's errors name columns and constraints. Only those about a JSON path quote a value, which may be a row's. */
export function reasonOf(message: string): string {
  return message.replace(/(JSON path)\b.*/s, '$1');
}

/** `action` completes "cannot …". An error that the user cannot mend, such as a full disk, stays as it is. */
export function sqliteError(error: unknown, action: string): unknown {
  const remedy = REMEDIES[resultOf(error)];
  return remedy === undefined
    ? error
    : new InputError(`cannot ${action}: ${reasonOf(messageOf(error))}. ${remedy}.`);
}
