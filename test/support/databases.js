import { randomBytes } from 'node:crypto';
import mysql from 'mysql2/promise';
import pg from 'pg';
import { inject, onTestFinished } from 'vitest';

export const services = inject('services');

const freshName = () => `test_${randomBytes(6).toString('hex')}`;

/** A new database for this test. `rows` gives every value as text, or null. */
export async function postgres(setup, server = services.postgres) {
  const name = freshName();
  const admin = await new pg.Client(`${server}/postgres`).connect();
  await admin.query(`CREATE DATABASE ${name}`);
  await admin.end();
  const url = `${server}/${name}`;
  const client = await new pg.Client({
    connectionString: url,
    types: { getTypeParser: () => (text) => text },
  }).connect();
  onTestFinished(() => client.end());
  await client.query("SET datestyle = 'ISO, YMD'; SET timezone = 'UTC'");
  if (setup) await client.query(setup);
  return database(url, async (text) => (await client.query({ text, rowMode: 'array' })).rows);
}

export async function mariadb(setup, server = services.mariadb) {
  const name = freshName();
  const connection = await mysql.createConnection({
    uri: server,
    allowPublicKeyRetrieval: true,
    multipleStatements: true,
    rowsAsArray: true,
    typeCast: (field) => field.string('utf8'),
  });
  onTestFinished(() => connection.end());
  await connection.query(
    `CREATE DATABASE ${name}; USE ${name}; SET time_zone = '+00:00', sql_mode = 'ANSI_QUOTES'; ${setup ?? ''}`,
  );
  return database(`${server}/${name}`, async (sql) => (await connection.query(sql))[0]);
}

export const postgres18 = (setup) => postgres(setup, services.postgres18);
export const mysql8 = (setup) => mariadb(setup, services.mysql);

function database(url, rows) {
  return {
    url,
    rows,
    count: async (from) => Number((await rows(`SELECT count(*) FROM ${from}`))[0][0]),
    column: async (sql) => (await rows(sql)).map(([value]) => value),
  };
}

/** A table of the numbers from 1 to `count`, in a column `seq`, for MySQL and MariaDB. */
export const mysqlSeries = (count) =>
  `JSON_TABLE(CONCAT('[', REPEAT('0,', ${count - 1}), '0]'), '$[*]' COLUMNS (seq FOR ORDINALITY)) AS numbers`;

// Servers, for `describe.each`. `system` is what a manifest calls their kind.
export const POSTGRES_SERVERS = [
  { name: 'PostgreSQL', create: postgres, missing: false },
  { name: 'PostgreSQL 18', create: postgres18, missing: !services.postgres18 },
].map((server) => ({
  ...server,
  system: 'postgres',
  schema: 'current_schema()',
}));
export const MYSQL_SERVERS = [
  { name: 'MariaDB', create: mariadb, missing: !services.mariadb },
  { name: 'MySQL', create: mysql8, missing: !services.mysql },
].map((server) => ({ ...server, system: 'mysql', schema: 'database()' }));
export const SERVERS = [POSTGRES_SERVERS[0], ...MYSQL_SERVERS];
/** For tests that read or make catalogs, which differ between versions of PostgreSQL. */
export const CATALOG_SERVERS = [...POSTGRES_SERVERS, ...MYSQL_SERVERS];
