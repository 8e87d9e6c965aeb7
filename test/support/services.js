// Starts the servers that the tests use, on loopback, and stops them afterwards.
import { once } from 'node:events';
import { chmodSync, existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import selfsigned from 'selfsigned';
import { mysqlProducts, runMysql } from './mysql.js';
import { runPostgres } from './postgres.js';
import { condaPrograms, findProgram } from './programs.js';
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

export async function startPostgres(folder, stops, name, programs) {
  return runPostgres({ folder, name, programs, port: await freePort(), password: PASSWORD, stops });
}

function missing(tests, advice) {
  if (process.env.KEYTWIN_REQUIRE_SERVICES) throw new Error(advice);
  console.warn(`Skipping the ${tests} tests: ${advice}`);
}

export default async function start(project) {
  // The servers that `tools/keep-servers.js` keeps running spare each run their start.
  if (process.env.KEYTWIN_TEST_SERVICES) {
    project.provide('services', JSON.parse(readFileSync(process.env.KEYTWIN_TEST_SERVICES, 'utf8')));
    return undefined;
  }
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

    const postgres18 = condaPrograms('postgres-18');
    if (postgres18) services.postgres18 = await startPostgres(folder, stops, 'postgres-18', postgres18);
    else missing('PostgreSQL 18', 'it is not installed. Get it with `npm run test:servers`.');

    services.pgbouncer = findProgram('pgbouncer');
    if (!services.pgbouncer)
      missing('connection pool', 'pgbouncer is not installed. Get it with `apt-get install pgbouncer`.');

    const { mariadb, mysql } = mysqlProducts();
    const startMysql = async (product, name, flags) => {
      const port = await freePort();
      services[name] = await runMysql(product, { folder, name, port, password: PASSWORD, flags, stops });
    };
    const tls = [`--ssl-cert=${certificate}`, `--ssl-key=${key}`];
    if (mariadb) {
      await startMysql(mariadb, 'mariadb', tls);
      await startMysql(mariadb, 'mariadbNoInfile', ['--local-infile=0', '--skip-ssl']);
    } else {
      missing(
        'MariaDB',
        'MariaDB is not installed. Get it with `apt-get install mariadb-server` or `brew install mariadb`.',
      );
    }
    if (mysql) await startMysql(mysql, 'mysql', [...tls, '--local-infile=1']);
    else missing('MySQL', 'MySQL 8.4 is not installed. Get it with `npm run test:servers`.');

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
        'Skipping the tests on public data: set KEYTWIN_TEST_DATA to its folder (see docs/testing.md).',
      );
    project.provide('services', services);
  } catch (error) {
    await stop();
    throw error;
  }
  return stop;
}
