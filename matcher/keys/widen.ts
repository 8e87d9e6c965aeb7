// Chooses a wider type for a key column that has too few values for its keys, as when `--scale` turns 20,000 SMALLINT
// keys into 200,000.

import type { DuckDb } from '../../src/duckdb/duckdb.js';
import { identifier } from '../../src/duckdb/quote.js';
import { rowsOf } from '../../src/histogram/file.js';
import { keyColumns, type KeyColumn, type ManifestColumn } from '../../src/histogram/manifest.js';
import { linksOf } from '../../src/scale/references.js';
import type { Scaling } from '../../src/scale/scale.js';
import {
  BIGINT,
  BINARY,
  integerRange,
  isFractional,
  isIntegral,
  TEXT,
  type ColumnType,
} from '../../src/schema/types.js';
import { sizeOf } from './allocate.js';
import { CODE_WIDTH } from './pools.js';
import { availableValues } from './domain.js';

/** Returns the next wider type to try. Unbounded text can store every value, so widening always ends. */
export function wider(type: ColumnType): ColumnType | undefined {
  if (type.kind === 'text' && type.length === undefined) return undefined;
  // Text keeps a length limit for as long as that helps, since MySQL cannot index unbounded text whole.
  if (type.kind === 'text' && (type.length ?? 0) < 40)
    return { kind: 'text', length: 2 * (type.length ?? 0) + 2 };
  if (type.kind === 'binary' && type.length !== undefined) return BINARY;
  const isNarrowNumber = type.kind === 'integer' ? type.bits < 64 : isIntegral(type) || isFractional(type);
  return isNarrowNumber ? BIGINT : TEXT;
}

/**
 * Returns the type, or the nearest wider one that has `count` values. Only an integer's positive values count, so
 * that a sequence can continue after the last id.
 */
function typeWithCapacity(type: ColumnType, count: bigint): ColumnType {
  const capacity = type.kind === 'integer' ? integerRange(type)[1] : sizeOf(availableValues({ type }));
  if (capacity >= count) return type;
  if (type.kind === 'integer' && type.bits < 64)
    return typeWithCapacity({ ...type, bits: type.bits < 16 ? 16 : type.bits < 32 ? 32 : 64 }, count);
  if (type.kind === 'text' && (type.length ?? Infinity) < CODE_WIDTH)
    return typeWithCapacity({ ...type, length: (type.length ?? 0) + 1 }, count);
  return wider(type) ?? type;
}

/** Returns each key column's type at the run's scale. Columns that foreign keys connect are widened together. */
export async function typesAtScale(
  duckdb: DuckDb,
  { scale, tables, copied }: Scaling,
): Promise<Map<KeyColumn, ColumnType>> {
  const family = new Map<ManifestColumn, ManifestColumn[]>();
  for (const [a, b] of linksOf(tables.map(({ manifest }) => manifest)).flatMap(({ pairs }) => pairs)) {
    const merged = [...new Set([a, b].flatMap((column) => family.get(column) ?? [column]))];
    for (const column of merged) family.set(column, merged);
  }
  const needs = new Map<ManifestColumn, bigint>();
  for (const table of tables) {
    for (const column of keyColumns(table.manifest).filter((one) => copied.has(one))) {
      // The manifest's distinct count is rounded, so it gets a 10% margin. The keys are counted exactly only if that
      // exceeds the type.
      let count = BigInt(Math.ceil(1.1 * column.distinct * Math.ceil(scale)));
      if (typeWithCapacity(column.type, count) !== column.type) {
        const { found } = table.external
          ? { found: await table.external.distinct(column.field) }
          : await duckdb.row<{ found: bigint }>(
              `SELECT count(DISTINCT ${identifier(column.field)}) AS found FROM ${rowsOf(table)}`,
            );
        count = found * BigInt(Math.ceil(scale));
      }
      for (const one of family.get(column) ?? [column])
        if (count > (needs.get(one) ?? 0n)) needs.set(one, count);
    }
  }
  const types = new Map<KeyColumn, ColumnType>();
  for (const [column, count] of needs)
    if (column.role === 'key') types.set(column, typeWithCapacity(column.type, count));
  return types;
}
