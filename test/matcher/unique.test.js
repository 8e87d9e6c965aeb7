// A scale that would repeat a unique id is refused. One that repeats a set of keys that was unique by chance says so.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { match, profile, verify } from '../../index.ts';
import { keytwin } from '../support/cli.js';
import { expectBadInput, workspace } from '../support/files.js';
import { rewriteManifest, twinOf } from '../support/histograms.js';
import { range, streamed } from '../support/streams.js';

const csv = (header, rows) => [header, ...rows].map((row) => row.join()).join('\n');
const ORDERS = csv(
  ['order_id', 'customer_id', 'product_id'],
  range(1000).map((i) => [i + 1, ((i * 37) % 50) + 1, ((i * 11) % 30) + 1]),
);
const KINDS =
  'SELECT count(DISTINCT order_id), count(DISTINCT customer_id), count(DISTINCT product_id) FROM orders';

async function profiled(files, options) {
  const at = workspace(
    Object.fromEntries(Object.entries(files).map(([name, rows]) => [`in/${name}.csv`, rows])),
  );
  await profile({ source: at('in'), output: at('hist/'), ...options });
  const places = { histogram: at('hist'), output: at('twin/'), overwrite: true };
  return { at, run: (scale) => match({ ...places, ...scale }) };
}

test.each([false, true])(
  'ids that only fit inside each other are no reference (recorded as one: %s)',
  async (isRecorded) => {
    const { at, run } = await profiled({ orders: ORDERS }, { table: 'orders' });
    const foreignKeys = ['customer_id', 'product_id'].map((name) => ({
      name,
      columns: [name],
      parent: { table: 'orders' },
      references: ['order_id'],
      isProposed: true,
    }));
    const structure = { indexes: [], foreignKeys, checks: [], leftOut: [] };
    if (isRecorded)
      await rewriteManifest(at('hist/orders.parquet'), 1, (column) => column, { structure, rows: 1000 });
    const scale = { scale: 10, fixed: ['orders.customer_id'] };
    expect(await (await twinOf(await run(scale))).rows(KINDS)).toEqual([['10000', '50', '300']]);
    expect((await verify({ histogram: at('hist'), twin: at('twin'), ...scale })).ok).toBe(true);
  },
);

test('a unique key that is fixed is refused by match and stream, until repeats are allowed', async () => {
  const { at, run } = await profiled({ orders: ORDERS }, { table: 'orders' });
  const [fixed, refusal] = [['orders.order_id'], /repeat the values of orders \(order_id\).*--allow-repeats/];
  await expectBadInput(run({ scale: 1.5, fixed }), refusal);
  await expectBadInput(streamed({ histogram: at('hist'), fixed, rowsPerBatch: 500, maxRows: 2000 }), refusal);
  const repeating = { histogram: at('hist'), fixed, allowRepeats: true, rowsPerBatch: 500, maxRows: 2000 };
  expect(new Set((await streamed(repeating)).map((row) => row.order_id)).size).toBe(1000);
  const flags = ['--histogram', at('hist'), '--fixed', 'orders.order_id', '--allow-repeats'];
  expect((await keytwin(['match', ...flags, '--scale', '2', '-o', at('twin/')])).code).toBe(0);
  expect((await keytwin(['verify', ...flags, '--scale', '2', at('twin')])).code).toBe(0);
});

test('a kept id is refused, and a kept amount that is unique by chance is named', async () => {
  const files = { t: 'id,ticket_id,amount,invoice_no\n1,7,10,A\n2,8,20,B\n3,9,30,C' };
  const keeping = async (column) =>
    (await profiled(files, { keyCols: ['id'], keepCols: [column] })).run({ scale: 2 });
  await expectBadInput(keeping('ticket_id'), /repeat the values of in \(ticket_id\)/);
  await expectBadInput(keeping('invoice_no'), /repeat the values of in \(invoice_no\)/);
  expect((await keeping('amount')).notices).toContain(
    'These are unique in the source, and repeat in each copy: in (amount).',
  );
});

test('a fact table whose dimensions are all fixed scales with a notice, unless a constraint makes its keys unique', async () => {
  const { at, run } = await profiled({
    sales: csv(
      ['store_id', 'item_id'],
      range(12).map((i) => [(i % 3) + 1, (i % 4) + 1]),
    ),
    stores: csv(
      ['store_id'],
      range(3).map((i) => [i + 1]),
    ),
    items: csv(
      ['item_id'],
      range(4).map((i) => [i + 1]),
    ),
  });
  const made = await run({ scale: 3, fixed: ['stores', 'items'] });
  expect(made.notices).toContain(
    'These are unique in the source, and repeat in each copy: sales (store_id, item_id).',
  );
  const counts =
    'SELECT count(*), count(DISTINCT (store_id, item_id)) FROM sales JOIN stores USING (store_id) JOIN items USING (item_id)';
  expect(await (await twinOf(made)).rows(counts)).toEqual([['36', '12']]);

  const indexes = [{ name: 'pk', kind: 'primary', parts: [{ column: 'store_id' }, { column: 'item_id' }] }];
  const structure = { indexes, foreignKeys: [], checks: [], leftOut: [] };
  await rewriteManifest(at('hist/sales.parquet'), 1, (column) => column, { structure, rows: 12 });
  await expectBadInput(
    run({ scale: 3, fixed: ['sales.store_id', 'sales.item_id'] }),
    /sales\.pk \(store_id, item_id\), which must be unique/,
  );
});

test('over random tables, scales and --fixed, a unique key stays unique or is refused, and a unique set that repeats is named', async () => {
  const cell = (most) => fc.option(fc.integer({ min: 1, max: most }), { nil: '', freq: 12 });
  const rows = (...mosts) => fc.array(fc.tuple(...mosts.map(cell)), { minLength: 3, maxLength: 9 });
  const TABLES = { users: ['id', 'team_id'], orders: ['id', 'user_id', 'shop_id'] };
  const names = Object.entries(TABLES).flatMap(([table, columns]) => [
    table,
    ...columns.map((c) => `${table}.${c}`),
  ]);
  const scales = fc.record({
    scale: fc.constantFrom(0.5, 1.5, 2, 3.25),
    fixed: fc.subarray(names, { minLength: 1, maxLength: 2 }),
  });
  const subsets = (items) =>
    items.reduce((sets, item) => [...sets, ...sets.map((set) => [...set, item])], [[]]).slice(1);
  const outcomes = { made: 0, refused: 0 };
  await fc.assert(
    fc.asyncProperty(
      rows(9),
      rows(6, 4),
      fc.array(scales, { minLength: 5, maxLength: 5 }),
      async (users, orders, tried) => {
        const data = Object.fromEntries(
          Object.entries({ users, orders }).map(([table, own]) => [
            table,
            own.map((row, i) => [i + 1, ...row]),
          ]),
        );
        const { run } = await profiled({
          users: csv(TABLES.users, data.users),
          orders: csv(TABLES.orders, data.orders),
        });
        for (const scale of tried) {
          const made = await run(scale).catch(
            (error) => void expect(error.message).toMatch(/would repeat the values/),
          );
          outcomes[made ? 'made' : 'refused']++;
          const twin = made && (await twinOf(made));
          for (const [table, columns] of twin ? Object.entries(TABLES) : [])
            for (const set of subsets(columns)) {
              const tuples = data[table]
                .map((row) => set.map((name) => row[columns.indexOf(name)]))
                .filter((tuple) => !tuple.includes(''));
              if (tuples.length < 2 || new Set(tuples.map(String)).size < tuples.length) continue;
              const repeats = `(SELECT 1 FROM ${table} WHERE ${set.map((name) => `${name} NOTNULL`).join(' AND ')} GROUP BY ${set} HAVING count(*) > 1)`;
              const notice = new RegExp(`repeat in each copy: .*\\b${table} \\(`);
              if (set.length > 1 && made.notices.some((line) => notice.test(line))) continue;
              expect(await twin.count(repeats), `${table} (${set}) at ${JSON.stringify(scale)}`).toBe(0);
            }
        }
      },
    ),
    { seed: Number(process.env.KEYTWIN_TEST_SEED ?? 1), numRuns: 8 },
  );
  expect(Math.min(outcomes.made, outcomes.refused)).toBeGreaterThan(3);
});
