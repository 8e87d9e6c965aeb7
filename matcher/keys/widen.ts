import type { Engine } from '../../src/engines/duckdb/engine.js';
import { identifier } from '../../src/engines/duckdb/quote.js';
import { rowsOf } from '../../src/histogram/file.js';
import { keyColumns, type KeyColumn, type ManifestColumn } from '../../src/histogram/manifest.js';
import { linksOf } from '../../src/scale/references.js';
import type { Scaling } from '../../src/scale/scale.js';
import { BIGINT, BINARY, integerRange, TEXT, type ColumnType } from '../../src/schema/types.js';
import { sizeOf } from './allocate.js';
import { CODE_WIDTH } from './pools.js';
import { roomOf } from './room.js';

/** The next type to try. Unbounded text holds every name, so widening always ends. */
export function wider(type: ColumnType): ColumnType | undefined {
  if (type.kind === 'text' && type.length === undefined) return undefined;
  // Bounded for as long as that helps, since MySQL indexes no other text whole.
  if (type.kind === 'text' && (type.length ?? 0) < 40)
    return { kind: 'text', length: 2 * (type.length ?? 0) + 2 };
  if (type.kind === 'binary' && type.length !== undefined) return BINARY;
  const isNarrowNumber =
    ['year', 'decimal', 'float'].includes(type.kind) || (type.kind === 'integer' && type.bits < 64);
  return isNarrowNumber ? BIGINT : TEXT;
}

/** The type, or the nearest that has so many names. An id stays positive, so that its sequence can go on. */
function holding(type: ColumnType, count: bigint): ColumnType {
  const room = type.kind === 'integer' ? integerRange(type)[1] : sizeOf(roomOf({ type }));
  if (room >= count) return type;
  if (type.kind === 'integer' && type.bits < 64)
    return holding({ ...type, bits: type.bits < 16 ? 16 : type.bits < 32 ? 32 : 64 }, count);
  if (type.kind === 'text' && (type.length ?? Infinity) < CODE_WIDTH)
    return holding({ ...type, length: (type.length ?? 0) + 1 }, count);
  return wider(type) ?? type;
}

/** The keys whose types the copies outgrow. Columns that foreign keys join are widened together, and no others. */
export async function typesAtScale(
  engine: Engine,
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
      // The manifest's count is rounded, so only one that comes near the limit is counted again.
      let count = BigInt(Math.ceil(1.1 * column.distinct * Math.ceil(scale)));
      if (holding(column.type, count) !== column.type) {
        const { found } = table.remote
          ? { found: await table.remote.distinct(column.field) }
          : await engine.row<{ found: bigint }>(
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
    if (column.role === 'key') types.set(column, holding(column.type, count));
  return types;
}
