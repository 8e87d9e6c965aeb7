// A filter that a server evaluates otherwise than DuckDB is either kept or named, and never called exact if it is named.
import { describe, expect, test } from 'vitest';
import { match, profile, verify } from '../../index.ts';
import { mariadb, mysql8, postgres, SERVERS, services } from '../support/databases.js';
import { workspace } from '../support/files.js';

/** `filters` maps each condition on the table p to whether it is kept. */
async function expectKeptOrNamed(create, setup, filters, empty) {
  const conditions = Object.keys(filters);
  const at = workspace({ 'q.sql': conditions.map((where) => `select * from p where ${where};\n`).join('') });
  const [source, twin] = [await create(setup), await create(empty)];
  const options = { queries: at('q.sql'), histogram: at('hist') };
  const { queries } = await profile({ source: source.url, queries: at('q.sql'), output: at('hist/') });
  await match({ histogram: at('hist'), output: twin.url });
  const checked = (await verify({ ...options, twin: twin.url })).queries;
  const outcomes = {};
  for (const [i, where] of conditions.entries()) {
    const isSame = (await twin.count(`p where ${where}`)) === (await source.count(`p where ${where}`));
    const isNamed = queries[i].limits.length > 0;
    outcomes[where] = isNamed ? 'named' : isSame ? 'kept' : 'wrong in silence';
    if (filters[where] === 'kept') expect.soft(checked[i].status, where).toBe('exact');
    else expect.soft(checked[i].status, where).not.toBe('exact');
  }
  expect(outcomes).toEqual(filters);
  return { at, options, queries };
}

describe.each([
  ['MySQL', mysql8, 'utf8mb4_0900_ai_ci', services.mysql],
  ['MariaDB', mariadb, 'utf8mb4_unicode_ci', services.mariadb],
])('on %s', (_, create, collation, server) => {
  const setup = `create table p (id int primary key, a varchar(20), b varchar(20), c varchar(20), d date, e date, code varchar(5), y year, n int)
      charset utf8mb4 collate ${collation};
    insert into p with recursive g(i) as (select 1 union all select i + 1 from g where i < 120)
    select i, elt(1 + i % 3, 'straße', 'Strasse', 'x'), elt(1 + i % 3, 'José', 'jose', 'x'), elt(1 + i % 4, 'éé', 'abcd', 'ab ', 'xy'),
      date '2023-12-01' + interval i day, date '2023-12-01' + interval i day, elt(1 + i % 3, '5', '05', '6'), 2000 + i % 9, i % 23 - 6 from g`;

  test.skipIf(!server)('each filter is kept or named', async () => {
    const { at, options, queries } = await expectKeptOrNamed(create, setup, {
      "b regexp '^jose'": 'named',
      'week(d) = 1': 'named',
      'code = 5': 'named',
      'length(c) = 4': 'named',
      "a = 'strasse'": 'kept',
      "p.a not in ('STRASSE', 'y') and (n > 0 or n < -3)": 'kept',
      'y = 5': 'kept',
      'y between 2 and 4': 'kept',
      "y > '06'": 'kept',
      "b like 'jose%'": 'kept',
      'weekofyear(e) = 2': 'kept',
      'n / 2 > 3': 'kept',
      "code = '05'": 'kept',
    });
    expect(queries[0].limits).toEqual([
      { construct: expect.stringMatching(/selects 40 rows, .* gives 80/), keep: ['p.b'] },
    ]);
    // In files, DuckDB runs the queries, and may well find the source's count.
    await match({ histogram: options.histogram, output: at('twin/') });
    const inFiles = (await verify({ ...options, twin: at('twin') })).queries;
    expect(inFiles.slice(0, 4).map(({ status }) => status)).not.toContain('exact');
  });
});

test('on PostgreSQL each filter is kept or named', async () => {
  const extensions = 'create extension citext';
  const setup = `${extensions}; create table p (id int primary key, a citext, b char(6), c text collate "C", d text, n int);
    insert into p select i, (array['Ann', 'ANN', 'bo'])[1 + i % 3], (array['ab', 'ab c', 'x'])[1 + i % 3],
      (array['É', 'é', 'e'])[1 + i % 3], (array['ab', 'xab', 'b'])[1 + i % 3], i % 23 - 6 from generate_series(1, 120) i`;
  await expectKeptOrNamed(
    postgres,
    setup,
    {
      "lower(c) = 'é'": 'named',
      "d similar to 'a%'": 'named',
      "a = 'ann'": 'kept',
      "a like 'an%'": 'kept',
      "b = 'ab  '": 'kept',
      "b like 'ab%'": 'kept',
      "d ~ 'ab'": 'kept',
      "d not like 'a%'": 'kept',
      "d similar to 'ab'": 'kept',
      'n / 2 = -1': 'kept',
      'n <> 0 and n / 4 > 1': 'kept',
    },
    extensions,
  );
});

test.for(SERVERS)(
  'a join condition is not taken for a filter, in $name',
  async ({ create, missing }, { skip }) => {
    skip(missing);
    const rows = (count, row) => Array.from({ length: count }, (_, i) => `(${row(i + 1)})`).join();
    const source = await create(`create table c (id int primary key, tag varchar(9));
    create table o (id int primary key, c int, v int, note varchar(9), foreign key (c) references c (id));
    insert into c values ${rows(10, (i) => [i, `'t${i % 3}'`])};
    insert into o values ${rows(60, (i) => [i, 1 + (i % 10), i % 4, `'n${i % 5}'`])}`);
    const joins = [
      'o join c on o.c=c.id where v=2',
      "o join c on c.id = o.c where note like 'n1%' and tag = 't2'",
      "o a, c b where b.tag = 't1' and a.c = b.id and a.v > 1",
      "o a join o b on a.c = b.id where a.note = 'n3'",
    ];
    const at = workspace({ 'q.sql': joins.map((from) => `select * from ${from};\n`).join('') });
    const { queries } = await profile({ source: source.url, queries: at('q.sql'), output: at('hist/') });
    expect(queries.map(({ limits }) => limits)).toEqual(joins.map(() => []));

    const twin = await create();
    await match({ histogram: at('hist'), output: twin.url });
    const checked = await verify({ histogram: at('hist'), queries: at('q.sql'), twin: twin.url });
    expect(checked.queries.map(({ status }) => status)).toEqual(joins.map(() => 'exact'));
    for (const from of joins) expect(await twin.count(from), from).toBe(await source.count(from));
  },
);
