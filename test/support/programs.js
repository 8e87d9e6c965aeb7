// Finds the server programs that the tests start.
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

/**
 * Where `npm run test:servers` installs the servers from conda-forge. It lies outside the checkout, because
 * PostgreSQL runs as another user when the tests run as root, and that user may not be allowed into the checkout.
 */
export const SERVERS_FOLDER = process.env.KEYTWIN_TEST_SERVERS ?? '/var/tmp/keytwin-test-servers';

/** The conda-forge packages of each server, by the name of its folder, and a program that shows it is installed. */
export const CONDA_SERVERS = {
  'postgres-18': { packages: ['postgresql=18', 'pgvector'], program: 'initdb' },
  'mysql-8.4': { packages: ['mysql-server=8.4', 'mysql-client=8.4'], program: 'mysqld' },
};

/** The `bin` folder of a server from conda-forge, or undefined if it is not installed. */
export function condaPrograms(name) {
  const folder = join(SERVERS_FOLDER, name, 'bin');
  return existsSync(join(folder, CONDA_SERVERS[name].program)) ? folder : undefined;
}

export function findProgram(name) {
  return [...process.env.PATH.split(delimiter), '/usr/sbin']
    .map((folder) => join(folder, name))
    .find(existsSync);
}
