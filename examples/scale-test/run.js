// Usage: node examples/scale-test/run.js FOLDER [SCALE]. Writes the tables, and times the queries on DuckDB.
import { readFileSync } from 'node:fs';
import { DuckDBInstance } from '@duckdb/node-api';
import { generate } from 'keytwin';
import { scaleTest } from './spec.js';

const [folder, scale = '1'] = process.argv.slice(2);
if (folder === undefined || !(Number(scale) >= 0.01)) {
  console.error('Give a folder for the tables, and a scale factor from 0.01.');
  process.exit(2);
}
const { tables } = await generate({ spec: scaleTest(Number(scale)), output: `${folder}/`, overwrite: true });

const instance = await DuckDBInstance.create(':memory:', { autoinstall_known_extensions: 'false' });
const connection = await instance.connect();
for (const { table, files } of tables) {
  const paths = files.map((file) => `'${file.replaceAll("'", "''")}'`);
  await connection.run(`CREATE VIEW ${table} AS FROM read_parquet([${paths}])`);
}

const script = readFileSync(new URL('queries.sql', import.meta.url), 'utf8');
for (const [, title, query] of script.matchAll(/^-- (.*)\n([^;]*);/gm)) {
  const start = performance.now();
  const { rowCount } = await connection.run(query);
  const milliseconds = (performance.now() - start).toFixed(0);
  console.log(`${milliseconds.padStart(7)} ms ${String(rowCount).padStart(10)} rows  ${title}`);
}
