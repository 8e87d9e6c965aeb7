// Starts a MySQL or a MariaDB on loopback.
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, writeFileSync } from 'node:fs';
import { userInfo } from 'node:os';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { promisify } from 'node:util';
import mysql from 'mysql2/promise';
import { condaPrograms, findProgram } from './programs.js';

/** How each product makes a data folder and serves it. Undefined if it is not installed. */
export function mysqlProducts() {
  const [mariadbd, installDb] = ['mariadbd', 'mariadb-install-db'].map(findProgram);
  const programs = condaPrograms('mysql-8.4');
  return {
    mariadb: mariadbd &&
      installDb && {
        initialise: [installDb, '--skip-test-db'],
        serve: [mariadbd],
        settings: ['--innodb-log-file-size=16M'],
      },
    mysql: programs && {
      initialise: [join(programs, 'mysqld'), '--initialize-insecure'],
      serve: [join(programs, 'mysqld'), '--mysqlx=OFF', '--skip-log-bin', '--performance-schema=OFF'],
      settings: ['--innodb-redo-log-capacity=32M', '--innodb-doublewrite=OFF'],
    },
  };
}

/** Starts a product of `mysqlProducts` with its data in a new sub-folder, and gives its URL. */
export async function runMysql(product, { folder, name, port, password, flags, stops }) {
  const temporary = join(folder, `${name}-tmp`);
  mkdirSync(temporary);
  const command = ([program, ...own], ...more) => [
    program,
    [
      '--no-defaults',
      `--datadir=${join(folder, name)}`,
      `--tmpdir=${temporary}`,
      `--user=${userInfo().username}`,
      ...product.settings,
      ...own,
      ...more,
    ],
  ];
  await promisify(execFile)(...command(product.initialise));
  const init = join(folder, `${name}.sql`);
  writeFileSync(
    init,
    `CREATE USER tester IDENTIFIED BY '${password}';\nGRANT ALL ON *.* TO tester WITH GRANT OPTION;\n`,
  );
  const child = spawn(
    ...command(
      product.serve,
      ...flags,
      `--port=${port}`,
      `--socket=${join(folder, `${name}.sock`)}`,
      `--init-file=${init}`,
      '--bind-address=127.0.0.1',
      '--character-set-server=utf8mb4',
      '--default-time-zone=+05:45',
      '--innodb-flush-log-at-trx-commit=0',
    ),
    { stdio: 'ignore' },
  );
  const exit = once(child, 'exit');
  stops.push(() => (child.kill('SIGKILL'), exit));
  const url = `mysql://tester:${encodeURIComponent(password)}@127.0.0.1:${port}`;
  for (let attempt = 1; ; attempt++) {
    try {
      await (await mysql.createConnection({ uri: url, allowPublicKeyRetrieval: true })).end();
      return url;
    } catch (error) {
      if (attempt === 300 || child.exitCode !== null) throw error;
      await setTimeout(200);
    }
  }
}
