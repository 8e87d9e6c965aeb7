import { readFileSync, rmSync } from 'node:fs';
import { expect, test } from 'vitest';
import { generate, match, verify } from '../../../index.ts';
import { keytwin } from '../../support/cli.js';
import { cloud, cloudTest } from '../../support/cloud.js';
import { expectBadInput, workspace } from '../../support/files.js';
import { histogramsOf } from '../../support/histograms.js';

const spec = {
  seed: 3,
  tables: {
    events: {
      rows: 1001,
      rowId: 'id',
      columns: { user: { references: 'users.id' }, who: { faker: 'person.fullName' } },
    },
    users: { rows: 2, rowId: 'id' },
  },
};
const parts = (count) => Array.from({ length: count }, (_, index) => `${index}/${count}`);
const visible = (at, folder) =>
  at.list(folder).filter((name) => /(?<!\/\.[^/]*)\.(csv|parquet|sql)$/.test(name));
const contents = (at, folder) =>
  visible(at, folder).map((name) => [name, readFileSync(at(folder, name), 'hex')]);

test('parts that run at once, as processes, write the files of the single run', async () => {
  const at = workspace({ 'spec.json': JSON.stringify(spec) });
  const runs = parts(3).map((shard) =>
    keytwin(['generate', '--spec', at('spec.json'), '-o', at('parts/'), '--shard', shard]),
  );
  for (const run of await Promise.all(runs)) expect(run).toMatchObject({ code: 0, stderr: '' });
  await generate({ spec, output: at('whole/'), shards: 3 });
  expect(visible(at, 'parts')).toHaveLength(7);
  expect(contents(at, 'parts')).toEqual(contents(at, 'whole'));
});

test('the parts of a twin verify only once all are there', async () => {
  const { at, histogram } = await histogramsOf({
    sales: ['SELECT range % 7 AS k, range AS n FROM range(500)', ['k']],
  });
  const options = { histogram, output: at('twin/'), shards: 5 };
  expect((await match({ ...options, shard: '1/2' })).tables[0].rows).toBe(300);
  expect((await verify({ histogram, twin: at('twin') }).catch(() => ({ ok: false }))).ok).toBe(false);
  await expectBadInput(match({ ...options, shard: '0/2', seed: 1 }), /is no part of this run/);
  await match({ ...options, shard: '0/2' });
  expect((await verify({ histogram, twin: at('twin') })).ok).toBe(true);
});

test('a part that runs again makes only what it lacks', async () => {
  const at = workspace();
  const options = {
    spec,
    table: 'events',
    outputPrefix: at('out/e'),
    format: 'csv',
    shards: 4,
    shard: '0/2',
  };
  await generate(options);
  const before = contents(at, 'out');
  rmSync(at('out/e-00001-of-00004.csv'));
  expect((await generate(options)).notices).toEqual([
    'Kept 1 file of events that this part had made before.',
  ]);
  expect(contents(at, 'out')).toEqual(before);
});

test('another run is replaced only with --overwrite, and a file of the user never', async () => {
  const at = workspace();
  const options = { spec, format: 'csv', output: at('out/') };
  await generate({ ...options, seed: 9 });
  await expectBadInput(generate({ ...options, shard: '0/2' }), /exists already, and is no part of this run/);
  for (const shard of parts(2)) await generate({ ...options, shard, overwrite: true });
  await generate({ ...options, output: at('whole/'), shards: 2 });
  expect(contents(at, 'out')).toEqual(contents(at, 'whole'));

  await generate({ ...options, overwrite: true });
  expect(visible(at, 'out')).toHaveLength(3);
  at.write('out/users/mine.csv', 'id\n1\n');
  await expectBadInput(generate({ ...options, shard: '0/2', overwrite: true }), /mine\.csv is not a twin/);
});

cloudTest('parts share a bucket', async () => {
  const [at, bq] = [workspace(), await cloud()];
  const bucket = await bq.bucket();
  const options = { spec, output: bucket('out/'), ...bq.options };
  await generate({ ...options, shard: '1/2' });
  await expectBadInput(generate({ ...options, shard: '0/2', seed: 4 }), /is no part of this run/);
  await generate({ ...options, shard: '0/2' });
  await generate({ spec, output: at('whole/'), shards: 2 });
  expect(await bucket.list()).toEqual(visible(at, 'whole').map((name) => `out/${name}`));
  for (const [name, hex] of contents(at, 'whole'))
    expect((await bucket.read(`out/${name}`)).toString('hex')).toBe(hex);
});

const clocked = { tables: { t: { rows: 1, columns: { at: { expr: 'now()' } } } } };

test.each([
  [{ shard: '2/2' }, /--shard 2\/2 is not valid/],
  [{ shard: '1' }, /Write i\/n/],
  [{ shards: 1 }, /too few files for 2 parts/],
  [{ output: '-' }, /files that the parts share/],
  [{ output: 'postgres://127.0.0.1:1/db' }, /files that the parts share/],
  [{ file: 'one.csv', table: 'users' }, /--shard needs a folder/],
  [{ seed: 'random' }, /same seed and clock.*--seed/],
  [{ spec: clocked }, /same seed and clock.*--now/],
  [{ spec: undefined, ddl: 'created_at timestamp' }, /same seed and clock.*--max-date/],
])('%o is refused, and leaves nothing behind', async ({ file = 'out/', ...options }, message) => {
  const at = workspace();
  await expectBadInput(generate({ spec, output: at(file), shard: '0/2', ...options }), message);
  expect(at.list()).toEqual([]);
});
