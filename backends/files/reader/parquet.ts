// Builds the DuckDB scan of one table's Parquet files. It checks that they have the same columns, notes the types
// that DuckDB cannot read exactly, and picks the row groups from which a large table is sampled.

import { resolve } from 'node:path';
import { causeOf, isResourceError, type DuckDb } from '../../../src/duckdb/duckdb.js';
import { fileList, literal } from '../../../src/duckdb/quote.js';
import { fromDuckdb, toDuckdb } from '../../../src/duckdb/types.js';
import { InputError } from '../../../src/errors/input-error.js';
import { listed } from '../../../src/errors/wording.js';
import type { DataFile } from './data-file.js';
import type { Scan, TypedColumn } from './scan.js';

interface SchemaNode {
  name: string;
  type: string | null;
  logical_type: string | null;
  repetition_type: string | null;
  num_children: bigint | null;
  precision: bigint | null;
}

/**
 * The file's top-level columns. Parquet lists its schema as a tree in pre-order, and these are the root's children.
 */
async function topColumns(duckdb: DuckDb, file: DataFile): Promise<SchemaNode[]> {
  const sql = `SELECT name, type, logical_type, repetition_type, num_children, precision FROM parquet_schema(${fileList([file.path])})`;
  const nodes = await duckdb.rows<SchemaNode>(sql).catch((error: unknown) => {
    if (isResourceError(error)) throw error;
    throw new InputError(
      `${file.name} is not a whole Parquet file (${causeOf(error)}). Copy or export it again.`,
    );
  });
  let descendantsLeft = 0;
  return nodes.slice(1).filter((node) => {
    const isTop = descendantsLeft === 0;
    descendantsLeft += Number(node.num_children ?? 0) - (isTop ? 0 : 1);
    return isTop;
  });
}

function precisionLoss(node: SchemaNode): TypedColumn['loss'] {
  if ((node.precision ?? 0n) > 38n)
    return { reason: 'a decimal of more than 38 digits cannot be read exactly', fatal: true };
  const logical = node.logical_type ?? '';
  const isCut =
    node.type === 'INT96' ||
    (logical.includes('NanoSeconds') && !logical.startsWith('TimestampType(isAdjustedToUTC=0'));
  return isCut ? { reason: 'its nanoseconds are cut to microseconds', fatal: false } : undefined;
}

const STRETCHES = 8;

/** Evenly spaced row groups. A table with few has nothing to gain by skipping the others. */
async function stretchesOf(duckdb: DuckDb, paths: string[]): Promise<Scan['stretches']> {
  const groups = await duckdb.rows<{ file: number; start: bigint; rows: bigint }>(`
    SELECT list_position([${paths.map((path) => literal(resolve(path))).join(', ')}], file_name) - 1 AS file,
      sum(rows) OVER (PARTITION BY file_name ORDER BY row_group_id) - rows AS start, rows
    FROM (SELECT DISTINCT file_name, row_group_id, row_group_num_rows AS rows FROM parquet_metadata(${fileList(paths)}))
    WHERE rows > 0 ORDER BY file, start`);
  if (groups.length < 2 * STRETCHES) return undefined;
  return groups
    .filter((_, index) => (index * STRETCHES) % groups.length < STRETCHES)
    .map(({ file, start, rows }) => ({
      where: `file_index = ${file} AND file_row_number >= ${start} AND file_row_number < ${start + rows}`,
      rows: Number(rows),
    }));
}

export async function scanParquet(duckdb: DuckDb, files: [DataFile, ...DataFile[]]): Promise<Scan> {
  const nodes = await topColumns(duckdb, files[0]);
  const namesIn = (some: SchemaNode[]): string[] => some.map(({ name }) => name).sort();
  const optional = new Set<string>();
  for (const file of files) {
    const others = await topColumns(duckdb, file);
    if (JSON.stringify(namesIn(others)) !== JSON.stringify(namesIn(nodes))) {
      throw new InputError(
        `${file.name} (${listed(namesIn(others))}) and ${files[0].name} (${listed(namesIn(nodes))}) have different ` +
          'columns, so they are not shards of one table. Profile them one at a time.',
      );
    }
    for (const node of others) if (node.repetition_type !== 'REQUIRED') optional.add(node.name);
  }

  const paths = files.map(({ path }) => path);
  // Without union_by_name, a later shard's values would be cast to the first one's types.
  const from = `read_parquet(${fileList(paths)}, hive_partitioning = false, union_by_name = ${files.length > 1})
    AS shards(${nodes.map((_, index) => `field_${index}`).join(', ')})`;
  const described = await duckdb.describe(`SELECT * FROM ${from}`);
  // A column of the file with one of these names hides DuckDB's virtual column.
  const isShadowed = nodes.some(({ name }) => /^file_(index|row_number)$/i.test(name));
  return {
    from,
    columns: described.map((column, index) => {
      const node = nodes[index] as SchemaNode;
      const type = fromDuckdb(column.type);
      const name = node.name || `column${index + 1}`;
      const typed = { type, declared: toDuckdb(type), nullable: optional.has(node.name) };
      return { name, sql: `field_${index}`, ...typed, loss: precisionLoss(node) };
    }),
    rowId: isShadowed ? undefined : '(file_row_number + (CAST(file_index AS BIGINT) << 40))',
    stretches: isShadowed ? undefined : await stretchesOf(duckdb, paths),
    notices: [],
  };
}
