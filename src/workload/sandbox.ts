// A separate, locked-down DuckDB for the user's own SQL, which can write nothing, read no file and change no
// setting. It parses a workload and folds its constants. For tables that are not on a server, it also holds copies
// of the columns that the queries read, and runs their counts.

import { DuckDBInstance, type DuckDBConnection } from '@duckdb/node-api';
import { backendNamed } from '../backend/lookup.js';
import { causeOf, type DuckDb } from '../duckdb/duckdb.js';
import { identifier, literal } from '../duckdb/quote.js';
import { toDuckdb } from '../duckdb/types.js';
import { messageOf } from '../errors/input-error.js';
import { withoutValues } from '../errors/without-values.js';
import { QueryError, valueName, type WorkloadRunner, type TalliedTable } from '../backend/table.js';
import { ianaName } from '../schema/time-zone.js';
import { isScalar, type Column, type System, type TableName } from '../schema/types.js';
import { FOREIGN_FUNCTIONS } from './duckdb-functions.js';
import { textRuleOf } from './text-rule.js';

export class Sandbox implements WorkloadRunner {
  readonly system = 'file';

  private constructor(
    private readonly instance: DuckDBInstance,
    private readonly connection: DuckDBConnection,
  ) {}

  /** Opens the database at `path`, or an empty one. Integer division follows the rules of `system`. */
  static async open(duckdb: DuckDb, system: System, timeZone = 'UTC', path?: string): Promise<Sandbox> {
    const { memory } = await duckdb.row<{ memory: string }>(
      "SELECT current_setting('memory_limit') AS memory",
    );
    const instance = await DuckDBInstance.create(path ?? ':memory:', {
      ...(path !== undefined && { access_mode: 'READ_ONLY' }),
      threads: String(path === undefined ? 1 : duckdb.threads),
      memory_limit: memory,
      temp_directory: duckdb.freshPath('spill'),
      autoinstall_known_extensions: 'false',
      autoload_known_extensions: 'false',
    });
    const { hasIntegerDivision = false } = backendNamed(system).syntax;
    const connection = await instance.connect();
    await connection.run(`SET GLOBAL TimeZone = ${literal(ianaName(timeZone) ?? 'UTC')}; SET GLOBAL Calendar = 'gregorian'; ${FOREIGN_FUNCTIONS}
      SET integer_division = ${hasIntegerDivision}; SET enable_external_access = false; SET lock_configuration = true`);
    return new Sandbox(instance, connection);
  }

  async rows(sql: string, values?: string[], milliseconds = 60_000): Promise<unknown[][]> {
    // An interrupt that comes between two phases of a query is lost, so it is repeated.
    let repeat: NodeJS.Timeout | undefined;
    const timer = setTimeout(
      () => (repeat = setInterval(() => this.connection.interrupt(), 10)),
      milliseconds,
    );
    try {
      return (await this.connection.runAndReadAll(sql, values)).getRowsJS();
    } catch (error) {
      // These errors arise from a row's value and quote it. The others quote only the user's query.
      const isAboutValue = /^(Conversion|Invalid Input|Out of Range) Error/.test(messageOf(error));
      const message = isAboutValue ? withoutValues(causeOf(error)) : causeOf(error);
      throw new QueryError(message, repeat !== undefined);
    } finally {
      clearTimeout(timer);
      clearInterval(repeat);
    }
  }

  async count(sql: string, milliseconds: number): Promise<number> {
    return Number((await this.rows(sql, undefined, milliseconds))[0]?.[0]);
  }

  close(): void {
    this.connection.closeSync();
    this.instance.closeSync();
  }
}

/** A table to copy, with the types that its columns are to have. Only those in `used` get their values. */
export interface CopiedTable extends TableName {
  table: string;
  from: TalliedTable;
  columns: Column[];
  used: Set<string>;
}

async function rowsOf({ from, columns, used }: CopiedTable, system: System): Promise<string> {
  const wanted = from.columns.filter(
    ({ name, type }) => used.has(name) && (from.scan !== undefined || isScalar(type)),
  );
  let relation = from.scan?.from;
  let texts = wanted.map(({ name }) => from.scan?.columns.find((column) => column.name === name)?.sql);
  if (relation === undefined) {
    const tally = await from.tally(wanted.map((column) => ({ column, equality: 'binary' })));
    relation = `(SELECT *, unnest(range(weight)) FROM ${tally.from})`;
    texts = tally.values.map(({ canonical }, index) => canonical(valueName(index)));
  }
  const values = columns.map((column) => {
    const value = texts[wanted.findIndex(({ name }) => name === column.name)] ?? 'NULL';
    // Ruby and BigQuery write a space before a zone.
    const tidy =
      column.type.kind === 'timestamp' && column.type.zoned
        ? String.raw`regexp_replace(CAST(${value} AS VARCHAR), ' ([+-][\d:]+)$', '\1')`
        : value;
    const { ignoresCase, ignoresAccents } = textRuleOf(column, system);
    const collation = [ignoresCase && 'NOCASE', ignoresAccents && 'NOACCENT'].filter(Boolean).join('.');
    return `TRY_CAST(${tidy} AS ${toDuckdb(column.type)})${collation && ` COLLATE ${collation}`} AS ${identifier(column.name)}`;
  });
  return `SELECT ${values.join(', ')} FROM ${relation}`;
}

/** Opens a sandbox that holds copies of these tables. */
export async function sandboxWith(
  duckdb: DuckDb,
  system: System,
  tables: CopiedTable[],
  queries: { resolved?: { schemas: Iterable<string> } }[],
  timeZone?: string,
): Promise<Sandbox> {
  const [path, database] = [duckdb.freshPath('duckdb'), duckdb.freshName('copies')];
  await duckdb.run(`ATTACH ${literal(path)} AS ${database}`);
  for (const table of tables) {
    duckdb.report({ step: `loading ${table.table}`, rows: 0 });
    const [schema, name] = [table.schema ?? 'main', table.table].map(identifier);
    const rows = await rowsOf(table, system);
    await table.from.reading(() =>
      duckdb.run(
        `CREATE SCHEMA IF NOT EXISTS ${database}.${schema}; CREATE TABLE ${database}.${schema}.${name} AS ${rows}`,
      ),
    );
  }
  // A query may name a table with the schema that it had on a server.
  const schemas = new Set(queries.flatMap(({ resolved }) => [...(resolved?.schemas ?? [])]));
  for (const schema of [...schemas].map((name) => `${database}.${identifier(name)}`)) {
    const views = tables
      .filter((table) => table.schema === undefined)
      .map(
        ({ table }) =>
          `CREATE VIEW IF NOT EXISTS ${schema}.${identifier(table)} AS FROM main.${identifier(table)}`,
      );
    await duckdb.run([`USE ${database}`, `CREATE SCHEMA IF NOT EXISTS ${schema}`, ...views].join(';'));
  }
  await duckdb.run(`DETACH ${database}`);
  return Sandbox.open(duckdb, system, timeZone, path);
}
