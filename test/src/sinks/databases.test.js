import { describe, expect, test } from 'vitest';
import { match, profile, verify } from '../../../index.ts';
import {
  mariadb,
  MYSQL_SERVERS,
  mysqlSeries,
  postgres,
  postgres18,
  CATALOG_SERVERS,
  services,
} from '../../support/databases.js';
import { duckdb, expectBadInput, name as quoted, text, workspace } from '../../support/files.js';

/** For each type, an expression of the row number `n`. */
const POSTGRES_TYPES = {
  smallint: 'n', bigint: 'n', oid: 'n', 'numeric(4,3)': 'n / 100.0', numeric: 'n / 8.0', money: 'n::numeric', real: 'n / 10.0',
  'double precision': 'n / 7.0', boolean: 'n % 2 = 0', text: "repeat('ab', n)", 'character varying(3)': "'c' || n", 'character(5)': "'d' || n",
  bytea: 'int4send(n)', uuid: 'md5(n::text)', date: "date '1990-01-01' + n", 'time(0) without time zone': "time '10:00' + n * interval '1 min'",
  'time with time zone': "time '11:00' + n * interval '1 min'", 'timestamp(3) without time zone': "timestamp '1991-01-01' + n * interval '1.5 s'",
  'timestamp with time zone': "timestamp '1992-01-01' + n * interval '1 hour'", interval: "n * interval '-1 month 1 microsecond'",
  mood: "(ARRAY['sad', 'it''s ok', 'G'])[n % 3 + 1]", inet: "'192.168.0.' || n", cidr: "'192.169.' || n || '.0/24'",
  macaddr: "'08:00:2b:01:02:' || n + 10", 'bit(7)': 'n', 'bit varying(9)': 'n::bit(8)', point: 'point(n, 1)', box: 'box(point(n, 1))',
  int4range: 'int4range(n, 99)', tstzrange: "tstzrange(to_timestamp(n), NULL)", datemultirange: "datemultirange(daterange(date '1990-01-01' + n, NULL))",
  tsvector: "'w' || n", pg_lsn: "'1/' || n", xml: "'<a>' || n || '</a>'",
}; // prettier-ignore
const POSTGRES_FILLER = { jsonb: "json_build_object('a', n)", json: 'to_json(n)', 'integer[]': 'ARRAY[n]', 'text[]': "ARRAY['a' || n]", 'mood[]': "'{sad}'", 'bytea[]': 'ARRAY[int4send(n)]' }; // prettier-ignore

const MYSQL_TYPES = {
  'tinyint(1)': 'n % 2', 'tinyint(3) unsigned': 'n + 200', 'mediumint(9)': 'n', 'bigint(20) unsigned': '18446744073709551615 - n',
  'decimal(50,25)': 'n / 8', float: 'n / 10', double: 'n / 7', 'bit(6)': 'n', 'year(4)': '1950 + n', 'char(2)': 'conv(n + 400, 10, 36)',
  'varchar(40)': "concat('é', n)", tinytext: "concat('t', n)", mediumtext: "repeat('ab', n)", 'binary(16)': 'unhex(md5(n))',
  'varbinary(3)': 'char(n)', blob: 'unhex(sha1(n))', date: "IF(n = 1, '0000-00-00', '1990-01-01' + INTERVAL n DAY)", time: 'sec_to_time(n * 9000)',
  'datetime(3)': "'1991-01-01' + INTERVAL n SECOND", timestamp: 'from_unixtime(n * 1000)', "enum('G','PG-13','it''s, a\\\\b')": 'n % 3 + 1',
  "set('x','y','z z')": 'n % 8', uuid: "concat('a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a', n + 10)", inet6: "concat('::', n)", point: 'point(n, 1)',
}; // prettier-ignore
const MYSQL_FILLER = {
  json: "json_object('a', n)",
  polygon: "ST_GeomFromText('POLYGON((0 0,1 0,0 1,0 0))')",
};

const SOURCES = {
  PostgreSQL: {
    scalars: Object.keys(POSTGRES_TYPES).length,
    create(server = postgres) {
      const columns = Object.entries({ ...POSTGRES_TYPES, ...POSTGRES_FILLER });
      return server(`CREATE TYPE mood AS ENUM ('sad', 'it''s ok', 'G');
        CREATE TABLE t (${columns.map(([type], i) => `c${i} ${type}`)}, required int NOT NULL DEFAULT 1);
        INSERT INTO t SELECT ${columns.map(([type, value]) => `(${value})::${type}`)} FROM (SELECT floor(sqrt(i))::int AS n FROM generate_series(1, 900) i) s;
        INSERT INTO t DEFAULT VALUES`);
    },
    types:
      "SELECT attname, format_type(atttypid, atttypmod), attnotnull FROM pg_attribute WHERE attrelid = 't'::regclass AND attnum > 0 ORDER BY attnum",
  },
  ...Object.fromEntries(
    MYSQL_SERVERS.map(({ name, create, missing }) => {
      const scalars = Object.entries(MYSQL_TYPES).filter(
        ([type]) => name === 'MariaDB' || !['uuid', 'inet6'].includes(type),
      );
      const columns = [...scalars, ...Object.entries(MYSQL_FILLER)];
      return [
        name,
        {
          missing,
          scalars: scalars.length,
          create: () =>
            create(`CREATE TABLE t (${columns.map(([type], i) => `c${i} ${type} NULL`)}, required int NOT NULL DEFAULT 1);
        INSERT INTO t SELECT ${columns.map(([, value]) => value)}, 1 FROM (SELECT CAST(floor(sqrt(seq)) AS UNSIGNED) AS n FROM ${mysqlSeries(900)}) s;
        INSERT INTO t () VALUES ()`),
          types:
            "SELECT column_name, column_type, is_nullable, collation_name FROM information_schema.columns WHERE table_schema = database() AND table_name = 't' ORDER BY ordinal_position",
        },
      ];
    }),
  ),
};

const TARGETS = [
  { target: 'PostgreSQL', product: 'PostgreSQL', create: () => postgres(), missing: false },
  ...MYSQL_SERVERS.map(({ name, create, missing }) => ({ target: name, product: name, create, missing })),
  {
    target: 'MariaDB with local_infile off',
    product: 'MariaDB',
    create: () => mariadb('', services.mariadbNoInfile),
    missing: !services.mariadb,
  },
];

async function expectVerified(histogram, twin) {
  expect((await verify({ histogram, twin })).checks.filter(({ ok }) => !ok)).toEqual([]);
}

for (const [origin, { create, scalars, types, missing }] of Object.entries(SOURCES)) {
  describe.skipIf(missing).each(['key', 'kept', 'filler'])(`every ${origin} type, as %s`, (role) => {
    const names = Array.from({ length: scalars }, (_, i) => `c${i}`);
    async function histogramOf(source, at, except = []) {
      const chosen = names.filter((name) => !except.includes(name));
      const roles = {
        key: { keyCols: chosen },
        kept: { keepCols: chosen },
        filler: { keyCols: ['required'] },
      };
      await profile({ source: source.url, table: 't', ...roles[role], output: at('hist/') });
      return at('hist');
    }

    test.for(TARGETS)('loads into $target', async ({ product, create: createTarget, missing }, { skip }) => {
      skip(missing);
      const [source, target] = [await create(), await createTarget()];
      // PostgreSQL has no zero date and no time past 24 hours.
      const foreign =
        role === 'kept' && origin !== 'PostgreSQL' && product === 'PostgreSQL' ? ['c16', 'c17'] : [];
      const histogram = await histogramOf(source, workspace(), foreign);
      await match({ histogram, output: target.url });

      await expectVerified(histogram, target.url);
      if (product !== origin) return;
      expect(await target.rows(types)).toEqual(await source.rows(types));
      for (const column of role === 'filler' ? [] : names) {
        const value = origin === 'PostgreSQL' ? `${column}::text` : `hex(concat(${column}))`;
        const spectrum = `SELECT count(*) FROM t GROUP BY ${value} ORDER BY 1`;
        expect(await target.rows(spectrum), column).toEqual(await source.rows(spectrum));
      }
    });

    test.each([
      ['parquet', 'dense'],
      ['csv', 'dense'],
      ['jsonl', 'dense'],
      ['csv', 'hash'],
      ['jsonl', 'hash'],
    ])('is written to %s with %s keys', async (format, keys) => {
      const at = workspace();
      const histogram = await histogramOf(await create(), at);
      await match({ histogram, output: at('twin/'), format, keys });
      await expectVerified(histogram, at('twin'));
    });
  });
}

test.skipIf(!services.postgres18)(
  "PostgreSQL 18's catalog gives every type, and its twin there has the same",
  async () => {
    const { create, scalars, types } = SOURCES.PostgreSQL;
    const [source, target, output] = [await create(postgres18), await postgres18(), workspace()('hist/')];
    await profile({
      source: source.url,
      table: 't',
      keyCols: Array.from({ length: scalars }, (_, i) => `c${i}`),
      output,
    });
    await match({ histogram: output, output: target.url });
    await expectVerified(output, target.url);
    expect(await target.rows(types)).toEqual(await source.rows(types));
  },
);

describe.each(TARGETS)('$target', ({ create, missing }) => {
  const AWKWARD = [
    '',
    ' a',
    "it's",
    '"q"',
    'a\\b',
    '\\N',
    '\\.',
    'NULL',
    'tab\t',
    'two\r\nlines',
    'x,y',
    "'); DROP TABLE t; --",
    '?',
    '😀é',
  ];

  test.skipIf(missing).each([1, 2])(
    'kept text and names arrive as they are, in a table of %i columns',
    async (width) => {
      const at = workspace();
      const [table, column] = ['Odd "t`; ?', "select ?'`\\.x"];
      const values = `SELECT unnest([NULL, ${AWKWARD.map(text)}]) AS ${quoted(column)}${width === 2 ? ', [{a: 1}] AS nested' : ''}`;
      await duckdb(`COPY (${values}) TO ${text(at('t.parquet'))}`);
      await profile({ source: at('t.parquet'), table, keepCols: [column], output: at('hist/') });
      const target = await create();
      await match({ histogram: at('hist'), output: target.url });
      expect((await target.column(`SELECT ${quoted(column)} FROM ${quoted(table)}`)).sort()).toEqual(
        [null, ...AWKWARD].sort(),
      );
    },
  );

  test.skipIf(missing)(
    'more rows than one statement or shard holds arrive, and join with hashed keys',
    async () => {
      const at = workspace();
      const source =
        await duckdb(`CREATE TABLE a AS SELECT range % 1000 AS k, md5(range::VARCHAR) AS note FROM range(260000);
      CREATE TABLE b AS SELECT (range * 3)::VARCHAR AS k FROM range(500);
      COPY a TO ${text(at('a.parquet'))}; COPY b TO ${text(at('b.parquet'))}`);
      const target = await create();
      for (const table of ['a', 'b']) {
        await profile({ source: at(`${table}.parquet`), keyCols: ['k'], output: at('hist/') });
        await match({ histogram: at('hist', `${table}.parquet`), output: target.url });
      }
      const join = '(SELECT k, count(*) AS n FROM a GROUP BY k) a JOIN b ON concat(a.k) = b.k';
      expect(await target.rows(`SELECT sum(n) FROM ${join}`)).toEqual(
        await source.rows(`SELECT sum(n) FROM ${join}`),
      );
      expect(await target.count('a')).toBe(260_000);
    },
  );
});

for (const { name, create, missing, schema } of CATALOG_SERVERS) {
  describe.skipIf(missing)(`${name} is left as it was`, () => {
    const tablesOf = (db) =>
      db.column(`SELECT table_name FROM information_schema.tables WHERE table_schema = ${schema} ORDER BY 1`);
    async function twoHistograms(secondColumn = 'n') {
      const at = workspace({ 'a.csv': 'k\n1\n2\n', 'b.csv': `k,${secondColumn}\n1,x\n` });
      for (const file of ['a.csv', 'b.csv'])
        await profile({ source: at(file), keyCols: ['k'], output: at('hist/') });
      return at('hist');
    }

    test('by a twin that exists, until --overwrite', async () => {
      const [histogram, db] = [await twoHistograms(), await create()];
      await match({ histogram, output: db.url });
      await db.rows('DELETE FROM a');
      await expectBadInput(match({ histogram, output: db.url }), /"a" exists already.*--overwrite/);
      expect(await db.count('a')).toBe(0);
      await match({ histogram, output: db.url, overwrite: true });
      expect([await db.count('a'), await tablesOf(db)]).toEqual([2, ['a', 'b']]);
    });

    test('when it holds the source, even with --overwrite', async () => {
      const db = await create('CREATE TABLE b AS SELECT 42 AS k');
      await expectBadInput(
        match({ histogram: await twoHistograms(), output: db.url, overwrite: true }),
        /"b" .* not a twin/,
      );
      expect([await tablesOf(db), await db.column('SELECT k FROM b')]).toEqual([['b'], ['42']]);
    });

    test('when the last table fails', async () => {
      const db = await create();
      await match({ histogram: await twoHistograms(), output: db.url });
      await db.rows('DELETE FROM a');
      await expectBadInput(
        match({ histogram: await twoHistograms('n'.repeat(70)), output: db.url, overwrite: true }),
        /nnnnnnnn/,
      );
      expect([await tablesOf(db), await db.count('a'), await db.count('b')]).toEqual([['a', 'b'], 0, 1]);
    });
  });
}

test('a PostgreSQL twin has the schema of its source, and text for a type that keytwin does not know', async () => {
  const at = workspace();
  const source =
    await postgres(`CREATE SCHEMA app; CREATE TYPE pair AS (a int, b int); CREATE DOMAIN code AS varchar(4);
    CREATE TABLE app.t AS SELECT 'ab'::code AS k, (1, 2)::pair AS p, 1 AS "K"`);
  await profile({ source: source.url, table: 'app.t', keyCols: ['k', 'K'], output: at('hist/') });
  const target = await postgres();
  const { notices } = await match({ histogram: at('hist'), output: target.url });
  expect(await target.rows('SELECT pg_typeof(k), pg_typeof(p), "K" FROM app.t')).toEqual([
    ['code', 'text', '1'],
  ]);
  expect(notices).toEqual([expect.stringMatching(/app\.t\.p is created as text/)]);
  await expectVerified(at('hist'), target.url);
  await expectBadInput(match({ histogram: at('hist'), output: at('twin/') }), /differ only in case/);
});

test.for(MYSQL_SERVERS)(
  "a PostgreSQL table that is too wide for MySQL's row still loads, in $name",
  async ({ create, missing }, { skip }) => {
    skip(missing);
    const at = workspace();
    const columns = Array.from({ length: 80 }, (_, i) => `'x'::varchar(255) AS c${i}`);
    const source = await postgres(`CREATE TABLE t AS SELECT ${columns}`);
    await profile({ source: source.url, table: 't', keyCols: ['c0'], output: at('hist/') });
    const target = await create();
    await match({ histogram: at('hist'), output: target.url });
    await expectVerified(at('hist'), target.url);
  },
);
