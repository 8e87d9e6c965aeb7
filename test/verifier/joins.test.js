// The joins on several columns that verify counts, and what its verdict says that it did not check.
import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { match, profile, verify } from '../../index.ts';
import { domainsOf, joinsOf, MOST_IMPLIED } from '../../verifier/joins.ts';
import { keytwin } from '../support/cli.js';
import { workspace } from '../support/files.js';
import { twinOf } from '../support/histograms.js';
import { range } from '../support/streams.js';

const inFolder = (folder, tables) =>
  Object.fromEntries(
    Object.entries(tables).map(([name, rows]) => [`${folder}/${name}.csv`, rows.replaceAll(' ', '\n')]),
  );

// In each case every key has the same frequencies on both sides, so only the join on several columns differs.
test.each([
  [
    'two tables that share two keys',
    { c: 'id 1 2', p: 'id,c_id 11,1 12,2', o: 'p_id,c_id 11,1 12,2' },
    { p: 'id,c_id 11,2 12,1' },
    'o.(c_id, p_id) = p.(c_id, id)',
  ],
  [
    'a cycle through three tables',
    { r: 'a_id,b_id 1,11 2,12', s: 'b_id,c_id 11,21 12,22', t: 'c_id,a_id 21,1 22,2' },
    { t: 'c_id,a_id 21,2 22,1' },
    'r.b_id = s.b_id AND s.c_id = t.c_id AND t.a_id = r.a_id',
  ],
  [
    'a table that joins itself both ways',
    { users: 'id 1 2 3 4', follows: 'from_user_id,to_user_id 1,2 2,1 3,4 4,3' },
    { follows: 'from_user_id,to_user_id 1,2 2,3 3,4 4,1' },
    'follows.(from_user_id, to_user_id) = follows.(to_user_id, from_user_id)',
  ],
])('a wrong twin differs in %s', async (_, tables, changed, subject) => {
  const at = workspace({ ...inFolder('in', tables), ...inFolder('wrong', { ...tables, ...changed }) });
  await profile({ source: at('in'), output: at('hist/') });
  const { checks } = await verify({ histogram: at('hist'), twin: at('wrong') });
  const histogram = subject.startsWith('follows') ? 4 : 2;
  expect(checks.filter(({ ok }) => !ok)).toEqual([
    { subject, measure: 'join rows', histogram, twin: 0, ok: false },
  ]);
  expect((await verify({ histogram: at('hist'), twin: at('in') })).ok).toBe(true);
});

test('the triangles in one table of edges are counted', async () => {
  const at = workspace(
    inFolder('in', { users: 'id 1 2 3 4', follows: 'from_user_id,to_user_id 1,2 2,3 3,1 3,4' }),
  );
  await profile({ source: at('in'), output: at('hist/') });
  const { checks } = await verify({ histogram: at('hist'), twin: at('in') });
  // The one triangle is met once from each of its corners.
  expect(checks.filter(({ subject }) => subject.includes(' AND ')).map(({ twin }) => twin)).toEqual([3]);
});

test('over random tables and scales, a twin passes, and each join has the size that plain SQL gives', async () => {
  const pairs = fc.array(fc.tuple(fc.nat(2), fc.option(fc.nat(2), { nil: '' })), {
    minLength: 10,
    maxLength: 16,
  });
  const scales = fc.record({
    scale: fc.constantFrom(1, 2.5, 4),
    fixed: fc.constantFrom(
      undefined,
      ['r.a_id', 't.a_id'],
      ['r.a_id', 't.a_id', 'r.b_id', 's.b_id', 'u.b_id'],
      ['s'],
    ),
  });
  const csv = (header, rows) => [header, ...rows.map(String)].join(' ');
  await fc.assert(
    fc.asyncProperty(pairs, pairs, pairs, scales, async (r, s, t, scale) => {
      const at = workspace(
        inFolder('in', {
          r: csv('a_id,b_id', r),
          s: csv('b_id,c_id', s),
          t: csv('c_id,a_id', t),
          u: csv('b_id,c_id', t),
        }),
      );
      await profile({ source: at('in'), output: at('hist/') });
      const twin = await twinOf(
        await match({ histogram: at('hist'), output: at('twin/'), allowRepeats: true, ...scale }),
      );
      const { ok, checks } = await verify({ histogram: at('hist'), twin: at('twin'), ...scale });
      const sizeOf = (join) => checks.find(({ subject }) => subject === join)?.histogram;
      const cycle = 'r.b_id = s.b_id AND s.c_id = t.c_id AND t.a_id = r.a_id';
      expect([ok, sizeOf(cycle), sizeOf('s.(b_id, c_id) = u.(b_id, c_id)')]).toEqual([
        true,
        await twin.count(`r, s, t WHERE ${cycle}`),
        await twin.count('s JOIN u USING (b_id, c_id)'),
      ]);
    }),
    { seed: Number(process.env.KEYTWIN_TEST_SEED ?? 1), numRuns: 6 },
  );
});

test('200 tables that all share keys get a bounded number of joins, and that is said', () => {
  const key = (name) => ({ name, role: 'key', type: { kind: 'integer' } });
  const manifests = range(200).map((i) => ({
    table: `t${i}`,
    columns: ['id', 'tenant_id', 'user_id'].map(key),
  }));
  const { joins, isComplete } = joinsOf(manifests, domainsOf(manifests));
  expect([joins.length, isComplete]).toEqual([MOST_IMPLIED, false]);
});

test('the verdict names the ids that are not keys, as text, as JSON and in the report', async () => {
  const at = workspace({ 'sales.csv': 'id,OwnerUserId,cust_no,amount\n1,2,3,4\n2,2,3,5\n' });
  await profile({ source: at('sales.csv'), keyCols: ['id'], output: at('hist/') });
  const run = (...more) => keytwin(['verify', '--histogram', at('hist'), at('sales.csv'), ...more]);
  const said = 'Not checked: joins on sales.OwnerUserId, sales.cust_no.';
  expect((await run('--report', at('report.html'))).stdout).toContain(said);
  expect(readFileSync(at('report.html'), 'utf8')).toContain(said);
  expect(JSON.parse((await run('--json')).stdout).unchecked.columns).toEqual([
    'sales.OwnerUserId',
    'sales.cust_no',
  ]);
});
