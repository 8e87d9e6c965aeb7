// The files of small Iceberg and Hudi tables, with the names that their writers give them.
import { readFileSync } from 'node:fs';
import { duckdb, text, workspace } from './files.js';

const UUID = '0b1d6a3e-7c55-4d0f-9a51-3f6f1c2d8e47';

export async function parquetBytes(query = 'SELECT range AS id FROM range(3)') {
  const path = workspace()('t.parquet');
  await duckdb(`COPY (${query}) TO ${text(path)}`);
  return readFileSync(path);
}

/** `lake/ice` and `lake/hudi`, beside the plain table `lake/plain`. */
export async function lakeFiles() {
  const rows = await parquetBytes();
  return {
    [`lake/ice/data/00000-0-${UUID}.parquet`]: rows,
    [`lake/ice/metadata/00001-${UUID}.metadata.json`]: '{"format-version": 2}',
    'lake/hudi/.hoodie/hoodie.properties': 'hoodie.table.name=hudi',
    'lake/hudi/eu/.hoodie_partition_metadata': 'partitionDepth=1',
    [`lake/hudi/eu/${UUID}-0_0-1-2_20240101000000000.parquet`]: rows,
    'lake/plain/part-0.parquet': rows,
  };
}

/** Each way to name the files of those tables, with the refusal that it gets. */
export const LAKE_SOURCES = [
  ['lake/ice', /lake\/ice is an Iceberg table/],
  ['lake/ice/data', /lake\/ice is an Iceberg table/],
  [`lake/ice/data/00000-0-${UUID}.parquet`, /lake\/ice is an Iceberg table/],
  ['lake/*/data/*.parquet', /lake\/ice is an Iceberg table/],
  ['lake/hudi', /lake\/hudi is a Hudi table/],
  ['lake/hudi/eu', /lake\/hudi is a Hudi table/],
  ['lake', /lake\/hudi is a Hudi table/],
];
