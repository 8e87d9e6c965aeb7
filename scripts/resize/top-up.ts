// Writes the BigQuery INSERT statements with which `resize` adds a fraction of a table, after whole copies have come
// as close to the target as they can.
import type { TableResource } from '../../backends/bigquery/client/client.js';
import type { TableRef } from '../../backends/bigquery/client/names.js';
import { identifier, tablePath } from '../../backends/bigquery/sql/quote.js';
import { partitionSlice } from '../../backends/bigquery/reader/partitions.js';
import { fieldsOf, typeOf, type Field } from '../../backends/bigquery/types.js';
import type { Size, Target } from './plan.js';

/** A window function runs on one worker for each bucket, so buckets are kept this small. */
const ROWS_PER_BUCKET = 1_000_000;

const FIXED_SIZES = new Map(
  Object.entries({ BOOL: 1, NUMERIC: 16, BIGNUMERIC: 32, INTERVAL: 16, RANGE: 16 }),
);

/** SQL for a value's logical bytes, by the sizes that BigQuery documents for each type. */
function logicalBytes(field: Field, value: string, depth: number): string {
  if (field.mode === 'REPEATED') {
    const item = `keytwin_item_${depth}`;
    return `IFNULL((SELECT SUM(${logicalBytes({ ...field, mode: undefined }, item, depth + 1)}) FROM UNNEST(${value}) AS ${item}), 0)`;
  }
  switch (typeOf(field)) {
    case 'STRUCT':
      return (field.fields ?? [])
        .map((inner) => logicalBytes(inner, `${value}.${identifier(inner.name)}`, depth))
        .join(' + ');
    case 'STRING':
    case 'BYTES':
      return `IFNULL(2 + BYTE_LENGTH(${value}), 0)`;
    case 'JSON':
      return `IF(${value} IS NULL, 0, BYTE_LENGTH(TO_JSON_STRING(${value})))`;
    case 'GEOGRAPHY':
      return `IFNULL(16 + 24 * ST_NUMPOINTS(${value}), 0)`;
    default:
      return `IF(${value} IS NULL, 0, ${FIXED_SIZES.get(typeOf(field)) ?? 8})`;
  }
}

function insertRows(into: TableRef, fields: Field[]): string {
  const names = fields.map(({ name }) => identifier(name));
  return `INSERT INTO ${tablePath(into)} (${names.join(', ')})\nSELECT ${names.map((name) => `keytwin_row.${name}`).join(', ')}`;
}

/** Inserts the rows that fall into one slice of the partitions of `like`. */
export function sliceQuery(from: TableRef, into: TableRef, like: TableResource, slice: number): string {
  return `${insertRows(into, fieldsOf(like))} FROM ${tablePath(from)} AS keytwin_row WHERE ${partitionSlice(like, 'keytwin_row', slice)}`;
}

/**
 * Inserts part of a table. For a target in bytes, it shuffles the rows into buckets and takes rows from each until
 * their running total reaches the wanted share of the bucket's bytes, so uneven row sizes do not matter.
 */
export function topUpQuery(
  source: TableRef,
  into: TableRef,
  fields: Field[],
  { whole, part, unit }: { whole: Size; part: Size; unit: Target['unit'] },
): string {
  const insert = insertRows(into, fields);
  const from = `${tablePath(source)} AS keytwin_row`;
  if (unit === 'rows') return `${insert} FROM ${from} LIMIT ${part.rows}`;
  return `${insert} FROM (
  SELECT keytwin_row, SUM(size) OVER (PARTITION BY bucket) AS total,
    SUM(size) OVER (PARTITION BY bucket ORDER BY turn ROWS UNBOUNDED PRECEDING) AS through, size
  FROM (SELECT keytwin_row, ${logicalBytes({ name: '', type: 'STRUCT', fields }, 'keytwin_row', 0)} AS size,
      CAST(FLOOR(RAND() * ${Math.ceil(whole.rows / ROWS_PER_BUCKET)}) AS INT64) AS bucket, RAND() AS turn
    FROM ${from}))
WHERE through - size / 2 <= total * (${part.bytes} / ${whole.bytes})`;
}
