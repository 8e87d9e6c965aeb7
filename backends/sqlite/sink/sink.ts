// The sink that writes a twin as a SQLite file. A new file is made in a staging folder and moved into place. A file
// that exists is changed in one transaction, in which its empty tables are filled and earlier twins are replaced.
import { realpath } from 'node:fs/promises';
import { basename, dirname, join, resolve } from 'node:path';
import type { Sink, SinkRequest } from '../../../src/backend/sink.js';
import { statIfAny } from '../../../src/disk/paths.js';
import { Staging } from '../../../src/disk/staging.js';
import { InputError } from '../../../src/errors/input-error.js';
import { quoted } from '../../../src/errors/wording.js';
import { refuseOptions } from '../../../src/options/options.js';
import { findName, firstRepeat } from '../../../src/schema/columns.js';
import { boundsFrom } from '../../../src/readers/catalog-sql.js';
import { fullName } from '../../../src/schema/types.js';
import { writtenWithoutFiles } from '../../../src/sinks/database.js';
import type { ExistingTable } from '../../../src/sinks/schema/existing.js';
import { approveReplacement } from '../../../src/sinks/schema/mark.js';
import { connect, disconnect, identifier, sqliteError, valueOf, type Database } from '../client.js';
import { listRelations, readDefinition } from '../reader/catalog.js';
import { markIn } from './ddl.js';
import { loadTables } from './load.js';

/** The path with its symbolic links resolved, also where its last parts do not exist yet. */
async function realPathOf(path: string): Promise<string> {
  return (await statIfAny(path)) ? realpath(path) : join(await realPathOf(dirname(path)), basename(path));
}

/** Drops the earlier twins that may be replaced, and returns the user's empty tables. Fails if any other is in the way. */
async function clearWay(
  database: Database,
  file: string,
  { tables, options }: SinkRequest,
  notices: string[],
): Promise<Map<string, ExistingTable>> {
  const relations = listRelations(database);
  const names = relations.map(({ name }) => name);
  const existing = new Map<string, ExistingTable>();
  for (const name of tables.map(fullName)) {
    const found = findName(name, names);
    const relation = relations.find((one) => one.name === found);
    if (!relation) continue;
    if (relation.type !== 'table')
      throw new InputError(
        `${quoted(name)} exists already, and is not an ordinary table. Load into a new file.`,
      );
    const rows = Number(valueOf(database, `SELECT count(*) FROM ${identifier(name)}`));
    const occupant = { name, identity: [file, name], comment: markIn(relation.sql), isEmpty: rows === 0 };
    const replacing = await approveReplacement(
      { ...occupant, contents: () => Promise.resolve({ rows }) },
      options.overwrite,
      'load',
    );
    if (replacing) {
      notices.push(...replacing);
      database.exec(`DROP TABLE ${identifier(name)}`);
      continue;
    }
    const { columns, structure } = readDefinition(database, relation, names);
    const bounds = boundsFrom(
      'sqlite',
      columns,
      structure.checks.map(({ sql }) => sql),
    );
    existing.set(name, { columns, bounds, isTwin: false, parents: [] });
  }
  return existing;
}

export async function openSqliteSink(request: SinkRequest): Promise<Sink> {
  const { duckdb, location, options, tables } = request;
  refuseOptions(options, ['shards'], 'is for several files or loads, and a SQLite twin is one file');
  const twice = firstRepeat(tables.map((table) => fullName(table).toLowerCase()));
  if (twice !== undefined)
    throw new InputError(
      `two tables are named ${quoted(twice)} but for their case, which SQLite cannot keep apart. Write a folder of files.`,
    );
  const file = await realPathOf(resolve(location));
  const staging = (await statIfAny(location))
    ? undefined
    : await Staging.open(dirname(location), duckdb.janitor);
  const fail = (error: unknown): never => {
    throw sqliteError(error, `write to ${location}`);
  };
  let database: Database | undefined;
  const close = (): Promise<void> => {
    disconnect(database);
    return Promise.resolve();
  };
  try {
    const opened = (database = connect(staging?.path(basename(location)) ?? location, false));
    opened.exec('BEGIN IMMEDIATE');
    const notices: string[] = [];
    const existing = await clearWay(opened, file, request, notices);
    return {
      notices,
      boundsOf: (table) => existing.get(fullName(table))?.bounds,
      async write(plans) {
        try {
          notices.push(...(await loadTables({ duckdb, database: opened, file, existing }, plans)));
          opened.exec('COMMIT');
        } catch (error) {
          fail(error);
        }
        await close();
        await staging?.publish([basename(location)], []);
        return writtenWithoutFiles(plans).map((written) => ({ ...written, files: [location] }));
      },
      close,
    };
  } catch (error) {
    await close();
    return fail(error);
  }
}
