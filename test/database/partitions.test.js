import { expect, test } from 'vitest';
import { match } from '../../index.ts';
import { MYSQL_SERVERS, mysqlSeries, postgres, POSTGRES_SERVERS } from '../support/databases.js';
import { catalogOf, expectTwin, profiledDatabase } from '../support/schemas.js';

const SCHEMA = `
  CREATE TABLE event (id int, at timestamptz, PRIMARY KEY (id, at)) PARTITION BY RANGE (at);
  CREATE TABLE event_old PARTITION OF event FOR VALUES FROM (MINVALUE) TO ('1995-06-01 00:00+00');
  CREATE TABLE event_second PARTITION OF event FOR VALUES FROM ('2024-01-01 00:00:00+00') TO ('2024-01-01 00:00:02+00');
  CREATE TABLE event_rest PARTITION OF event DEFAULT;
  CREATE TABLE sale (region text, day date, n int) PARTITION BY LIST (region);
  CREATE TABLE sale_eu PARTITION OF sale FOR VALUES IN ('de', 'it''s') PARTITION BY RANGE (day);
  CREATE TABLE sale_eu_jan PARTITION OF sale_eu FOR VALUES FROM ('2025-01-01') TO ('2025-02-01');
  CREATE TABLE sale_eu_later PARTITION OF sale_eu FOR VALUES FROM ('2025-02-01') TO (MAXVALUE);
  CREATE TABLE sale_none PARTITION OF sale FOR VALUES IN (NULL);
  CREATE TABLE sale_other PARTITION OF sale DEFAULT;
  CREATE TABLE account (id bigint PRIMARY KEY) PARTITION BY RANGE (id);
  CREATE TABLE account_low PARTITION OF account FOR VALUES FROM (-5) TO (45);
  CREATE TABLE account_high PARTITION OF account FOR VALUES FROM (4000000000000000000) TO (4000000000000000100);
  CREATE TABLE login (account bigint REFERENCES account, kind char(1), UNIQUE (account, kind)) PARTITION BY LIST (kind);
  CREATE TABLE login_ab PARTITION OF login FOR VALUES IN ('a', 'b') PARTITION BY HASH (account);
  CREATE TABLE login_0 PARTITION OF login_ab FOR VALUES WITH (MODULUS 2, REMAINDER 0);
  CREATE TABLE login_1 PARTITION OF login_ab FOR VALUES WITH (MODULUS 2, REMAINDER 1);
  CREATE TABLE login_other PARTITION OF login DEFAULT;`;
const ROWS = `
  INSERT INTO event SELECT i, (ARRAY['1990-01-01', '2024-01-01 00:00+00', '2030-01-01'])[1 + i % 7 % 3]::timestamptz + i * interval '1 ms' FROM generate_series(1, 700) i;
  INSERT INTO sale SELECT (ARRAY['de', 'it''s', NULL, 'us', 'de'])[1 + i % 5], date '2025-01-01' + i % 50, i FROM generate_series(1, 500) i;
  INSERT INTO account SELECT generate_series(-5, 44) UNION ALL SELECT 4000000000000000000 + generate_series(1, 30);
  INSERT INTO login SELECT id, kind FROM account, unnest('{a,b,c,d}'::text[]) kind WHERE abs(id) % 9 < ascii(kind) % 8;`;

/** Rows by partition. Those of a hash depend on the names of the keys. */
const spread = async (db) =>
  db.rows(`SELECT regexp_replace(tableoid::regclass::text, '_\\d$', '') AS name, count(*)
    FROM (${['event', 'sale', 'account', 'login'].map((table) => `SELECT tableoid FROM ${table}`).join(' UNION ALL ')}) s GROUP BY 1 ORDER BY 1`);

test.for(POSTGRES_SERVERS)(
  'in $name, a partitioned table counts once, and each partition gets its own rows, by keys or by filler',
  async ({ create, missing }, { skip }) => {
    skip(missing);
    const source = await create(SCHEMA + ROWS);
    const { histogram, tables, reveals } = await profiledDatabase(source);
    expect(tables.map(({ table }) => table)).toEqual(['account', 'event', 'login', 'sale']);
    expect(reveals.join()).toMatch(
      /bounds of the partitions by account\.id, event\.at, login\.kind, sale\.region, sale\.day/,
    );
    for (const target of [await create(), await create(SCHEMA)]) {
      expect((await expectTwin(source, histogram, target)).notices).toEqual([]);
      expect(await spread(target)).toEqual(await spread(source));
      expect(await catalogOf(target)).toEqual(await catalogOf(source));
    }
  },
);

test.for(POSTGRES_SERVERS)(
  'in $name, at a scale, partitions stay where they can, and are named where they cannot',
  async ({ create, missing }, { skip }) => {
    skip(missing);
    const [source, target] = [await create(SCHEMA + ROWS), await create()];
    const { notices } = await expectTwin(source, (await profiledDatabase(source)).histogram, target, {
      scale: 3,
    });
    expect(notices).toEqual([
      'These are unique in the source, and repeat in each copy: event (at).',
      'These keys have the same values in every copy: event.at, login.kind.',
      'Not carried over (partitioning, whose bounds have too few values for the keys): account.',
    ]);
    expect(await target.count('event_second')).toBe(3 * (await source.count('event_second')));
  },
);

test.for(POSTGRES_SERVERS)(
  'in $name, partitions by an expression are named, and what all partitions declare counts for the table',
  async ({ create, missing }, { skip }) => {
    skip(missing);
    const source = await create(`CREATE TABLE p (id int PRIMARY KEY); INSERT INTO p VALUES (1), (2);
    CREATE TABLE t (p int, d date) PARTITION BY RANGE (extract(year FROM d));
    CREATE TABLE t1 PARTITION OF t FOR VALUES FROM (2000) TO (2020); CREATE TABLE t2 PARTITION OF t DEFAULT;
    ALTER TABLE t1 ADD FOREIGN KEY (p) REFERENCES p; ALTER TABLE t2 ADD FOREIGN KEY (p) REFERENCES p; CREATE INDEX only_t1 ON t1 (d);
    INSERT INTO t VALUES (1, '2001-01-01'), (1, '2030-01-01')`);
    const target = await create();
    const { notices } = await match({
      histogram: (await profiledDatabase(source)).histogram,
      output: target.url,
    });
    expect(notices).toEqual([
      'Not carried over (partitioning): t.',
      'Not carried over (index of some partitions): t.only_t1.',
    ]);
    expect([
      await target.count("pg_constraint WHERE contype = 'f'"),
      await target.count('t JOIN p ON p = id'),
    ]).toEqual([1, 2]);
  },
);

test.for(MYSQL_SERVERS)(
  'the partitions of $name get their rows there and in PostgreSQL, and back',
  async ({ create, missing }, { skip }) => {
    skip(missing);
    const source = await create(`
    CREATE TABLE y (id int, d date, PRIMARY KEY (id, d)) PARTITION BY RANGE (YEAR(d)) (PARTITION a VALUES LESS THAN (1999), PARTITION b VALUES LESS THAN MAXVALUE);
    CREATE TABLE s (at timestamp NULL) PARTITION BY RANGE (UNIX_TIMESTAMP(at)) (PARTITION a VALUES LESS THAN (1700000000), PARTITION b VALUES LESS THAN (1800000000));
    CREATE TABLE l (c varchar(2)) PARTITION BY LIST COLUMNS (c) (PARTITION a VALUES IN ('x', 'y'), PARTITION b VALUES IN ('z'));
    CREATE TABLE h (id int PRIMARY KEY) PARTITION BY KEY (id) (PARTITION a, PARTITION b);
    INSERT INTO y SELECT seq, '1998-12-01' + INTERVAL seq DAY FROM ${mysqlSeries(100)}; INSERT INTO h SELECT seq FROM ${mysqlSeries(9)};
    INSERT INTO s SELECT from_unixtime(1699999990 + seq) FROM ${mysqlSeries(30)}; INSERT INTO l VALUES ('x'), ('y'), ('y'), ('z')`);
    const [twin, other, back] = [await create(), await postgres(), await create()];
    const { histogram } = await profiledDatabase(source);
    const firstOf = (db, table) =>
      db === other ? `${table}_a` : `${table} PARTITION (${db === back ? `${table}_a` : 'a'})`;
    const first = async (db) =>
      (
        await db.column(
          ['y', 's', 'l'].map((table) => `SELECT count(*) FROM ${firstOf(db, table)}`).join(' UNION ALL '),
        )
      ).map(Number);
    for (const target of [twin, other]) await expectTwin(source, histogram, target);
    await expectTwin(other, (await profiledDatabase(other)).histogram, back);
    expect(await catalogOf(twin)).toEqual(await catalogOf(source));
    for (const target of [source, twin, other, back]) expect(await first(target)).toEqual([30, 9, 3]);
  },
);
