// A stream and a printed script give the rows, the notices and the refusals of the batch run.
import { describe, expect, test } from 'vitest';
import { generate, match, sql } from '../../index.ts';
import { duckdb, expectBadInput, workspace } from '../support/files.js';
import { histogramsOf, rewriteManifest } from '../support/histograms.js';
import { batchesOf, EVENTS, SHOP } from '../support/streams.js';

/** Runs the job in all three ways, into Parquet files, and compares them. Gives the batch run's notices. */
async function expectSameResults(command, options) {
  const [at, db, streamNotices] = [workspace(), await duckdb(), []];
  const { tables, notices } = await command({ ...options, output: at('batch/') });
  const script = await sql({ ...options, engine: 'duckdb', output: at('script/') });
  await db.rows(script.sql);
  const maxRows = tables.reduce((sum, { rows }) => sum + rows, 0);
  const onNotice = (notice) => streamNotices.push(notice);
  await batchesOf({ ...options, rowsPerBatch: maxRows, maxRows, output: at('stream/'), onNotice });
  // Only the batch run writes a schema beside its files, and so has notices about that.
  const shared = notices.filter((notice) => !notice.startsWith('Not carried over'));
  const unconstrained = options.ddl ? [expect.stringMatching(/no keys, indexes or checks/)] : [];
  expect(script.notices).toEqual([...shared, ...unconstrained]);
  expect(streamNotices).toEqual(expect.arrayContaining(shared));
  for (const { table, rows } of tables) {
    const [batch, ...others] = await Promise.all(
      ['batch', 'script', 'stream'].map((way) => db.rows(`FROM '${at(way, table)}/*.parquet'`)),
    );
    expect(batch).toHaveLength(rows);
    expect(others).toEqual([batch, batch]);
  }
  return notices.join('\n');
}

const USERS = ["SELECT range::INT AS id, 'u' || range AS name, range % 3 AS tier FROM range(30)", ['id']];

describe('match, stream and sql', () => {
  test.each([
    ['dense keys', {}, /^$/],
    ['hashed keys', { keys: 'hash' }, /Widened keys of users/],
    ['an order that is not recorded', { order: 'source' }, /stay shuffled/],
    [
      'clustered rows, a seed and given filler',
      { order: 'clustered', seed: 7, filler: ['users.name=x'] },
      /^$/,
    ],
  ])('agree with %s', async (_, options, notice) => {
    const orders = [
      'SELECT (range * range % 30)::INT AS user_id, range % 2 * 1.5 AS price FROM range(80)',
      ['user_id'],
      { keepCols: ['price'] },
    ];
    const { histogram } = await histogramsOf({ users: USERS, orders });
    expect(await expectSameResults(match, { histogram, ...options })).toMatch(notice);
  });

  test('agree on the classes of a workload', async () => {
    const queries = workspace({ 'q.sql': "select * from users where id < 9 and name like 'u1%'" })('q.sql');
    const { histogram } = await histogramsOf({ users: [...USERS, { queries }] });
    expect(await expectSameResults(match, { histogram })).toBe('');
    expect(await expectSameResults(match, { histogram, keys: 'hash' })).toMatch(/will select other rows/);
  });

  test('all refuse rows that are too wide to make', async () => {
    const { at, histogram } = await histogramsOf({ t: ["SELECT 1 AS id, 'x' AS note", ['id']] });
    await rewriteManifest(at('hist/t.parquet'), 5, (column) =>
      column.name === 'note' ? { ...column, meanWidth: 2e7 } : column,
    );
    const refusal = /a row of t has about .* --filler t\.note=text/;
    await expectBadInput(match({ histogram, output: at('twin/') }), refusal);
    await expectBadInput(sql({ histogram, engine: 'duckdb' }), refusal);
    await expectBadInput(batchesOf({ histogram, rowsPerBatch: 1, maxRows: 1 }), refusal);
  });
});

describe('generate, stream and sql', () => {
  test.each([
    ['a spec', { spec: EVENTS }],
    ['a schema with references', { ddl: SHOP, numRecords: 40, seed: 5, maxDate: '2024-12-31' }],
    [
      'a check that is not kept',
      { ddl: 'CREATE TABLE t (a int, b int, city text, CHECK (a * b % 7 = 1))', numRecords: 9, locale: 'de' },
    ],
  ])('agree on %s', async (_, options) => {
    await expectSameResults(generate, options);
  });
});
