// Runs a workload's count queries on a SQLite file. The driver cannot interrupt a query, so each runs in a child
// process, with a read-only connection of its own, and the time limit ends that process.
import { execFile } from 'node:child_process';
import { createRequire } from 'node:module';
import { QueryError, type WorkloadRunner } from '../../../src/backend/table.js';
import { CONNECTION_OPTIONS, reasonOf } from '../client.js';

/** It reads its job from standard input, and prints the count or the error. */
const COUNTER = `
  const { driver, path, options, query } = JSON.parse(require('node:fs').readFileSync(0, 'utf8'));
  try {
    const database = new (require(driver).DatabaseSync)(path, options);
    console.log(JSON.stringify({ count: Number(Object.values(database.prepare(query).get())[0]) }));
  } catch (error) {
    console.log(JSON.stringify({ error: error.message }));
  }`;

export function sqliteRunner(path: string): WorkloadRunner {
  const driver = createRequire(import.meta.url).resolve('@photostructure/sqlite');
  const options = { ...CONNECTION_OPTIONS, readOnly: true };
  return {
    system: 'sqlite',
    count: (query, milliseconds) =>
      new Promise((resolve, reject) => {
        const limit = { timeout: Math.ceil(milliseconds), killSignal: 'SIGKILL' } as const;
        const child = execFile(
          process.execPath,
          ['--input-type=commonjs', '--eval', COUNTER],
          limit,
          (failure, output) => {
            if (failure?.killed) return reject(new QueryError('it ran out of time', true));
            if (failure) return reject(new Error(`the process that runs a query on ${path} failed.`));
            const { count = 0, error } = JSON.parse(output) as { count?: number; error?: string };
            return error === undefined ? resolve(count) : reject(new QueryError(reasonOf(error)));
          },
        );
        child.stdin?.on('error', () => undefined).end(JSON.stringify({ driver, path, options, query }));
      }),
  };
}
