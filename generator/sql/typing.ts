// Asks DuckDB for the result types of a spec's SQL expressions, and maps them to types that every engine has.
import type { DuckDb } from '../../src/duckdb/duckdb.js';
import { fromDuckdb, toDuckdb } from '../../src/duckdb/types.js';
import type { Expr } from '../../src/plan/expr.js';
import { TEXT, type ColumnType } from '../../src/schema/types.js';

export const argumentName = (index: number): string => `argument_${index}`;

/**
 * Any list or map that SQL builds may hold nulls. DuckDB's 128-bit integers become decimals, and its other own types
 * text.
 */
export function portable(type: ColumnType): ColumnType {
  if (type.kind === 'list') return { ...type, element: portable(type.element), holdsNulls: true };
  if (type.kind === 'map') return { ...type, value: portable(type.value), holdsNulls: true };
  if (type.kind === 'struct')
    return {
      ...type,
      fields: type.fields.map(({ name, type: inner }, index) => ({
        name: name || `field_${index}`,
        type: portable(inner),
      })),
    };
  if (type.kind !== 'native') return type;
  return type.name.endsWith('hugeint') ? { kind: 'decimal', precision: 38, scale: 0 } : TEXT;
}

/** Returns the column types of `select`, which has no FROM clause and refers to each argument by its `argumentName`. */
export async function typesOf(duckdb: DuckDb, select: string, args: Expr[]): Promise<ColumnType[]> {
  // The arguments are columns of a relation, because DuckDB would fold a constant null into an untyped one.
  const nulls = args.map(({ type }, index) => `, CAST(NULL AS ${toDuckdb(type)}) AS ${argumentName(index)}`);
  const columns = await duckdb.describe(`${select} FROM (SELECT 0${nulls.join('')})`);
  return columns.map(({ type }) => portable(fromDuckdb(type)));
}
