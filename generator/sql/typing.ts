import type { DuckDb } from '../../src/duckdb/duckdb.js';
import { fromDuckdb, toDuckdb } from '../../src/duckdb/types.js';
import type { Expr } from '../../src/plan/expr.js';
import { TEXT, type ColumnType } from '../../src/schema/types.js';

export const argumentName = (index: number): string => `argument_${index}`;

/** Any list or map that SQL makes may hold nulls, and DuckDB's widest integers are decimals elsewhere. */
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

/** The types of what `select` gives. It has no FROM, and reads the arguments by their names. */
export async function typesOf(duckdb: DuckDb, select: string, args: Expr[]): Promise<ColumnType[]> {
  // Columns of a relation, since the engine would fold a constant null into an untyped one.
  const nulls = args.map(({ type }, index) => `, CAST(NULL AS ${toDuckdb(type)}) AS ${argumentName(index)}`);
  const columns = await duckdb.describe(`${select} FROM (SELECT 0${nulls.join('')})`);
  return columns.map(({ type }) => portable(fromDuckdb(type)));
}
