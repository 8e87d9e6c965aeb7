// Schemas that broke other tools for their users.
import { describe, expect, test } from 'vitest';
import { match } from '../../index.ts';
import { rewriteManifest } from '../support/histograms.js';
import { CATALOG_SERVERS, MYSQL_SERVERS, postgres, POSTGRES_SERVERS, SERVERS } from '../support/databases.js';
import { catalogOf, expectTwin, profiledDatabase } from '../support/schemas.js';

const rows = (count, row) => Array.from({ length: count }, (_, i) => `(${row(i + 1)})`).join();

/** In SQL that both servers take. Each case has a query that must give the same on source and twin. */
const CASES = {
  'a composite primary key and foreign key': [
    `CREATE TABLE shelf (aisle int, spot int, PRIMARY KEY (aisle, spot));
     CREATE TABLE box (id int PRIMARY KEY, aisle int, spot int, FOREIGN KEY (aisle, spot) REFERENCES shelf (aisle, spot));
     INSERT INTO shelf VALUES ${rows(20, (i) => [i % 5, i % 4])}; INSERT INTO box VALUES ${rows(90, (i) => [i, (i * i) % 5, i % 9 ? (i * i) % 4 : 'NULL'])};`,
    'SELECT count(*) FROM box a JOIN box b USING (aisle, spot)',
  ],
  'a junction table, and parents with no children': [
    `CREATE TABLE post (id int PRIMARY KEY); CREATE TABLE tag (id int PRIMARY KEY);
     CREATE TABLE tagged (post int, tag int, PRIMARY KEY (post, tag), FOREIGN KEY (post) REFERENCES post (id), FOREIGN KEY (tag) REFERENCES tag (id));
     INSERT INTO post VALUES ${rows(40, String)}; INSERT INTO tag VALUES ${rows(12, String)};
     INSERT INTO tagged SELECT post.id, tag.id FROM post, tag WHERE post.id % tag.id = 0 AND post.id < 30 AND tag.id < 10;`,
    'SELECT count(*) FROM tagged a JOIN tagged b USING (post) JOIN tagged c ON c.tag = b.tag',
  ],
  'two unique constraints that share a column, one of them referenced': [
    `CREATE TABLE seat (id int PRIMARY KEY, hall int, code varchar(4), place int, UNIQUE (hall, code), UNIQUE (hall, place), badge char(3), UNIQUE (badge));
     CREATE TABLE scan (badge char(3), FOREIGN KEY (badge) REFERENCES seat (badge));
     INSERT INTO seat VALUES ${rows(30, (i) => [i, i % 3, `'c${i % 10}'`, i % 11, `'b${i}'`])}; INSERT INTO scan VALUES ${rows(50, (i) => `'b${1 + ((i * i) % 30)}'`)};`,
    'SELECT count(DISTINCT code), count(DISTINCT place) FROM seat',
  ],
  'two self-references': [
    `CREATE TABLE staff (id int PRIMARY KEY, boss int, mentor int, FOREIGN KEY (boss) REFERENCES staff (id), FOREIGN KEY (mentor) REFERENCES staff (id));
     INSERT INTO staff VALUES ${rows(60, (i) => [i, i > 1 ? i >> 1 : 'NULL', i > 7 ? i % 7 || 1 : 'NULL'])};`,
    `WITH RECURSIVE tree AS (SELECT id, 0 AS depth FROM staff WHERE boss IS NULL UNION ALL SELECT s.id, depth + 1 FROM staff s JOIN tree ON s.boss = tree.id)
     SELECT count(*) FROM tree GROUP BY depth ORDER BY depth`,
  ],
  'tables that reference each other, both NOT NULL': [
    `CREATE TABLE team (id int PRIMARY KEY, captain int NOT NULL); CREATE TABLE player (id int PRIMARY KEY, team int NOT NULL);
     INSERT INTO team VALUES ${rows(4, (i) => [i, i])}; INSERT INTO player VALUES ${rows(30, (i) => [i, 1 + ((i * i) % 4)])};
     ALTER TABLE team ADD FOREIGN KEY (captain) REFERENCES player (id); ALTER TABLE player ADD FOREIGN KEY (team) REFERENCES team (id);`,
    'SELECT count(*) FROM team JOIN player ON player.id = captain AND player.team = team.id',
  ],
  'a generated column, and a table with no keys': [
    `CREATE TABLE line (price int, qty int, total int GENERATED ALWAYS AS (price * qty + 5) STORED);
     INSERT INTO line (price, qty) VALUES ${rows(40, (i) => [i, i % 3])};`,
    'SELECT count(*) FROM line WHERE total = price * qty + 5',
  ],
  'neighbours above 2^53': [
    `CREATE TABLE big (id bigint PRIMARY KEY, up bigint, FOREIGN KEY (up) REFERENCES big (id));
     INSERT INTO big VALUES ${rows(9, (i) => [2n ** 62n + BigInt(i), 2n ** 62n + BigInt(1 + (i >> 2))])};`,
    'SELECT count(DISTINCT id), count(DISTINCT up) FROM big',
  ],
  'mixed-case, reserved, spaced and quoted names': [
    `CREATE TABLE "Order" ("select" int, CONSTRAINT "my ""pk""" PRIMARY KEY ("select"));
     CREATE TABLE "it's; a ""line""" ("Group By" int, "a\`b" text, CONSTRAINT "f-k" FOREIGN KEY ("Group By") REFERENCES "Order" ("select"));
     INSERT INTO "Order" VALUES (1), (2); INSERT INTO "it's; a ""line""" VALUES (1, 'x'), (1, 'y');`,
    'SELECT count("a`b") FROM "it\'s; a ""line"""',
  ],
};
const ALL = Object.values(CASES)
  .map(([sql]) => sql)
  .join('\n');

async function expectCases(source, target, scale = 1) {
  for (const [name, [, query]] of Object.entries(CASES)) {
    const expected = (await source.rows(query)).map((row) => row.map((value) => String(scale * value)));
    expect(await target.rows(query), name).toEqual(expected);
  }
}

describe.each(CATALOG_SERVERS)('in $name', ({ system, create, missing }) => {
  test.skipIf(missing)(
    'the twin has the same catalog and the same figures, and ten times those at --scale 10',
    async () => {
      const [source, twin, large] = [await create(ALL), await create(), await create()];
      const { histogram, tables } = await profiledDatabase(source);
      expect(tables.find(({ table }) => table === 'line')).toMatchObject({ keys: [], rows: 40 });
      expect((await expectTwin(source, histogram, twin)).notices).toEqual([]);
      expect(await catalogOf(twin)).toEqual(await catalogOf(source));
      await expectCases(source, twin);
      await expectTwin(source, histogram, large, { scale: 10 });
      await expectCases(source, large, 10);
    },
  );

  test.skipIf(missing)('the empty tables of a migration take the rows, and keep their catalog', async () => {
    const [source, target] = [
      await create(ALL),
      await create(ALL.replace(/INSERT INTO .*?;(?=\s*$|\s+[A-Z]{2})/gms, '')),
    ];
    const before = await catalogOf(target);
    await expectTwin(source, (await profiledDatabase(source)).histogram, target, { shards: 3 });
    await expectCases(source, target);
    expect(await catalogOf(target)).toEqual(before);
  });

  test.skipIf(missing)(
    'the next plain INSERT works, after more rows than a statement has parameters',
    async () => {
      const tables =
        system === 'postgres'
          ? 'CREATE TABLE a (id serial PRIMARY KEY, n int); CREATE TABLE b (id bigint GENERATED ALWAYS AS IDENTITY, n int);'
          : 'CREATE TABLE a (id int AUTO_INCREMENT PRIMARY KEY, n int); CREATE TABLE b (id bigint unsigned AUTO_INCREMENT UNIQUE, n int);';
      const source = await create(
        `${tables} INSERT INTO a (n) VALUES ${rows(70_000, String)}; INSERT INTO b (n) VALUES (1), (2)`,
      );
      const { histogram } = await profiledDatabase(source);
      for (const target of [await create(), await create(tables)]) {
        await expectTwin(source, histogram, target);
        await target.rows('INSERT INTO a (n) VALUES (0); INSERT INTO b (n) VALUES (0)');
        expect(
          await target.rows('SELECT count(DISTINCT id) FROM a UNION ALL SELECT count(DISTINCT id) FROM b'),
        ).toEqual([['70001'], ['3']]);
      }
    },
  );
});

test.for(
  SERVERS.flatMap((from) =>
    SERVERS.filter((to) => to.system !== from.system).map((to) => [from.name, to.name, from, to]),
  ),
)('%s to %s keeps every figure and foreign key', async ([, , from, to], { skip }) => {
  skip(from.missing || to.missing);
  const [source, target] = [await from.create(ALL), await to.create()];
  const { notices } = await expectTwin(source, (await profiledDatabase(source)).histogram, target);
  expect(notices).toEqual(['Not carried over (generation of a column): line.total.']);
});

test.for(POSTGRES_SERVERS)(
  'in $name, enums, domains, arrays and zoned timestamps have valid values of their declared types',
  async ({ create, missing }, { skip }) => {
    skip(missing);
    const schema = `CREATE TYPE mood AS ENUM ('sad', 'ok'); CREATE DOMAIN score AS int NOT NULL CHECK (VALUE > 0);
    CREATE DOMAIN era AS int CHECK (VALUE BETWEEN 1901 AND 2155); CREATE EXTENSION citext;
    CREATE TABLE t (at timestamptz, mood mood, moods mood[], score score, era era, mail citext UNIQUE,
      state varchar(9) CHECK (state IN ('new', 'it''s')), rate numeric(3,2) CHECK (rate > 0.25 AND rate <= 0.75), UNIQUE (at, mood));`;
    const source = await create(`${schema} INSERT INTO t VALUES
    ('2025-01-01 12:00+02', 'ok', '{sad}', 5, 1999, 'A@x', 'new', 0.5), ('2025-01-01 10:00+00', 'sad', '{}', 7, 2000, 'b@x', 'it''s', 0.3)`);
    const { histogram } = await profiledDatabase(source);
    const [fresh, migrated] = [await create(), await create(schema)];
    const { notices } = await expectTwin(source, histogram, fresh);
    expect(notices).toEqual(['Not carried over (check): t.era_check, t.t_rate_check, t.t_state_check.']);
    // The domain's NOT NULL becomes the column's too, which PostgreSQL 18 also lists as a constraint.
    expect((await catalogOf(fresh)).filter((line) => !line.includes('t_score_not_null'))).toEqual(
      (await catalogOf(source))
        .filter((line) => !line.includes('CHECK'))
        .map((line) => line.replace(/(score score) f/, '$1 t')),
    );
    await expect(fresh.rows('SELECT 0::score')).rejects.toThrow(/score_check/);
    await expectTwin(source, histogram, migrated);
    for (const twin of [fresh, migrated])
      expect(await twin.rows('SELECT count(DISTINCT at), count(DISTINCT state), count(rate) FROM t')).toEqual(
        [['1', '2', '2']],
      );
  },
);

test.for(MYSQL_SERVERS)(
  'a zero date is a key of its own, and abc and ABC are one under a case-blind collation, in $name',
  async ({ create, missing }, { skip }) => {
    skip(missing);
    const source =
      await create(`CREATE TABLE day (d date PRIMARY KEY); CREATE TABLE word (w varchar(5) COLLATE utf8mb4_general_ci PRIMARY KEY);
    CREATE TABLE used (d date, w varchar(5) COLLATE utf8mb4_general_ci,
      FOREIGN KEY (d) REFERENCES day (d), FOREIGN KEY (w) REFERENCES word (w));
    INSERT INTO day VALUES ('0000-00-00'), ('2020-01-01'); INSERT INTO word VALUES ('abc'), ('x');
    INSERT INTO used VALUES ('0000-00-00', 'abc'), ('0000-00-00', 'ABC'), (NULL, 'x')`);
    const { histogram } = await profiledDatabase(source);
    for (const target of [await create(), await postgres()]) {
      await expectTwin(source, histogram, target);
      expect(await target.rows('SELECT count(d), count(DISTINCT d), count(DISTINCT w) FROM used')).toEqual([
        ['2', '1', '2'],
      ]);
    }
  },
);

test.for(POSTGRES_SERVERS)(
  'in $name, every built-in type of PostgreSQL has filler of that type',
  async ({ create, missing }, { skip }) => {
    skip(missing);
    const source = await create();
    const types =
      await source.column(`SELECT format_type(oid, NULL) FROM pg_type WHERE typnamespace = 'pg_catalog'::regnamespace
    AND typtype IN ('b', 'r', 'm') AND typarray <> 0 AND typname NOT IN ('gtsvector', 'int2vector', 'oidvector')`);
    await source.rows(
      `CREATE TABLE t (${types.map((type, i) => `c${i} ${type}`)}); INSERT INTO t DEFAULT VALUES`,
    );
    const { histogram } = await profiledDatabase(source, { table: 't', keepCols: ['c0'] });
    // The same table, as if it had twenty rows with no nulls.
    await rewriteManifest(`${histogram}t.parquet`, 20, (column) =>
      column.role === 'filler' ? { ...column, nullShare: 0, distinct: 20 } : column,
    );
    const twin = await create();
    expect((await match({ histogram, output: twin.url })).notices).toEqual([]);
    expect(await catalogOf(twin)).toEqual(await catalogOf(source));
    expect([
      types.length > 70,
      await twin.rows(`SELECT DISTINCT num_nulls(${types.slice(1).map((_, i) => `c${i + 1}`)}) FROM t`),
    ]).toEqual([true, [['0']]]);
  },
);
