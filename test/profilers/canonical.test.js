// One value has one hash, whatever kind of source holds it. Expected hashes are computed apart from keytwin.
import { describe, expect, test } from 'vitest';
import { MYSQL_SERVERS, postgres, SERVERS } from '../support/databases.js';
import { duckdb, text, workspace } from '../support/files.js';
import { countsOf, profiled } from '../support/hashes.js';

const UUID = 'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11';
const AWKWARD = [
  '',
  ' ',
  'a',
  'A',
  'a ',
  'é',
  '007',
  '7',
  'NULL',
  'q\'",',
  'two\r\nlines',
  '\\.',
  '\\N',
  '😀',
];

/** Each case has a type in each system that has one, and pairs of an SQL spelling and its canonical text. */
const CASES = [
  { types: ['SMALLINT', 'smallint', 'smallint'], values: { 7: '7', '-32768': '-32768' } },
  {
    types: ['BIGINT', 'bigint', 'bigint'],
    values: { 9007199254740992: '9007199254740992', '9007199254740993': '9007199254740993' },
  },
  {
    types: ['UBIGINT', 'numeric(20)', 'bigint unsigned'],
    values: { '18446744073709551615': '18446744073709551615', 0: '0' },
  },
  { types: [null, 'oid', 'int(6) zerofill'], values: { 7: '7' } },
  {
    types: ['DECIMAL(9,3)', 'numeric', 'decimal(9,3)'],
    values: { '5.00': '5', 100: '100', '-0.250': '-0.25', '0.0': '0', '10.010': '10.01' },
  },
  { types: ['DECIMAL(2,2)', 'money', 'decimal(2,2)'], values: { '0.50': '0.5', '-0.05': '-0.05', 0: '0' } },
  { types: [null, 'numeric', 'decimal(60,10)'], values: { [`${'9'.repeat(45)}.5`]: `${'9'.repeat(45)}.5` } },
  {
    types: ['DOUBLE', 'float8', 'double'],
    values: {
      5: '5',
      '-0.0': '0',
      0.1: '0.1',
      '1e23': `1${'0'.repeat(23)}`,
      '-1.5e-7': '-0.00000015',
      0.30000000000000004: '0.30000000000000004',
    },
  },
  { types: ['DOUBLE', 'float8'], values: { NaN: 'NaN', Infinity: 'Infinity', '-Infinity': '-Infinity' } },
  { types: ['FLOAT', 'real', 'float'], values: { 0.1: '0.1', 1234567: '1234567', 1234568: '1234568' } },
  { types: ['BOOLEAN', 'boolean'], values: { true: 'true', false: 'false' } },
  {
    types: ['VARCHAR', 'text', 'text COLLATE utf8mb4_nopad_bin'],
    values: Object.fromEntries(AWKWARD.map((v) => [v, v])),
  },
  {
    types: [null, 'char(6)', 'char(6) COLLATE utf8mb4_bin'],
    values: { ab: 'ab', 'ab  ': 'ab', ' ab': ' ab', 7: '7' },
  },
  { types: ['UUID', 'uuid', 'uuid'], values: { [UUID]: UUID, [UUID.toUpperCase()]: UUID } },
  { types: ['DATE', 'date', 'date'], values: { '2024-02-29': '2024-02-29' } },
  { types: ['DATE', 'date'], values: { infinity: 'infinity', '0099-01-01': '0099-01-01' } },
  { types: [null, null, 'datetime'], values: { '0000-00-00 00:00:00': '0000-00-00' } },
  {
    types: ['TIMESTAMP', 'timestamp', 'datetime(6)'],
    values: {
      '2024-02-29 00:00:00': '2024-02-29',
      '2024-02-29 10:20:30.500': '2024-02-29 10:20:30.5',
      '2024-02-29 10:20:00': '2024-02-29 10:20:00',
    },
  },
  { types: ['TIMESTAMP_NS'], values: { '2024-02-29 10:20:30.000000001': '2024-02-29 10:20:30.000000001' } },
  {
    types: ['TIMESTAMPTZ', 'timestamptz', 'timestamp(3) NULL'],
    values: { '2024-02-29 10:20:30.25': '2024-02-29 10:20:30.25' },
  },
  {
    types: ['TIMESTAMPTZ', 'timestamptz'],
    values: { '2024-02-29 05:45:00+05:45': '2024-02-29', '2024-02-28 19:00:00-05': '2024-02-29' },
  },
  { types: ['TIME', 'time', 'time(6)'], values: { '10:00:00': '10:00:00', '10:00:00.250': '10:00:00.25' } },
  {
    types: ['INTERVAL', 'interval'],
    values: { '1 day': 'PT86400S', '24 hours': 'PT86400S', '1 year': 'PT31104000S', '1.5 seconds': 'PT1.5S' },
  },
  { types: ['BLOB', 'bytea', 'varbinary(9)'], values: { ab: '\\x6162', '': '\\x' } },
  { types: [null, 'inet', 'inet4'], values: { '10.0.0.1': '10.0.0.1' } },
  { types: [null, 'bit(3)'], values: { 101: 'B101' } },
];

const SOURCES = [
  {
    name: 'Parquet',
    async holding(type, values) {
      const path = workspace()('t.parquet');
      await duckdb(
        `CREATE TABLE t (k ${type}); INSERT INTO t VALUES (NULL), ${values.map((v) => `(${text(v)}::${type})`)}; COPY t TO ${text(path)}`,
      );
      return profiled(path);
    },
  },
  {
    name: 'PostgreSQL',
    async holding(type, values) {
      const { url } = await postgres(
        `CREATE TABLE t (k ${type}); INSERT INTO t VALUES (NULL), ${values.map((v) => `(${text(v)})`)}`,
      );
      return profiled(url, { table: 't' });
    },
  },
  ...MYSQL_SERVERS.map(({ name, create, missing }) => ({
    name,
    missing,
    async holding(type, values) {
      const rows = values.map((v) => `(${text(v).replaceAll('\\', '\\\\')})`);
      return profiled(
        (await create(`CREATE TABLE t (k ${type}); INSERT INTO t VALUES (NULL), ${rows}`)).url,
        { table: 't' },
      );
    },
  })),
];

for (const [index, { name, missing, holding }] of SOURCES.entries()) {
  describe.skipIf(missing)(name, () => {
    // MySQL takes MariaDB's types, but for three.
    const inMysql = {
      'text COLLATE utf8mb4_nopad_bin': 'text COLLATE utf8mb4_0900_bin',
      uuid: null,
      inet4: null,
    };
    const typeOf = (types) =>
      name === 'MySQL' && types[2] in inMysql ? inMysql[types[2]] : types[Math.min(index, 2)];
    const cases = CASES.map(({ types, values }) => [typeOf(types), values]).filter(([type]) => type);
    test.each(cases)('%s hashes its canonical text', async (type, values) => {
      const { counts } = await holding(type, Object.keys(values));
      expect(counts).toEqual(countsOf([null, ...Object.values(values)]));
    });
  });
}

describe('collations', () => {
  const WORDS = [
    'abc',
    'ABC',
    'àbc',
    'abc ',
    'straße',
    'strasse',
    'strase',
    'ж',
    'Ж',
    '7',
    '７',
    '007',
    '',
    ' ',
    'x'.repeat(1500) + 'a',
    'x'.repeat(1500) + 'b',
  ];
  const table = (type) =>
    `CREATE TABLE t (k ${type}); INSERT INTO t VALUES ${WORDS.map((word) => `(${text(word)})`)}`;
  const joinSize = (counts) => Object.values(counts).reduce((sum, n) => sum + n * n, 0);
  const ICU = "CREATE COLLATION blind (provider = icu, locale = 'und-u-ks-level1', deterministic = false);";

  test.for([
    ['MariaDB', 'text COLLATE utf8mb4_general_ci', 'collation:utf8mb4_general_ci'],
    ['MariaDB', 'varchar(2000) COLLATE utf8mb4_unicode_ci', 'collation:utf8mb4_unicode_ci'],
    ['MariaDB', 'text COLLATE utf8mb4_general_nopad_ci', 'collation:utf8mb4_general_nopad_ci'],
    ['MariaDB', 'text COLLATE utf8mb4_uca1400_as_ci', 'collation:utf8mb4_uca1400_as_ci'],
    ['MariaDB', 'text COLLATE utf16_general_ci', 'collation:utf16_general_ci'],
    ['MariaDB', 'text COLLATE utf8mb4_bin', 'padded'],
    ['MySQL', 'text COLLATE utf8mb4_0900_ai_ci', 'collation:utf8mb4_0900_ai_ci'],
    ['MySQL', 'text COLLATE utf8mb4_0900_as_ci', 'collation:utf8mb4_0900_as_ci'],
    ['MySQL', 'varchar(2000) COLLATE utf8mb4_unicode_ci', 'collation:utf8mb4_unicode_ci'],
    ['MySQL', 'text COLLATE utf8mb4_general_ci', 'collation:utf8mb4_general_ci'],
    ['MySQL', 'text COLLATE utf8mb4_bin', 'padded'],
    ['PostgreSQL', 'text COLLATE blind', 'collation:blind'],
    ['PostgreSQL', 'citext', 'citext'],
  ])("in %s, %s has the keys that the server's own join sees", async ([server, type, rule], { skip }) => {
    const { system, create, missing } = SERVERS.find(({ name }) => name === server);
    skip(missing);
    const db = await create(
      system === 'mysql' ? table(type) : `${ICU} CREATE EXTENSION citext; ${table(type)}`,
    );
    const { counts, manifest } = await profiled(db.url, { table: 't' });

    expect(joinSize(counts)).toBe(await db.count('t a JOIN t b ON a.k = b.k'));
    expect(joinSize(counts)).toBeGreaterThan(WORDS.length);
    expect(counts).toMatchObject({ [Object.keys(countsOf(['7']))]: await db.count("t WHERE k = '7'") });
    expect(manifest.columns[0].equality).toBe(rule);
    expect((await profiled(db.url, { table: 't', equality: 'binary' })).counts).toEqual(countsOf(WORDS));
  });

  test.for(MYSQL_SERVERS)(
    'a case-blind key hashes as its lower-case ASCII spelling does in a file, in $name',
    async ({ create, missing }, { skip }) => {
      skip(missing);
      const { url } = await create(
        "CREATE TABLE t (k varchar(9) COLLATE latin1_swedish_ci); INSERT INTO t VALUES ('Ab-1'), ('AB-1 ')",
      );
      expect((await profiled(url, { table: 't' })).counts).toEqual(countsOf(['ab-1', 'ab-1']));
    },
  );
});
