// Registers every backend, which is an outside system that keytwin reads from, writes to or runs on. The compiler fails
// if one is missing. The top-level index.ts imports this file. Outside backends/, only the BigQuery commands in
// scripts/ import a backend's own files.
import { installBackends } from '../src/backend/lookup.js';
import { bigQuery } from './bigquery/index.js';
import { cloudStorage } from './cloud-storage/index.js';
import { delta } from './delta/index.js';
import { duckDb } from './duckdb/index.js';
import { files } from './files/index.js';
import { kafka } from './kafka/index.js';
import { mysql } from './mysql/index.js';
import { postgres } from './postgres/index.js';
import { spark } from './spark/index.js';
import { sqlite } from './sqlite/index.js';

installBackends({
  file: files,
  postgres,
  mysql,
  sqlite,
  bigquery: bigQuery,
  storage: cloudStorage,
  delta,
  kafka,
  duckdb: duckDb,
  spark,
});
