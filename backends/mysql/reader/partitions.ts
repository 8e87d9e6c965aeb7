// Reads a MySQL table's partitioning from information_schema, and builds the SQL that tells which partition a row
// is in. A range over YEAR(), TO_DAYS() or UNIX_TIMESTAMP() is converted to a range over the column itself.

import { identifier, literal, type MysqlSession } from '../client.js';
import { canPartition } from '../../../src/schema/bounds.js';
import type { Partition, Partitioning } from '../../../src/schema/structure.js';
import type { Column } from '../../../src/schema/types.js';
import { constantsIn } from '../../../src/readers/declared.js';

const DAYS_BEFORE_1970 = 719_528;
const formatTimestamp = (milliseconds: number): string =>
  new Date(milliseconds).toISOString().slice(0, 19).replace('T', ' ');

/**
 * For each monotonic function of a date, the first date at which it reaches a bound: YEAR(d) < 2024 is d <
 * '2024-01-01'.
 */
const INVERSES = new Map<string, (bound: number) => string>([
  ['year', (year) => `${String(year).padStart(4, '0')}-01-01`],
  ['to_days', (days) => formatTimestamp((days - DAYS_BEFORE_1970) * 86_400_000).slice(0, 10)],
  ['unix_timestamp', (seconds) => formatTimestamp(seconds * 1000)],
]);

/** Returns undefined for a table with no partitions. `partitioning` is absent if a twin cannot reproduce it. */
export async function readPartitions(
  session: MysqlSession,
  table: string,
  columns: Column[],
): Promise<{ partitioning?: Partitioning; hasSubpartitions: boolean } | undefined> {
  const rows = await session.rows<[string, string, string | null, string | null, string | null]>(`
    SELECT DISTINCT partition_name, partition_method, partition_expression, partition_description, subpartition_method, partition_ordinal_position
    FROM information_schema.partitions WHERE table_schema = DATABASE() AND table_name = ${literal(table)} AND partition_name IS NOT NULL
    ORDER BY partition_ordinal_position`);
  if (rows[0] === undefined) return undefined;
  const [, kind, expression, , subpartitions] = rows[0];
  const hasSubpartitions = subpartitions !== null;
  const method = (['range', 'list', 'hash', 'key'] as const).find((name) =>
    kind.toLowerCase().includes(name),
  );
  const [, call = '', inner = expression ?? ''] = /^(\w+)\((.*)\)$/s.exec(expression ?? '') ?? [];
  // MySQL keeps the names as they were quoted when the table was made, which under ANSI_QUOTES is with ".
  const quotings = (name: string): string[] => [identifier(name), `"${name.replaceAll('"', '""')}"`, name];
  const keys = inner.split(',').flatMap((key) => columns.filter(({ name }) => quotings(name).includes(key)));
  const inverse = method === 'range' ? INVERSES.get(call.toLowerCase()) : undefined;
  const isPlain = keys.length === inner.split(',').length && (call === '' || inverse);
  const types = keys.map(({ type }) => type);
  if (!method || !isPlain || !canPartition(method, types)) return { hasSubpartitions };

  let from: string | undefined;
  const partitions = rows.map(([name, , , description], remainder): Partition => {
    const values = constantsIn(description ?? '');
    if (method === 'list')
      return description === 'DEFAULT'
        ? { name, isDefault: true }
        : { name, values: values.map((value) => value ?? null) };
    if (method !== 'range') return { name, modulus: rows.length, remainder };
    const [end] = values;
    const partition = { name, from, to: (end && inverse ? inverse(Number(end)) : end) ?? undefined };
    from = partition.to;
    return partition;
  });
  return { partitioning: { method, columns: keys.map(({ name }) => name), partitions }, hasSubpartitions };
}

/** SQL for the index of a row's partition. MySQL puts NULL in the first range. */
export function partitionSql({ method, columns: [name = ''], partitions }: Partitioning): string {
  const column = identifier(name);
  const cases = partitions.map(({ to, values }, index) => {
    const listed = values
      ?.map((value) => (value === null ? `${column} IS NULL` : `${column} = ${literal(value)}`))
      .join(' OR ');
    return `WHEN ${listed ?? (to === undefined ? String(method === 'range') : `${column} IS NULL OR ${column} < ${literal(to)}`)} THEN ${index}`;
  });
  const defaultIndex = partitions.findIndex(({ isDefault }) => isDefault);
  return `CASE ${cases.join(' ')} ELSE ${Math.max(0, defaultIndex)} END`;
}
