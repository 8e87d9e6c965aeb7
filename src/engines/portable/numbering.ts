// Numbers rows in a sort order without sorting them all on one machine, as a distributed bucket sort does.
// Each row gets a bucket, and the buckets follow the order. A row's number is the count of rows in earlier
// buckets plus its position in its own: with buckets of 3, 5 and 2 rows, the third bucket's rows are numbered
// 8 and 9.

import type { StageColumn } from '../../dialect/row-queries.js';
import { integers, type Stages } from './stages.js';

export const ROWS_PER_BUCKET = 250_000;
/** The number of buckets is limited, because every task holds the offset of each. */
export const MOST_BUCKETS = 2 ** 20;
const BUCKETS_PER_PAGE = 1024;

/**
 * Adds a stage with each `bucket` in `from` and the number of rows that come `earlier`. This prefix sum has
 * two levels, within and across pages of buckets, so that no window covers all of them.
 */
export function offsetsOf(stages: Stages, from: string, buckets: number): string {
  const sizes = stages.add({
    stem: 'bucket_sizes',
    columns: integers('page', 'bucket', 'size'),
    selects: [
      `SELECT ${stages.divide('bucket', BUCKETS_PER_PAGE)} AS page, bucket, size
FROM (SELECT bucket, COUNT(*) AS size FROM ${from} GROUP BY bucket)`,
    ],
    rows: buckets,
  });
  const pages = `(SELECT page, SUM(size) AS size FROM ${sizes} GROUP BY page)`;
  const within = 'SUM(size) OVER (PARTITION BY page ORDER BY bucket) - size';
  return stages.add({
    stem: 'bucket_offsets',
    columns: integers('bucket', 'earlier'),
    selects: [
      `SELECT bucket, ${stages.bigint(`on_earlier_pages + ${within}`)} AS earlier
FROM ${sizes} JOIN (
  SELECT own.page, SUM(CASE WHEN other.page < own.page THEN other.size ELSE 0 END) AS on_earlier_pages
  FROM ${pages} AS own CROSS JOIN ${pages} AS other GROUP BY own.page) AS pages USING (page)`,
    ],
    rows: buckets,
  });
}

/** Puts nulls last, which is not every engine's default. */
function orderBy(keys: SortKey[]): string {
  return keys.map(({ name, isNeverNull }) => (isNeverNull ? name : `${name} IS NULL, ${name}`)).join(', ');
}

export interface SortKey extends StageColumn {
  isNeverNull?: boolean;
}

/** A query for `columns` and each row's number from 0, as `name`. Rows that tie on all keys must be alike in `columns`. */
export function numbered(
  stages: Stages,
  { from, offsets, keys }: { from: string; offsets: string; keys: SortKey[] },
  name: string,
  columns: string[],
): string {
  // An inner join would have Spark compute each bucket twice, to filter out nulls that cannot occur.
  return `SELECT ${stages.dialect.broadcastHint?.('offsets') ?? ''}${[...columns, `earlier + place - 1 AS ${name}`].join(', ')}
FROM (SELECT ${[...columns, 'bucket'].join(', ')}, ROW_NUMBER() OVER (PARTITION BY bucket ORDER BY ${orderBy(keys)}) AS place
FROM ${from}) AS placed
LEFT JOIN ${offsets} AS offsets ON offsets.bucket = placed.bucket`;
}

/**
 * Buckets rows whose sort keys have an unknown distribution, as sample sort does. Each row of the sample,
 * which has about `buckets` rows, starts a bucket. A row finds its own by a binary search with one join for
 * each step. The result gives the query for the keys and the bucket of each row of a relation. The last key
 * must never be null.
 */
export function withSearchedBuckets(
  stages: Stages,
  keys: SortKey[],
  buckets: number,
  sample: { from: string; where: string },
): (from: string) => string {
  const names = keys.map(({ name }) => name);
  const steps = Math.ceil(Math.log2(buckets)) + 1;
  const edges = stages.add({
    stem: 'bucket_edges',
    columns: [...keys, ...integers('place')],
    selects: [
      `SELECT ${names.join(', ')}, ROW_NUMBER() OVER (ORDER BY ${orderBy(keys)}) AS place
FROM (SELECT DISTINCT ${names.join(', ')} FROM ${sample.from} WHERE ${sample.where})`,
    ],
    rows: buckets,
  });
  const isBefore = (a: string, b: string): string => `${a} < ${b} OR (${a} IS NOT NULL AND ${b} IS NULL)`;
  const cases = names.map(
    (name) => `WHEN ${isBefore(`edge.${name}`, `own.${name}`)} THEN edge.place
  WHEN ${isBefore(`own.${name}`, `edge.${name}`)} THEN own.bucket`,
  );
  return (from) => {
    let query = `SELECT ${names.join(', ')}, ${stages.bigint(0)} AS bucket FROM ${from}`;
    for (let step = steps - 1; step >= 0; step--) {
      query = `SELECT ${stages.dialect.broadcastHint?.('edge') ?? ''}${names.map((name) => `own.${name}`).join(', ')}, CASE ${cases.join('\n  ')}
  ELSE edge.place END AS bucket
FROM (${query}) AS own LEFT JOIN ${edges} AS edge ON edge.place = own.bucket + ${2 ** step}`;
    }
    return query;
  };
}
