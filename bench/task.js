// Runs one measured task in a process of its own, and prints what it cost.
import { DuckDBInstance } from '@duckdb/node-api';
import * as keytwin from '../dist/index.js';

const { sql, command, options } = JSON.parse(process.argv[2]);
if (sql) {
  const connection = await (
    await DuckDBInstance.create(':memory:', { autoinstall_known_extensions: 'false' })
  ).connect();
  await connection.run(sql);
} else if (command === 'stream') {
  for await (const batch of keytwin.stream(options)) void batch;
} else {
  const result = await keytwin[command](options);
  if (result.ok === false) throw new Error('the twin differs from its histogram');
}
const { userCPUTime, systemCPUTime, maxRSS } = process.resourceUsage();
// Rows on standard output leave it no room.
console[options?.output === '-' ? 'error' : 'log'](
  JSON.stringify({ cpu: (userCPUTime + systemCPUTime) / 1e6, peakMiB: maxRSS / 1024 }),
);
