// Starts the servers that `npm run test:tools` installs: ZetaSQL and fake-gcs-server, both on loopback.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { globSync } from 'tinyglobby';

export const TOOLS = fileURLToPath(new URL('../tools', import.meta.url));
export const ZETASQL = join(TOOLS, 'node_modules/@fivetrandevelopers/zetasql/lib/zetasql');

export const PYTHON = join(TOOLS, 'venv/bin/python');

export const KAFKA_JARS = join(TOOLS, 'kafka');

export const hasKafka = () => existsSync(KAFKA_JARS);
export const hasPythonPackage = (name) =>
  globSync(`venv/lib/*/site-packages/${name}/__init__.py`, { cwd: TOOLS }).length > 0;

export async function listening(port, program, args, stops) {
  const child = spawn(program, args, { stdio: 'ignore' });
  const exit = once(child, 'exit');
  stops.push(() => (child.kill('SIGKILL'), exit));
  for (let attempt = 1; ; attempt++) {
    const socket = connect(port, '127.0.0.1');
    try {
      await once(socket, 'connect');
      return `127.0.0.1:${port}`;
    } catch (error) {
      if (attempt === 1200 || child.exitCode !== null) throw error;
      await setTimeout(100);
    } finally {
      socket.destroy();
    }
  }
}

/** Undefined if they are not installed. */
export async function startTools([sqlPort, storagePort], stops) {
  const server = join(
    ZETASQL,
    `remote_server${process.arch === 'arm64' ? '_arm' : ''}${process.platform === 'darwin' ? '' : '.so'}`,
  );
  const [storage] = globSync('venv/**/bin/fake-gcs-server-*', { cwd: TOOLS, absolute: true });
  if (!existsSync(server) || !storage) return undefined;
  const flags = `-scheme http -backend memory -log-level error -host 127.0.0.1 -port ${storagePort}`.split(
    ' ',
  );
  return {
    zetasql: await listening(sqlPort, server, ['127.0.0.1', String(sqlPort)], stops),
    storage: `http://${await listening(storagePort, storage, flags, stops)}`,
  };
}
