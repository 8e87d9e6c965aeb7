// Inserts a plan's rows into a SQLite table, each value in the storage class that its type calls for.
import type { DuckDBValue } from '@duckdb/node-api';
import type { Encoding } from '../../../src/backend/sink.js';
import type { DuckDb } from '../../../src/duckdb/duckdb.js';
import { asText } from '../../../src/duckdb/text.js';
import { InputError } from '../../../src/errors/input-error.js';
import type { Plan, PlannedColumn } from '../../../src/plan/plan.js';
import { fullName, isNested, type ColumnType } from '../../../src/schema/types.js';
import { writeShards } from '../../../src/sinks/shards.js';
import { identifier, type Database } from '../client.js';
import { isWideKey } from './ddl.js';

/** DuckDB SQL for a value as text. A zoned timestamp gets the ISO 8601 form, which SQLite's date functions read. */
function textOf(type: ColumnType, value: string): string {
  if (type.kind === 'boolean') return `CAST(CAST(${value} AS INTEGER) AS VARCHAR)`;
  if (type.kind === 'binary') return `hex(${value})`;
  if (isNested(type)) return `CAST(to_json(${value}) AS VARCHAR)`;
  const text = asText(type, value);
  return type.kind === 'timestamp' && type.zoned ? `replace(replace(${text}, ' ', 'T'), '+00', 'Z')` : text;
}

/** Numbers are converted here, because SQLite does not always round text to the nearest double. */
function converter(plan: Plan, column: PlannedColumn): (text: string) => string | number | bigint | Buffer {
  const { type } = column.value;
  const toNumber = (text: string): number | bigint => {
    if (/^-?\d+$/.test(text) && BigInt.asIntN(64, BigInt(text)) === BigInt(text)) return BigInt(text);
    const number = Number(text.replace(/inf(inity)?/i, 'Infinity'));
    if (!Number.isNaN(number)) return number;
    throw new InputError(
      `${fullName(plan)}.${column.name} has NaN, which SQLite would store as NULL. Choose another output.`,
    );
  };
  if (type.kind === 'binary') return (text) => Buffer.from(text, 'hex');
  const isNumber =
    type.kind === 'boolean' || type.kind === 'integer' || type.kind === 'decimal' || type.kind === 'float';
  const staysText = isWideKey(column) && plan.system !== 'sqlite';
  return isNumber && !staysText ? toNumber : (text) => text;
}

export async function insertRows(duckdb: DuckDb, database: Database, plan: Plan): Promise<void> {
  const { columns } = plan;
  const insert = database.prepare(
    `INSERT INTO ${identifier(fullName(plan))} (${columns.map(({ name }) => identifier(name)).join(', ')}) VALUES (${columns.map(() => '?').join(', ')})`,
  );
  const converters = columns.map((column) => converter(plan, column));
  const insertAll = (rows: DuckDBValue[][]): Promise<void> => {
    for (const row of rows)
      insert.run(...converters.map((convert, i) => (row[i] === null ? null : convert(row[i] as string))));
    return Promise.resolve();
  };
  const encoding: Encoding = {
    select: (selected) => selected.map(({ column, value }) => textOf(column.value.type, value)),
    write: (_, produce) => produce(insertAll),
  };
  // One shard keeps the rows in order. They go straight into the table, so its path is never used.
  await writeShards(duckdb, plan, encoding, ['']);
}
