// Starts the servers that the tests use, on loopback, and stops them afterwards.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir, userInfo } from 'node:os';
import { delimiter, join, resolve } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import mysql from 'mysql2/promise';
import selfsigned from 'selfsigned';
import { runPostgres } from './postgres.js';
import { hasKafka, hasPythonPackage, startTools } from './tools.js';

/** It needs percent-encoding in a URL, and must never show in any output. */
const PASSWORD = 'p@ss/w0rd#marker';

export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

export async function writeCertificate(folder) {
  const [certificate, key] = [join(folder, 'server.crt'), join(folder, 'server.key')];
  const pems = await selfsigned.generate([{ name: 'commonName', value: 'localhost' }], {
    keySize: 2048,
    algorithm: 'sha256',
  });
  writeFileSync(certificate, pems.cert);
  writeFileSync(key, pems.private, { mode: 0o600 });
  return [certificate, key];
}

export async function startPostgres(folder, stops) {
  return runPostgres({ folder, port: await freePort(), password: PASSWORD, stops });
}

function findProgram(name) {
  return [...process.env.PATH.split(delimiter), '/usr/sbin']
    .map((folder) => join(folder, name))
    .find(existsSync);
}

async function startMariadb(folder, name, flags, stops) {
  const port = await freePort();
  const common = [
    '--no-defaults',
    `--datadir=${join(folder, name)}`,
    `--user=${userInfo().username}`,
    '--innodb-log-file-size=16M',
  ];
  execFileSync(findProgram('mariadb-install-db'), [...common, '--skip-test-db'], { stdio: 'pipe' });
  const init = join(folder, `${name}.sql`);
  writeFileSync(
    init,
    `CREATE USER tester IDENTIFIED BY '${PASSWORD}';\nGRANT ALL ON *.* TO tester WITH GRANT OPTION;\n`,
  );
  const child = spawn(
    findProgram('mariadbd'),
    [
      ...common,
      ...flags,
      `--port=${port}`,
      `--socket=${join(folder, `${name}.sock`)}`,
      `--init-file=${init}`,
      '--bind-address=127.0.0.1',
      '--character-set-server=utf8mb4',
      '--default-time-zone=+05:45',
      '--innodb-flush-log-at-trx-commit=0',
    ],
    { stdio: 'ignore' },
  );
  const exit = once(child, 'exit');
  stops.push(() => (child.kill(), exit));
  const url = `mysql://tester:${encodeURIComponent(PASSWORD)}@127.0.0.1:${port}`;
  for (let attempt = 1; ; attempt++) {
    try {
      await (await mysql.createConnection(url)).end();
      return url;
    } catch (error) {
      if (attempt === 300 || child.exitCode !== null) throw error;
      await setTimeout(200);
    }
  }
}

function missing(tests, advice) {
  if (process.env.KEYTWIN_REQUIRE_SERVICES) throw new Error(advice);
  console.warn(`Skipping the ${tests} tests: ${advice}`);
}

export default async function start(project) {
  const folder = mkdtempSync(join(tmpdir(), 'keytwin-services-'));
  chmodSync(folder, 0o755);
  const stops = [];
  async function stop() {
    await Promise.all(stops.map((one) => one()));
    rmSync(folder, { recursive: true, force: true });
  }

  try {
    const [certificate, key] = await writeCertificate(folder);
    const services = { password: PASSWORD, certificate, postgres: await startPostgres(folder, stops) };

    if (findProgram('mariadbd') && findProgram('mariadb-install-db')) {
      services.mariadb = await startMariadb(
        folder,
        'mariadb',
        [`--ssl-cert=${certificate}`, `--ssl-key=${key}`],
        stops,
      );
      services.mariadbNoInfile = await startMariadb(
        folder,
        'no-infile',
        ['--local-infile=0', '--skip-ssl'],
        stops,
      );
    } else {
      missing(
        'MariaDB',
        'MariaDB is not installed. Get it with `apt-get install mariadb-server` or `brew install mariadb`.',
      );
    }

    const tools = await startTools([await freePort(), await freePort()], stops);
    if (tools) Object.assign(services, tools);
    else
      missing(
        'BigQuery, Cloud Storage and Avro',
        'ZetaSQL, fake-gcs-server and fastavro are not installed. Get them with `npm run test:tools`.',
      );

    if (!hasKafka()) missing('Kafka', 'its jars are not installed. Get them with `npm run test:tools`.');
    for (const [tests, name] of Object.entries({
      Delta: 'deltalake',
      Spark: 'pyspark',
      workbook: 'xlsxwriter',
    }))
      if (!hasPythonPackage(name))
        missing(tests, `${name} is not installed. Get it with \`npm run test:tools\`.`);

    services.chromium = ['chromium', 'chromium-browser', 'google-chrome'].map(findProgram).find(Boolean);
    if (!services.chromium)
      missing('report page', 'Chromium is not installed. Get it with `apt-get install chromium`.');

    const data = resolve(process.env.KEYTWIN_TEST_DATA ?? '../shared/data');
    if (existsSync(data)) services.data = data;
    else
      console.warn(
        'Skipping the tests on public data: set KEYTWIN_TEST_DATA to its folder (see docs/architecture.md).',
      );
    project.provide('services', services);
  } catch (error) {
    await stop();
    throw error;
  }
  return stop;
}
