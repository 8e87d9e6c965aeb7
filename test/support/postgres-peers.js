// Servers that stand beside a PostgreSQL for one test, on loopback: a pgbouncer, and a primary with its standby.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import {
  appendFileSync,
  chmodSync,
  chownSync,
  copyFileSync,
  mkdirSync,
  mkdtempSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import pg from 'pg';
import { globSync } from 'tinyglobby';
import { onTestFinished, vi } from 'vitest';
import { services } from './databases.js';
import { freePort, startPostgres } from './services.js';

/** Neither program runs as root. */
const user = process.getuid?.() === 0 ? { uid: 65534, gid: 65534 } : {};

export const baseBackup = globSync('/usr/lib/postgresql/*/bin/pg_basebackup', { absolute: true })
  .sort()
  .at(-1);

function serverFolder() {
  const [folder, stops] = [mkdtempSync(join(tmpdir(), 'keytwin-peer-')), []];
  chmodSync(folder, 0o755);
  onTestFinished(async () => {
    await Promise.all(stops.map((stop) => stop()));
    rmSync(folder, { recursive: true, force: true });
  });
  return { folder, stops };
}

/** The rows of one statement, as another client of the database gets them. */
export async function rowsAt(url, text) {
  const client = new pg.Client({
    connectionString: url,
    // pgbouncer leaves the last client's application_name to one that gives none.
    application_name: 'other',
    types: { getTypeParser: () => (value) => value },
  });
  await client.on('error', () => undefined).connect();
  try {
    return (await client.query({ text, rowMode: 'array' })).rows;
  } finally {
    await client.end();
  }
}

async function serve(program, args, { folder, stops }, url, signal) {
  const child = spawn(program, args, { ...user, cwd: folder, stdio: 'ignore' });
  const exit = once(child, 'exit');
  stops.push(() => (child.kill(signal), exit));
  await vi.waitFor(() => rowsAt(url, 'SELECT 1'), { timeout: 30_000, interval: 100 });
  return url;
}

/** The URL of a pool in transaction mode, all of whose clients share one backend of this database. */
export async function pooled(databaseUrl) {
  const [place, url, port] = [serverFolder(), new URL(databaseUrl), await freePort()];
  const [settings, users] = ['pgbouncer.ini', 'users.txt'].map((name) => join(place.folder, name));
  writeFileSync(users, `"postgres" "${services.password}"\n`);
  const lines = [
    '[databases]',
    `* = host=127.0.0.1 port=${url.port}`,
    '[pgbouncer]',
    'listen_addr = 127.0.0.1',
    `listen_port = ${port}`,
    'unix_socket_dir =',
    'auth_type = scram-sha-256',
    `auth_file = ${users}`,
    'pool_mode = transaction',
    'default_pool_size = 1',
    'query_wait_timeout = 10',
  ];
  writeFileSync(settings, lines.join('\n'));
  url.port = port;
  return serve(services.pgbouncer, [settings], place, url.href, 'SIGKILL');
}

/** A new primary that has run `setup`, and a standby that cancels any query in the way of its recovery. */
export async function replicated(setup) {
  const place = serverFolder();
  const { folder, stops } = place;
  for (const file of ['server.crt', 'server.key'])
    copyFileSync(join(dirname(services.certificate), file), join(folder, file));
  const primary = `${await startPostgres(folder, stops, 'primary', dirname(baseBackup))}/postgres`;
  await rowsAt(primary, setup);
  const [data, url] = [join(folder, 'standby'), new URL(primary)];
  mkdirSync(data, { mode: 0o700 });
  if (user.uid) chownSync(data, user.uid, user.gid);
  execFileSync(
    baseBackup,
    ['-d', `${primary}?sslmode=disable`, '-D', data, '-R', '-c', 'fast', '--no-sync'],
    { ...user, cwd: folder, env: { HOME: folder } },
  );
  url.port = await freePort();
  const settings = [
    `port = ${url.port}`,
    "listen_addresses = '127.0.0.1'",
    "unix_socket_directories = ''",
    'fsync = off',
    'max_standby_streaming_delay = 0',
  ];
  appendFileSync(join(data, 'postgresql.conf'), `${settings.join('\n')}\n`);
  return {
    primary,
    standby: await serve(join(dirname(baseBackup), 'postgres'), ['-D', data], place, url.href, 'SIGINT'),
  };
}
