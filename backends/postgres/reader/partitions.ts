// Reads a partitioned PostgreSQL table's tree of partitions, with the method, key columns and bounds at each level.

import type { PostgresSession } from '../session.js';
import { canPartition } from '../../../src/schema/bounds.js';
import type { Partition, Partitioning } from '../../../src/schema/structure.js';
import type { Column } from '../../../src/schema/types.js';
import { constantsIn } from '../../../src/readers/declared.js';

interface PartitionNode {
  oid: number;
  parent: number | null;
  name: string;
  bound: string | null;
  strategy: 'r' | 'l' | 'h' | null;
  /** Null stands for an expression. */
  columns: (string | null)[];
}

/** Parses a bound as pg_get_expr prints it, such as `FOR VALUES FROM (1) TO (10)`. */
function parseBound(text: string): Omit<Partition, 'name'> {
  const [, modulus, remainder] = /^FOR VALUES WITH \(modulus (\d+), remainder (\d+)/.exec(text) ?? [];
  if (modulus) return { modulus: Number(modulus), remainder: Number(remainder) };
  if (text === 'DEFAULT') return { isDefault: true };
  const constants = constantsIn(text.replace(/^FOR VALUES \w+/, ''));
  if (text.startsWith('FOR VALUES IN')) return { values: constants.map((value) => value ?? null) };
  return { from: constants[0] ?? undefined, to: constants[2] ?? undefined };
}

/**
 * Returns the oids of the leaf partitions in depth-first order, and the partitioning. That is absent if a twin
 * cannot reproduce some level of it, such as one by an expression.
 */
export async function readPartitions(
  client: PostgresSession,
  oid: number,
  columns: Column[],
): Promise<{ partitioning?: Partitioning; leaves: number[] }> {
  const { rows } = await client.query<PartitionNode>(
    `SELECT c.oid, parentrelid::oid AS parent, relname AS name, pg_get_expr(relpartbound, c.oid) AS bound, partstrat AS strategy,
       ARRAY(SELECT attname::text FROM unnest(partattrs) WITH ORDINALITY k(number, place)
         LEFT JOIN pg_attribute ON attrelid = c.oid AND attnum = number ORDER BY place) AS columns
     FROM pg_partition_tree($1::oid) JOIN pg_class c ON c.oid = relid LEFT JOIN pg_partitioned_table ON partrelid = c.oid
     ORDER BY relname`,
    [oid],
  );
  const leaves: number[] = [];
  const unsupported: PartitionNode[] = [];
  function describe(node: PartitionNode): Partitioning | undefined {
    if (node.strategy === null) {
      leaves.push(node.oid);
      return undefined;
    }
    const method = ({ r: 'range', l: 'list', h: 'hash' } as const)[node.strategy];
    const keys = node.columns.flatMap((name) => columns.find((column) => column.name === name) ?? []);
    const types = keys.map(({ type }) => type);
    if (keys.length < node.columns.length || !canPartition(method, types)) unsupported.push(node);
    const partitions = rows
      .filter(({ parent }) => parent === node.oid)
      .map((child) => ({ name: child.name, ...parseBound(child.bound ?? ''), inner: describe(child) }));
    return { method, columns: keys.map(({ name }) => name), partitions };
  }
  const root = rows.find((row) => row.oid === oid);
  const partitioning = root && describe(root);
  return { partitioning: unsupported.length === 0 ? partitioning : undefined, leaves };
}
