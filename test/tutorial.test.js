import { execFile } from 'node:child_process';
import { cpSync, readFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { MAIN, ROOT } from './support/cli.js';
import { services } from './support/databases.js';
import { workspace } from './support/files.js';
import { condaPrograms, findProgram } from './support/programs.js';

const psql = findProgram('psql');
const clients = psql ? dirname(psql) : condaPrograms('postgres-18');
const squeezed = (text) => text.replace(/ +/g, ' ').trim();

test.skipIf(!clients)("the tutorial's commands print what it shows", async () => {
  const at = workspace();
  cpSync(join(ROOT, 'examples', 'tutorial'), at(), { recursive: true });
  const server = new URL(services.postgres);
  const env = {
    ...process.env,
    PATH: [clients, process.env.PATH].join(delimiter),
    PGHOST: server.hostname,
    PGPORT: server.port,
    PGUSER: server.username,
    PGPASSWORD: services.password,
  };
  const run = async (commands) => {
    const script = `keytwin() { "$0" "$MAIN" "$@"; }\n${commands}`;
    const options = { cwd: at(), env: { ...env, MAIN } };
    return (await promisify(execFile)('sh', ['-ec', script, process.execPath], options)).stdout;
  };

  const page = readFileSync(join(ROOT, 'docs', 'tutorial.md'), 'utf8');
  const steps = [...page.matchAll(/```sh\n(.*?)```(?:\s+```text\n(.*?)```)?/gs)];
  expect(steps).toHaveLength(7);
  for (const [, commands, excerpt = ''] of steps) {
    if (commands.startsWith('dropdb'))
      for (const database of ['shop', 'shop_twin'])
        expect(await run(`psql -At ${database} --file slow.sql | wc -l`)).toMatch(/^\s*93\n$/);
    const output = squeezed(await run(commands));
    for (const line of excerpt.split('\n')) expect(output).toContain(squeezed(line));
  }
});
