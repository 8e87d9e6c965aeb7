// Stores and queries the relations that `verify` compares, in the embedded DuckDB. This is DuckDB's implementation of
// `Measurer`. Spark and BigQuery have theirs in their own folders.

import type { Measurer } from '../src/backend/verify.js';
import { duckdbDialect } from '../src/duckdb/dialect.js';
import type { DuckDb } from '../src/duckdb/duckdb.js';
import { unions } from './engines/external.js';

export function asIntegers<Name extends string>(names: Name[], cells: unknown[]): Record<Name, bigint> {
  const integers = names.map((name, index) => [
    name,
    BigInt((cells[index] ?? 0) as string | number | bigint),
  ]);
  return Object.fromEntries(integers) as Record<Name, bigint>;
}

/**
 * Runs one select at a time, so that many tables need the memory of one, and unions of many for small tables.
 * `isAlone` allows DuckDB's own, faster hash.
 */
export function embeddedMeasurer(duckdb: DuckDb, isAlone: boolean): Measurer {
  const running = (queriesOf: (selects: string[]) => string[]): Measurer => ({
    dialect: isAlone
      ? { ...duckdbDialect, checksum: (values) => `CAST(hash(hash(${values.join(', ')})) >> 1 AS BIGINT)` }
      : duckdbDialect,
    async store(columns, selects) {
      const name = duckdb.freshName('measured');
      await duckdb.run(`CREATE TABLE ${name} (${columns.map((column) => `${column} BIGINT`).join(', ')})`);
      for (const select of queriesOf(selects)) await duckdb.run(`INSERT INTO ${name} ${select}`);
      return name;
    },
    async rows(names, selects) {
      const rows: object[][] = [];
      for (const select of queriesOf(selects)) rows.push(await duckdb.rows<object>(select));
      return rows.flat().map((row) => asIntegers(names, Object.values(row)));
    },
  });
  return { ...running((selects) => selects), forSmallTables: running(unions) };
}
