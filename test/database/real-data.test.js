import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { match } from '../../index.ts';
import { MYSQL_SERVERS, postgres, POSTGRES_SERVERS, services } from '../support/databases.js';
import { catalogOf, expectTwin, foreignKeysOf, profiledDatabase } from '../support/schemas.js';

/** A dump without the statements that choose its database, or that only the mysql client knows. */
function dump(...files) {
  const sql = files.map((file) => readFileSync(join(services.data, file), 'utf8')).join('\n');
  return sql
    .slice(sql.indexOf('CREATE TABLE'))
    .replace(/^DELIMITER (\S+)\s*$(.*?)^DELIMITER ;\s*$/gms, (_, end, body) => body.replaceAll(end, ';'))
    .replace(/^(USE sakila;|SET .*@OLD_.*)/gm, '')
    .replaceAll('sakila.', '');
}

const LOOSELY = "SET foreign_key_checks = 0, sql_mode = '';";
const QUOTING = "; SET sql_mode = 'ANSI_QUOTES', foreign_key_checks = 1, autocommit = 1";

describe.skipIf(!services.data)('a whole database', () => {
  test.for([
    ...POSTGRES_SERVERS.map(({ name, create, missing }) => [
      `Chinook in ${name}`,
      11,
      create,
      () => dump('chinook/Chinook_PostgreSql.sql'),
      missing,
    ]),
    ...MYSQL_SERVERS.flatMap(({ name, create, missing }) => [
      [
        `Chinook in ${name}`,
        11,
        create,
        () => `${dump('chinook/Chinook_MySql.sql')} DO 1${QUOTING}`,
        missing,
      ],
      [
        `Sakila in ${name}`,
        22,
        create,
        () => `${LOOSELY}${dump('sakila/sakila-mv-schema.sql', 'sakila/sakila-mv-data.sql')} DO 1${QUOTING}`,
        missing,
      ],
    ]),
  ])(
    '%s has its catalog and every figure, and ten times those at --scale 10',
    async ([, keys, create, script, missing = false], { skip }) => {
      skip(missing);
      const [source, twin] = [await create(script()), await create()];
      const { histogram } = await profiledDatabase(source);
      expect(await foreignKeysOf(source)).toHaveLength(keys);
      await expectTwin(source, histogram, twin);
      expect(await catalogOf(twin)).toEqual(await catalogOf(source));
      await expectTwin(source, histogram, await create(), { scale: 10 });
    },
  );

  test.for(MYSQL_SERVERS)(
    'Sakila goes into its own empty schema, triggers and all, and into PostgreSQL, in $name',
    async ({ create, missing }, { skip }) => {
      skip(missing);
      const source = await create(
        `${LOOSELY}${dump('sakila/sakila-mv-schema.sql', 'sakila/sakila-mv-data.sql')} DO 1${QUOTING}`,
      );
      const migrated = await create(`${LOOSELY}${dump('sakila/sakila-mv-schema.sql')} DO 1${QUOTING}`);
      const { histogram } = await profiledDatabase(source);
      await expectTwin(source, histogram, migrated);
      expect(await migrated.count('information_schema.triggers WHERE trigger_schema = DATABASE()')).toBe(3);
      const other = await postgres();
      await match({ histogram, output: other.url });
      expect(await foreignKeysOf(other)).toHaveLength(22);
    },
  );
});
