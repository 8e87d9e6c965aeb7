// Builds SQL conditions on the partitions of a BigQuery table: one that satisfies a required partition filter, and
// those that split a write among several queries.
import type { TableResource } from '../client/client.js';
import { identifier } from '../sql/quote.js';
import { fieldsOf, typeOf } from '../types.js';

/** If the table requires a partition filter, gives one that holds for every row. */
export function everyPartition(table: TableResource, alias: string): string | undefined {
  if (!table.requirePartitionFilter) return undefined;
  const column = `${alias}.${identifier(table.timePartitioning?.field ?? table.rangePartitioning?.field ?? '_PARTITIONTIME')}`;
  return `${column} >= ${table.rangePartitioning ? '-9223372036854775808' : "'0001-01-01'"} OR ${column} IS NULL`;
}

/** A table has at most 10,000 partitions, so a third of them stays well within the 4,000 that a query may write. */
export const PARTITION_SLICES = 3;

/** A condition for the rows of one slice of the partitions, in a table that is partitioned by a column. */
export function partitionSlice(table: TableResource, alias: string, slice: number): string {
  const { timePartitioning: time, rangePartitioning } = table;
  const name = time?.field ?? rangePartitioning?.field ?? '';
  const column = `${alias}.${identifier(name)}`;
  const field = fieldsOf(table).find((one) => one.name.toLowerCase() === name.toLowerCase());
  const { start = 0, interval = 1 } = rangePartitioning?.range ?? {};
  const partition = time
    ? `${field ? typeOf(field) : 'DATE'}_TRUNC(${column}, ${time.type ?? 'DAY'})`
    : `DIV(CAST(${column} AS NUMERIC) - (${start}), ${interval})`;
  return `ABS(MOD(FARM_FINGERPRINT(IFNULL(CAST(${partition} AS STRING), '')), ${PARTITION_SLICES})) = ${slice}`;
}
