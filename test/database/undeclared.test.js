// Joins that no constraint declares: which are found, which are called references, and the flags that decide.
import { describe, expect, test } from 'vitest';
import { match, profile } from '../../index.ts';
import { mysql8, postgres, services } from '../support/databases.js';
import { duckdb, expectBadInput, text, workspace } from '../support/files.js';
import { twinOf } from '../support/histograms.js';
import { profiledDatabase } from '../support/schemas.js';

const referencesIn = ({ notices }) =>
  notices.flatMap((notice) => /^Taken for a reference: (.*), which/.exec(notice)?.[1] ?? []);

/** A folder with one Parquet file for each query. */
async function folderOf(tables) {
  const at = workspace({ 'in/.keep': '' });
  const source = await duckdb(
    Object.entries(tables)
      .map(
        ([table, sql]) =>
          `CREATE TABLE "${table}" AS ${sql}; COPY "${table}" TO ${text(at('in', `${table}.parquet`))}`,
      )
      .join(';'),
  );
  const profiled = (options) =>
    profile({ source: at('in'), output: at('hist/'), overwrite: true, ...options });
  const twin = async (options) =>
    twinOf(await match({ histogram: at('hist'), output: at('twin/'), overwrite: true, ...options }));
  return { source, profiled, twin };
}

test.for([
  ['PostgreSQL', postgres],
  ['MySQL', mysql8],
])('in %s, one foreign key does not hide the other joins', async ([, create], { skip }) => {
  skip(create === mysql8 && !services.mysql);
  const rows = (count, row) => Array.from({ length: count }, (_, i) => `(${row(i + 1)})`).join();
  const source = await create(`
    CREATE TABLE note (id int PRIMARY KEY, parent_id int, FOREIGN KEY (parent_id) REFERENCES note (id));
    CREATE TABLE room (room_id varchar(9) PRIMARY KEY, status varchar(9));
    CREATE TABLE visit (id int PRIMARY KEY, room_id varchar(9), cust_no int, status varchar(9));
    CREATE TABLE refund (cust_no int);
    INSERT INTO room VALUES ${rows(20, (i) => `'!r${i}', 'open'`)};
    INSERT INTO visit VALUES ${rows(200, (i) => `${i}, '!r${1 + ((i * i) % 20)}', ${i % 30}, 'open'`)};
    INSERT INTO refund VALUES ${rows(40, (i) => (i * i) % 50)}`);
  const [profiled, twin] = [await profiledDatabase(source), await create()];
  expect(referencesIn(profiled)).toEqual(['visit.room_id to room.room_id']);
  expect(profiled.tables.flatMap(({ keys }) => keys)).not.toContain('status');
  await match({ histogram: profiled.histogram, output: twin.url });
  const joined = 'visit JOIN room USING (room_id) JOIN refund USING (cust_no)';
  expect(await twin.count(joined)).toBe(await source.count(joined));
});

test('a reference is proposed where the names agree, in the styles of common frameworks', async () => {
  const parents = [
    'people',
    'statuses',
    'movies',
    'auth_user',
    'shop_orderitem',
    'Category',
    'posts',
    'ports',
  ];
  const children = {
    person_id: 'people',
    status_id: 'statuses',
    movie_id: 'movies',
    user_id: 'auth_user',
    order_item_id: 'shop_orderitem',
    mainCategoryId: 'Category',
    RelatedPostId: 'posts',
    wikipostid: 'posts',
    supplier_id: undefined,
    airport_id: undefined,
    amountpaid: undefined,
    TopPosts: undefined,
  };
  const columns = Object.keys(children).map((name) => `1 + range % 25 AS "${name}"`);
  const { profiled } = await folderOf({
    ...Object.fromEntries(parents.map((table) => [table, 'SELECT 1 + range AS id FROM range(30)'])),
    facts: `SELECT 1 + range AS id, ${columns} FROM range(100)`,
  });
  const result = await profiled();
  expect(referencesIn(result)).toEqual(
    Object.entries(children).flatMap(([column, table]) => (table ? `facts.${column} to ${table}.id` : [])),
  );
  expect(result.tables.find(({ table }) => table === 'facts').keys).toEqual([
    'id',
    ...Object.keys(children).filter((name) => !['amountpaid', 'TopPosts'].includes(name)),
  ]);
});

test.each([
  ['an integer code', 'cust_no', 'cust_no', 'range % 9'],
  ['text', 'region', 'region', "'r' || range % 4"],
  ['another case', 'AccountNumber', 'account_number', 'range % 9'],
  ['a parent with repeats', 'code', 'shop_code', "'s' || range % 29"],
])('a column that two tables share keeps its join: %s', async (_, left, right, value) => {
  const { source, profiled, twin } = await folderOf({
    shops: `SELECT ${value} AS "${left}" FROM range(30)`,
    sales: `SELECT ${value} AS "${right}" FROM (SELECT range * range AS range FROM range(50))`,
  });
  expect(referencesIn(await profiled())).toEqual([]);
  const joined = `shops a JOIN sales b ON a."${left}" = b."${right}"`;
  expect(await (await twin()).count(joined)).toBe(await source.count(joined));
});

describe('--references and --not-references', () => {
  const TABLES = {
    users: 'SELECT range AS id, range % 2 AS zone FROM range(10)',
    orders: 'SELECT range AS id, range % 10 AS buyer, range % 2 AS area, range % 7 AS user_id FROM range(70)',
  };
  const SCALED = { scale: 3, fixed: ['users'] };

  test('decide which columns follow a fixed table', async () => {
    const { profiled, twin } = await folderOf(TABLES);
    const kinds = async () =>
      (await twin(SCALED)).rows('SELECT count(DISTINCT buyer), count(DISTINCT user_id) FROM orders');
    await profiled({ references: ['orders.buyer=users.id'], notReferences: ['orders.user_id=users.id'] });
    expect(await kinds()).toEqual([['10', '21']]);
    // With no reference recorded, a scale proposes its own, but not one that was rejected.
    expect(
      referencesIn(await profiled({ keyCols: ['orders.buyer'], notReferences: ['orders.user_id'] })),
    ).toEqual([]);
    expect(await kinds()).toEqual([['30', '21']]);
  });

  test('take several columns, and bind a scale as a foreign key does', async () => {
    const { profiled, twin } = await folderOf(TABLES);
    await profiled({
      references: ['orders.buyer+orders.area=users.id+users.zone'],
      notReferences: ['orders.user_id'],
    });
    expect(await (await twin(SCALED)).count('orders JOIN users u ON (buyer, area) = (u.id, zone)')).toBe(210);
    await expectBadInput(twin({ scale: 2, fixed: ['orders.buyer'] }), /repeat the values of users \(id\)/);
  });

  test('name what is wrong', async () => {
    const { profiled } = await folderOf(TABLES);
    for (const [options, message] of [
      [{ references: ['orders.buyr=users.id'] }, /Did you mean "buyer"/],
      [{ references: ['orders.buyer=user.id'] }, /Did you mean "users"/],
      [{ references: ['orders.buyer'] }, /Write child=parent/],
      [{ references: ['users.id=users.id'] }, /same column on both sides/],
      [{ references: ['orders.buyer+orders.area=users.id'] }, /as many columns/],
      [{ notReferences: ['orders.user_id=users.idd'] }, /Did you mean "id"/],
      [
        { references: ['orders.buyer=users.id'], notReferences: ['orders.buyer'] },
        /declared by --references/,
      ],
    ])
      await expectBadInput(profiled(options), message);
  });
});
