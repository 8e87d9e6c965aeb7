// The entry point for reading the schema of the tables to generate, from a file, DDL text or a database's catalog. It
// picks the requested tables, drops foreign keys to tables that are absent, and adds each column's bounds.
import { cloudOptions, type CloudOptions } from '../../src/options/cloud.js';
import { pickTables, type TableFilter } from '../../src/options/picking.js';
import type { DuckDb } from '../../src/duckdb/duckdb.js';
import { InputError } from '../../src/errors/input-error.js';
import { quoted, suggestion } from '../../src/errors/wording.js';
import { names, refuseOptions, text } from '../../src/options/options.js';
import { findName } from '../../src/schema/columns.js';
import { fullName } from '../../src/schema/types.js';
import { withBounds } from './bounds.js';
import { readSchemaAt, readSchemaText } from './file.js';
import type { FoundSchemas, SchemaTable, UnboundedTable } from '../../src/schema/table-schema.js';
import { backendNamed, hasCatalog, namesFiles, readerAt, schemesOf } from '../../src/backend/lookup.js';
import { openDatabase } from '../../src/readers/source.js';
import { readDatabase } from './database.js';

/** Where a schema comes from: exactly one of the first four. */
export interface SchemaOptions extends CloudOptions, TableFilter {
  /** A path or `gs://` URL of a BigQuery JSON schema, an Avro schema, CREATE TABLE statements or a list of columns. */
  schemaFile?: string;
  /** A list of columns such as `a string, b array<int>`, or CREATE TABLE statements. */
  ddl?: string;
  /** A BigQuery table whose schema to use. */
  inputTable?: string;
  /** A `postgres://` or `mysql://` database, or a `bq://` table or dataset. Only its catalog is read. */
  schemaFrom?: string;
  /** The name to give a schema's only table, or the one to pick among several. */
  table?: string;
}

export const schemaOptions = {
  ...cloudOptions,
  schemaFile: text.optional(),
  ddl: text.optional(),
  inputTable: text.optional(),
  schemaFrom: text.optional(),
  table: text.optional(),
  include: names.optional(),
  exclude: names.optional(),
};

interface Schema {
  tables: SchemaTable[];
  notices: string[];
  /** The BigQuery tables whose schemas were read. */
  tablesRead: string[];
  /** Whether it is an Avro schema that Avro output can be written with as it stands. */
  isAvro: boolean;
}

/** Renames a schema's only table. Any foreign key that it still has refers to the table itself. */
function renameTable(one: UnboundedTable, table: string): UnboundedTable {
  const { foreignKeys } = one.structure;
  return {
    ...one,
    table,
    schema: undefined,
    structure: { ...one.structure, foreignKeys: foreignKeys.map((key) => ({ ...key, parent: { table } })) },
  };
}

/** Applies `table`, `include` and `exclude` to the tables of a text. */
function pickFromText(found: FoundSchemas, options: SchemaOptions, source: string): FoundSchemas {
  const { table } = options;
  if (table === undefined) return { ...found, tables: pickTables(found.tables, fullName, options, source) };
  if (found.tables.length === 1) return found;
  const all = found.tables.map(fullName);
  const name = findName(table, all) ?? findName(table.replace(/^public\./, ''), all);
  if (name === undefined)
    throw new InputError(`${source} has no table ${quoted(table)}. ${suggestion(table, all)}`);
  return { ...found, tables: found.tables.filter((one) => fullName(one) === name) };
}

async function readFromSource(duckdb: DuckDb, options: SchemaOptions): Promise<FoundSchemas> {
  const { schemaFile, ddl, inputTable, schemaFrom, table } = options;
  if (schemaFile !== undefined || ddl !== undefined) {
    if (schemaFile !== undefined && !namesFiles(schemaFile))
      throw new InputError(
        `--schema-file takes a path or a ${schemesOf(({ openBucket }) => openBucket)} URL. Give a database with --schema-from.`,
      );
    const found = await (schemaFile === undefined
      ? readSchemaText(ddl ?? '', '--ddl', 'generated')
      : readSchemaAt(schemaFile, options));
    return {
      ...pickFromText(found, options, schemaFile ?? '--ddl'),
      newName: found.tables.length === 1 ? table : undefined,
    };
  }
  const location = schemaFrom ?? inputTable ?? '';
  const backend = schemaFrom === undefined ? backendNamed('bigquery') : readerAt(location);
  if (backend.readSchema) return backend.readSchema(location, options);
  const store = await openDatabase(duckdb, location, { isCatalogOnly: true });
  if (store) return readDatabase(store, options).finally(() => store.close());
  throw new InputError(`--schema-from takes a ${schemesOf(hasCatalog)} URL. Give a file with --schema-file.`);
}

export async function readSchema(duckdb: DuckDb, options: SchemaOptions): Promise<Schema> {
  const sources = [options.schemaFile, options.ddl, options.inputTable, options.schemaFrom];
  const count = sources.filter((source) => source !== undefined).length;
  if (count !== 1)
    throw new InputError(
      `${count === 0 ? 'no schema is' : 'several schemas are'} given. Give one of --schema-file, --ddl, --input-table and --schema-from.`,
    );
  if (options.table !== undefined)
    refuseOptions(options, ['include', 'exclude'], 'picks among several tables, and --table names one');
  const { tables, notices, tablesRead = [], isAvro = false, newName } = await readFromSource(duckdb, options);

  const present = new Set(tables.map(fullName));
  const linked = tables.map((one) => {
    const foreignKeys = one.structure.foreignKeys.filter(({ columns, parent }) => {
      const isPresent = present.has(fullName(parent));
      if (!isPresent)
        notices.push(
          `The foreign key ${fullName(one)} (${columns.join(', ')}) is dropped, since ${fullName(parent)} is not among the tables.`,
        );
      return isPresent;
    });
    return { ...one, structure: { ...one.structure, foreignKeys } };
  });
  const named = newName === undefined ? linked : linked.map((one) => renameTable(one, newName));
  return { tables: named.map(withBounds), notices, tablesRead, isAvro };
}
