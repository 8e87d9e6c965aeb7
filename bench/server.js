import { execFileSync } from 'node:child_process';
import { chmodSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { startPostgres, writeCertificate } from '../test/support/services.js';

/** Gives the task a new PostgreSQL on loopback, and `psql` to run a script in it. */
export async function withPostgres(task) {
  const folder = mkdtempSync(join(tmpdir(), 'keytwin-bench-'));
  chmodSync(folder, 0o755);
  const stops = [];
  try {
    await writeCertificate(folder);
    const url = `${await startPostgres(folder, stops)}/postgres?sslmode=disable`;
    const psql = (input) =>
      execFileSync('psql', ['-qAtX', '-v', 'ON_ERROR_STOP=1', '-f', '-', url], { input });
    return await task({ url, psql });
  } finally {
    await Promise.all(stops.map((stop) => stop()));
    rmSync(folder, { recursive: true, force: true });
  }
}
