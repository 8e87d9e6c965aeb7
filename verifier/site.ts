import type { DuckDb } from '../src/duckdb/duckdb.js';
import type { EngineName } from '../src/plan/expr.js';

/** What differs between engines in the SQL that measures. */
export interface SiteSql {
  bigint: string;
  /** The type of a product of two counts, or of a count and a hash. */
  wide: string;
  /** A number from 0 to below 2^63, of integers and texts that may be null. */
  hash: (parts: string[]) => string;
  divide: (a: string, b: string) => string;
  /** A relation of these integers, as `code`. */
  codes: (numbers: bigint[]) => string;
}

/** An engine in which one side of a comparison is measured. Only counts come out of it. */
export interface Site extends SiteSql {
  /** Set where ids are text. Elsewhere they are 64-bit integers. */
  hasTextIds?: boolean;
  /** Keeps the rows of all the selects, and gives their relation. A column whose name starts with `id` holds ids. */
  store(columns: string[], selects: string[]): Promise<string>;
  /** The rows of all the selects, which have these columns in this order, all integers. */
  rows<Name extends string>(names: Name[], selects: string[]): Promise<Record<Name, bigint>[]>;
}

/** One side's tables, as `tuples.ts` describes them. */
export interface Side {
  site: Site;
  relations: string[];
  /** Where one key's id stands for several alike keys: SQL for how many. Each row's frequency counts them all. */
  times?: (id: string) => string;
}

function joined(parts: string[]): string {
  return parts.map((part) => `IFNULL(CAST(${part} AS STRING), '')`).join(" || ',' || ");
}

/** These hashes agree, so the two sides may be measured in different engines. */
export const SITE_SQL: Record<EngineName, SiteSql> = {
  duckdb: {
    bigint: 'BIGINT',
    wide: 'HUGEINT',
    hash: (parts) => `CAST('0x' || LEFT(MD5(${joined(parts)}), 15) AS BIGINT)`,
    divide: (a, b) => `${a} // ${b}`,
    codes: (numbers) => `(SELECT UNNEST(CAST([${numbers.join()}] AS BIGINT[])) AS code)`,
  },
  spark: {
    bigint: 'BIGINT',
    wide: 'DECIMAL(38,0)',
    hash: (parts) => `CAST(CONV(LEFT(MD5(${joined(parts)}), 15), 16, 10) AS BIGINT)`,
    divide: (a, b) => `${a} DIV ${b}`,
    codes: (numbers) => `(SELECT EXPLODE(FROM_JSON('[${numbers.join()}]', 'array<bigint>')) AS code)`,
  },
  bigquery: {
    bigint: 'INT64',
    wide: 'BIGNUMERIC',
    hash: (parts) => `CAST('0x' || SUBSTR(TO_HEX(MD5(${joined(parts)})), 1, 15) AS INT64)`,
    divide: (a, b) => `DIV(${a}, ${b})`,
    codes: (numbers) => `(SELECT code FROM UNNEST([${numbers.join()}]) AS code)`,
  },
};

export function asIntegers<Name extends string>(names: Name[], cells: unknown[]): Record<Name, bigint> {
  const integers = names.map((name, index) => [
    name,
    BigInt((cells[index] ?? 0) as string | number | bigint),
  ]);
  return Object.fromEntries(integers) as Record<Name, bigint>;
}

/** Runs one select at a time, so that many tables need the memory of one. `isAlone` allows DuckDB's own, faster hash. */
export function embeddedSite(duckdb: DuckDb, isAlone: boolean): Site {
  return {
    ...SITE_SQL.duckdb,
    ...(isAlone && { hash: (parts: string[]) => `CAST(hash(hash(${parts.join(', ')})) >> 1 AS BIGINT)` }),
    async store(columns, selects) {
      const name = duckdb.freshName('measured');
      await duckdb.run(`CREATE TABLE ${name} (${columns.map((column) => `${column} BIGINT`).join(', ')})`);
      for (const select of selects) await duckdb.run(`INSERT INTO ${name} ${select}`);
      return name;
    },
    async rows(names, selects) {
      const rows: object[][] = [];
      for (const select of selects) rows.push(await duckdb.rows<object>(select));
      return rows.flat().map((row) => asIntegers(names, Object.values(row)));
    },
  };
}
