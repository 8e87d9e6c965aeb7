// The dialect of each engine, by the engine's name.
import { bigQueryDialect } from '../../dist/backends/bigquery/sql/dialect.js';
import { sparkDialect } from '../../dist/backends/spark/sql/dialect.js';
import { duckdbDialect } from '../../dist/src/duckdb/dialect.js';

export const DIALECTS = { duckdb: duckdbDialect, spark: sparkDialect, bigquery: bigQueryDialect };
