// A name that a database cannot hold stops a load into it, but not a folder of files.
import { existsSync } from 'node:fs';
import { expect, test } from 'vitest';
import { generate } from '../../../index.ts';
import { mariadb, postgres, services } from '../../support/databases.js';
import { expectBadInput, workspace } from '../../support/files.js';

const LONG = 'n'.repeat(65);
const withColumn = (name) => ({ ddl: `${name} int`, table: 't', numRecords: 3 });

test.each([
  [{}, /no schema\.sql, since PostgreSQL would cut the name "n+.*" to 63 bytes/],
  [{ dialect: 'mysql' }, /no schema\.sql, since the name "n+.*" is longer than the 64 characters/],
  [{ shard: '0/1' }, /no schema\.sql, since PostgreSQL/],
])('with %o, a folder gets its files, and loses the schema.sql of an earlier run', async (options, why) => {
  const at = workspace();
  await generate({ ...withColumn('short'), ...options, output: at('out/') });
  expect(existsSync(at('out/schema.sql'))).toBe(true);
  const { notices } = await generate({
    ...withColumn(LONG),
    ...options,
    output: at('out/'),
    overwrite: true,
  });
  expect(notices.join('\n')).toMatch(why);
  expect(existsSync(at('out/t/part-00000-of-00001.parquet'))).toBe(true);
  expect(existsSync(at('out/schema.sql'))).toBe(false);
});

test.skipIf(!services.postgres || !services.mariadb)('a database refuses the name', async () => {
  for (const { url } of [await postgres(), await mariadb()])
    await expectBadInput(generate({ ...withColumn(LONG), output: url }), /the name "n+.*Write files/);
});
