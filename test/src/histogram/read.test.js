import { copyFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { match, profile, verify } from '../../../index.ts';
import { ROOT } from '../../support/cli.js';
import { SERVERS } from '../../support/databases.js';
import { duckdb, expectBadInput, readHistogram, text, workspace } from '../../support/files.js';
import { histogramsOf, twinOf } from '../../support/histograms.js';

const ONE = { t: ['SELECT range % 3 AS k, range AS n FROM range(6)', ['k']] };

/** Writes the histogram again with other rows or another manifest. */
async function altered({ rows = '*', edit = () => {}, json }) {
  const { at } = await histogramsOf(ONE);
  const { manifest } = await readHistogram(at('hist', 't.parquet'));
  edit(manifest);
  await duckdb(`COPY (SELECT ${rows} FROM ${text(at('hist', 't.parquet'))}) TO ${text(at('h.parquet'))}
    (KV_METADATA {keytwin: encode(${text(json ?? JSON.stringify(manifest))})})`);
  return { at, histogram: at('h.parquet') };
}

describe('match and verify refuse', () => {
  async function expectRefused(at, histogram, message) {
    const before = at.list();
    await expectBadInput(match({ histogram, output: at('twin/') }), message);
    await expectBadInput(verify({ histogram, twin: at('t.parquet') }), message);
    expect(at.list()).toEqual(before);
  }

  test.each([
    ['a negative frequency', { rows: '-frequency AS frequency, k' }, /negative frequency \(-2\)/],
    ['a missing frequency', { rows: 'NULL::BIGINT AS frequency, k' }, /zero or missing/],
    [
      'frequencies that do not add up',
      { rows: 'frequency + 1 AS frequency, k' },
      /add up to 9 rows, and its manifest says 6/,
    ],
    ['a key column of text', { rows: 'frequency, k::VARCHAR AS k' }, /lacks the BIGINT column "k"/],
    ['a negative hash', { rows: 'frequency, -k AS k' }, /negative hash/],
    ['a manifest that is not JSON', { json: '{' }, /manifest .* is broken: it is not JSON/],
    [
      'an unknown type',
      { edit: (m) => (m.columns[1].type.kind = 'int); DROP TABLE x') },
      /is broken: at columns\.1\.type/,
    ],
    ['two columns of one name', { edit: (m) => (m.columns[1].name = 'k') }, /two columns named "k"/],
    ['a later format', { edit: (m) => (m.version = 3) }, /format version 3.*Upgrade keytwin/],
  ])('%s', async (_, change, message) => {
    const { at, histogram } = await altered(change);
    await expectRefused(at, histogram, message);
  });

  test('what is no histogram', async () => {
    const { at } = await histogramsOf(ONE);
    at.write('cut.parquet', readFileSync(at('hist', 't.parquet')).subarray(0, 300));
    for (const file of [at('t.parquet'), at('cut.parquet'), at.write('x.csv', 'frequency,k\n1,2\n')]) {
      await expectRefused(at, file, /is not a keytwin histogram/);
    }
    await expectRefused(at, at('gone'), /does not exist/);
    at.write('empty/notes.txt', '');
    await expectRefused(at, at('empty'), /holds no histogram/);
  });

  test('a folder that mixes secrets, or holds one table twice', async () => {
    const { at, histogram } = await histogramsOf(ONE);
    copyFileSync(at('hist', 't.parquet'), at('hist', 'u.parquet'));
    await expectRefused(at, histogram, /two histograms of the table "t"/);
    const secretFile = at.write('secret', 'some other secret');
    await profile({
      source: at('t.parquet'),
      table: 'u',
      keyCols: ['k'],
      secretFile,
      output: at('hist', 'u.parquet'),
      overwrite: true,
    });
    await expectRefused(at, histogram, /different secrets/);
  });
});

test.for(SERVERS)(
  "a manifest's declared type stays out of $name's SQL unless it is a plain type",
  async ({ system, create, missing }, { skip }) => {
    skip(missing);
    const { histogram } = await altered({
      edit(manifest) {
        manifest.system = system;
        manifest.columns[1].declared = 'bigint, smuggled bigint';
      },
    });
    const db = await create();
    await match({ histogram, output: db.url });
    expect((await db.rows('SELECT * FROM t')).map((row) => row.length)).toEqual([2, 2, 2, 2, 2, 2]);
  },
);

describe('format version 1', () => {
  const FIXTURE = join(ROOT, 'test', 'fixtures', 'histogram-v1');

  test('still gives the joins of its source', async () => {
    const at = workspace();
    const source = await duckdb(readFileSync(join(FIXTURE, 'source.sql'), 'utf8'));
    const twin = await twinOf(await match({ histogram: FIXTURE, output: at('twin/') }));
    for (const sql of [
      'SELECT status, count(*) FROM orders JOIN customers ON customer_id = id GROUP BY ALL ORDER BY ALL',
      'SELECT count(*) FROM orders a JOIN orders b USING (frequency, tier, paid)',
      'SELECT count(*) FROM orders JOIN customers USING (code)',
    ]) {
      expect(await twin.rows(sql)).toEqual(await source.rows(sql));
    }
    expect((await verify({ histogram: FIXTURE, twin: at('twin') })).ok).toBe(true);
  });

  test('is still what its secret gives for the same rows', async () => {
    const at = workspace();
    await duckdb(
      `${readFileSync(join(FIXTURE, 'source.sql'), 'utf8')}; COPY customers TO ${text(at('customers.csv'))}`,
    );
    await profile({
      source: at('customers.csv'),
      keyCols: ['id', 'code'],
      secretFile: join(FIXTURE, 'secret.txt'),
      output: at('hist/'),
    });
    const [now, then] = await Promise.all(
      [at('hist'), FIXTURE].map((folder) => readHistogram(join(folder, 'customers.parquet'))),
    );
    expect([now.rows, now.manifest.secretFingerprint]).toEqual([then.rows, then.manifest.secretFingerprint]);
  });
});
