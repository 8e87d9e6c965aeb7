import { copyFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { generate, match, profile, verify } from '../../index.ts';
import { keytwin } from '../support/cli.js';
import { postgres, services } from '../support/databases.js';
import { expectBadInput, workspace } from '../support/files.js';
import { countsOf, profiled } from '../support/hashes.js';
import { figuresOf, foreignKeysOf, profiledDatabase, tablesOf } from '../support/schemas.js';
import { PYTHON, sqlite, sqliteCatalog } from '../support/sqlite.js';

const SCHEMA = `
  CREATE TABLE users (id INTEGER PRIMARY KEY AUTOINCREMENT, email VARCHAR(40) COLLATE NOCASE NOT NULL UNIQUE,
    age INT CHECK (age >= 0), joined DATETIME, boss INT REFERENCES Users ON DELETE SET NULL);
  CREATE TABLE [order lines] (user_id INT NOT NULL REFERENCES users (ID), line INT NOT NULL, price NUMERIC(6,2), note TEXT, -- a, comment)
    twice REAL AS (price + price), PRIMARY KEY (user_id, line));
  CREATE INDEX by_price ON [order lines] (price DESC) WHERE note IS NOT NULL;
  CREATE INDEX by_note ON [order lines] (lower(note), line);`;
const SERIES = (count) =>
  `WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < ${count})`;
const ROWS = `
  ${SERIES(50)} INSERT INTO users SELECT i, 'User' || i || '@x', i % 7, datetime('2024-01-01', i || ' days'), nullif(i / 10, 0) FROM n;
  ${SERIES(400)} INSERT INTO [order lines] SELECT 1 + i * i % 37, i, i / 4.0, CASE i % 3 WHEN 0 THEN 'Gift' WHEN 1 THEN 'rush' END FROM n;`;
const TRIGGER = "CREATE TRIGGER audit BEFORE INSERT ON users BEGIN SELECT raise(ABORT, 'no'); END;";
const TABLES = ['users', '"order lines"'];
const KEYS = [
  { child: '"order lines"', parent: 'users', columns: 'c.user_id', on: 'c.user_id = p.id' },
  { child: 'users', parent: 'users', columns: 'c.boss', on: 'c.boss = p.id' },
];

async function shop() {
  const source = sqlite(`${SCHEMA} ${ROWS} ${TRIGGER} CREATE VIEW adults AS SELECT * FROM users;`);
  return { source, ...(await profiledDatabase(source)) };
}

describe.skipIf(!PYTHON)('a SQLite source', () => {
  test.each([
    ['INTEGER', '(5), (5), (-9223372036854775808), (NULL)', ['5', '5', '-9223372036854775808', null]],
    ['NUMERIC(9,2)', "(1.50), ('1.5'), (2)", ['1.5', '1.5', '2']],
    ['REAL', '(0.1), (1e21), (3), (9e999)', ['0.1', '1000000000000000000000', '3', 'Infinity']],
    ['TEXT', `('a'), ('A'), (''), ('é "q",'), ('a' || char(0) || 'b')`, ['a', 'A', '', 'é "q",', 'a\0b']],
    ['TEXT COLLATE NOCASE', "('Ab'), ('aB'), ('É')", ['ab', 'ab', 'É']],
    ['TEXT COLLATE RTRIM', "('a '), ('a')", ['a', 'a']],
    ['BLOB', "(x'00ff'), (x''), (NULL)", ['\\x00ff', '\\x', null]],
    ['BOOLEAN', '(1), (0)', ['true', 'false']],
    ['DATE', "('2024-02-29')", ['2024-02-29']],
    [
      'DATETIME',
      "('2024-01-01 00:00:00'), ('2024-01-01T10:00:00.50')",
      ['2024-01-01', '2024-01-01 10:00:00.5'],
    ],
    ['TIMESTAMP', "('2024-01-01T10:00:00.000Z')", ['2024-01-01 10:00:00']],
    ['TIME', "('10:00:00.250')", ['10:00:00.25']],
    ['', '(7), (8)', ['7', '8']],
  ])('has the hashes of every other source for %s', async (type, values, canonical) => {
    const { url } = sqlite(`CREATE TABLE t (k ${type}); INSERT INTO t VALUES ${values}`);
    const { counts, notices } = await profiled(url, { table: 't' });
    expect([counts, notices]).toEqual([countsOf(canonical), []]);
  });

  test.each([
    ['INTEGER', "(1), ('n/a'), (x'01')", ['1', 'n/a', '\\x01'], /mixes numbers, text or bytes/],
    ['DATETIME', '(1700000000)', ['1700000000'], /declared as DATETIME.*read as integer/],
    ['DATE', "('2023-02-30')", ['2023-02-30'], /declared as DATE.*read as text/],
    ['VARCHAR(2)', "('longer')", ['longer'], /declared as VARCHAR\(2\).*read as text/],
    ['NUMERIC(4,1)', '(0.25)', ['0.25'], /declared as NUMERIC\(4,1\).*read as float/],
  ])('reads values that do not fit %s whole, and says so', async (type, values, canonical, notice) => {
    const { url } = sqlite(`CREATE TABLE t (k ${type}); INSERT INTO t VALUES ${values}`);
    const { counts, notices } = await profiled(url, { table: 't' });
    expect([counts, notices]).toEqual([countsOf(canonical), [expect.stringMatching(notice)]]);
  });

  test('is known by its first bytes, may be UTF-16 or have a write-ahead log, and is left as it was', async () => {
    const at = workspace();
    const setup = "PRAGMA encoding = 'UTF-16be'; PRAGMA journal_mode = WAL; CREATE TABLE t (k TEXT, n INT);";
    const { url } = sqlite(`${setup} INSERT INTO t VALUES ('é', 1), ('b', 2)`, at('data.csv'));
    const before = readFileSync(url);
    expect((await profiled(url, { table: 't', where: 'n = 1' })).counts).toEqual(countsOf(['é']));
    expect(readFileSync(url)).toEqual(before);
  });

  test('that cannot be read gets a clear error', async () => {
    const at = workspace({ 'broken.db': `SQLite format 3\0${'x'.repeat(200)}` });
    const run = (source, more) => profile({ source, output: at('h/'), ...more });
    const { url } = sqlite(
      "CREATE TABLE t (k TEXT PRIMARY KEY); INSERT INTO t VALUES (CAST(x'fffe' AS TEXT))",
    );
    await expectBadInput(run(at('none.sqlite')), /none.sqlite does not exist/);
    await expectBadInput(run(at('broken.db')), /cannot read .*broken.db: file is not a database/);
    await expectBadInput(run(url), /t has text that is not valid UTF-8/);
    await expectBadInput(run(url, { table: 't', where: 'nope = 1' }), /with this --where: no such column/);
    expect(at.list()).toEqual(['broken.db']);
  });

  test("runs a workload's queries itself, under a time limit", async () => {
    const [source, twin] = [sqlite(SCHEMA + ROWS), sqlite()];
    const kept = [
      "SELECT * FROM [order lines] l JOIN users u ON u.id = l.user_id WHERE l.price * 2 > 80 AND u.age = 3 AND note = 'rush'",
      "SELECT * FROM users WHERE joined >= '2024-02-01' AND email <> 'USER40@X'",
    ];
    const folded = "SELECT * FROM [order lines] WHERE note LIKE 'gift'";
    const endless = 'SELECT * FROM users a, users b, users c, users d, users e, users f, users g';
    const queries = workspace().write('q.sql', [...kept, folded, endless].join(';\n'));
    const { histogram } = await profiledDatabase(source, { queries, queryTimeout: 3 });
    await match({ histogram, output: twin.url });
    const counts = (db, some) => some.map((sql) => db.count(`(${sql})`));
    expect(counts(twin, kept)).toEqual(counts(source, kept));
    const result = await verify({ histogram, twin: twin.url, queries, queryTimeout: 5 });
    const isExact = result.queries.map((query) => query.status === 'exact');
    // SQLite's LIKE ignores case, which the classes do not, so that query is not called exact.
    expect(isExact).toEqual([true, true, false, false]);
  });
});

describe.skipIf(!PYTHON)('a SQLite twin', () => {
  test("has the source's catalog and figures, and ten times those at --scale 10", async () => {
    const { source, histogram } = await shop();
    for (const scale of [1, 10]) {
      const twin = sqlite();
      const { notices } = await match({ histogram, output: twin.url, scale });
      expect(notices.filter((notice) => notice.startsWith('Not carried')).sort()).toEqual([
        'Not carried over (trigger): users.audit.',
        'Not carried over (view): adults.',
      ]);
      expect(sqliteCatalog(twin)).toEqual(sqliteCatalog(source));
      expect(await figuresOf(twin, TABLES, KEYS)).toEqual(await figuresOf(source, TABLES, KEYS, scale));
      expect(twin.column('PRAGMA integrity_check')).toEqual(['ok']);
      expect(() => twin.run('UPDATE users SET age = -1')).toThrow(/CHECK constraint failed/);
      expect(await verify({ histogram, twin: twin.url })).toMatchObject({ ok: true, scale });
    }
  });

  test('fills the empty tables of a migration past their triggers, and verify notices a change', async () => {
    const { source, histogram } = await shop();
    const twin = sqlite(SCHEMA + TRIGGER);
    await match({ histogram, output: twin.url });
    expect(await figuresOf(twin, TABLES, KEYS)).toEqual(await figuresOf(source, TABLES, KEYS));
    expect(twin.count("sqlite_master WHERE type = 'trigger'")).toBe(1);
    twin.run('UPDATE users SET boss = NULL WHERE id = (SELECT max(id) FROM users WHERE boss IS NOT NULL)');
    expect((await verify({ histogram, twin: twin.url })).ok).toBe(false);
  });

  test('replaces only a twin that keytwin wrote in that file, and all of it or nothing', async () => {
    const { source, histogram } = await shop();
    const at = workspace({ 'notes.db': 'not a database' });
    const twin = sqlite(undefined, at('new/twin.db'));
    const run = (output, overwrite) => match({ histogram, output, overwrite });
    await run(twin.url);
    await expectBadInput(run(twin.url), /exists already.*--overwrite/);
    copyFileSync(twin.url, at('copy.db'));
    await expectBadInput(run(at('copy.db'), true), /comment of a twin in another place/);
    await expectBadInput(run(source.url, true), /is not a twin that keytwin wrote/);
    await expectBadInput(run(at('notes.db'), true), /notes.db/);
    twin.run('CREATE TABLE mine (n); DELETE FROM users WHERE id = (SELECT min(id) FROM users)');
    expect((await run(twin.url, true)).notices).toContainEqual(
      expect.stringMatching(/Replacing users.*has changed/),
    );
    expect([twin.count('users'), twin.count('mine')]).toEqual([50, 0]);

    const strict = sqlite(
      SCHEMA.replace('note TEXT', 'note TEXT CHECK (length(note) * length(note) > 9999)'),
    );
    await expectBadInput(run(strict.url), /cannot load order lines: CHECK constraint failed/);
    expect(strict.count('users')).toBe(0);
    expect(at.list()).toEqual(['copy.db', 'new', join('new', 'twin.db'), 'notes.db']);
  });

  test("keeps PostgreSQL's keys apart, and its own twin goes back there", async () => {
    const source = await postgres(`
      CREATE TABLE a (n numeric(30, 5) PRIMARY KEY, u uuid UNIQUE, at timestamptz UNIQUE, f real UNIQUE, b bytea UNIQUE, tags text[], j jsonb);
      CREATE TABLE b (n numeric(30, 5) REFERENCES a, is_set boolean, day date, span interval);
      INSERT INTO a SELECT 1e24 + i, md5(i::text)::uuid, '2024-01-01'::timestamptz + i * interval '1 ms', i / 10.0, int4send(i), '{x}', '1' FROM generate_series(1, 30) i;
      INSERT INTO b SELECT 1e24 + 1 + i * i % 11, i % 2 = 0, '2024-01-01', '1 day' FROM generate_series(1, 90) i`);
    const [{ histogram }, twin, back] = [await profiledDatabase(source), sqlite(), await postgres()];
    const { notices } = await match({ histogram, output: twin.url });
    expect(notices).toContainEqual(expect.stringMatching(/^a.n is created as text/));
    expect((await verify({ histogram, twin: twin.url })).ok).toBe(true);
    await match({ histogram: (await profiledDatabase(twin)).histogram, output: back.url });
    const [tables, keys] = [await tablesOf(source), await foreignKeysOf(source)];
    for (const db of [twin, back])
      expect(await figuresOf(db, tables, keys)).toEqual(await figuresOf(source, tables, keys));
  });

  test("takes generated rows for another file's schema, and refuses a stream", async () => {
    const [source, twin] = [sqlite(SCHEMA), sqlite()];
    await generate({ schemaFrom: source.url, numRecords: 200, output: twin.url });
    expect([twin.count('users'), twin.rows('PRAGMA foreign_key_check')]).toEqual([200, []]);
    const { code, stderr } = await keytwin([
      'stream',
      '--ddl',
      'id int',
      '--rows-per-batch',
      '1',
      '-o',
      twin.url,
    ]);
    expect([code, stderr]).toEqual([2, expect.stringMatching(/a stream goes to/)]);
  });

  test.skipIf(!services.data)(
    "has Chinook's figures, whose hashes are those of Chinook in PostgreSQL",
    async () => {
      const script = readFileSync(join(services.data, 'chinook/Chinook_PostgreSql.sql'), 'utf8').replace(
        /^.*?(?=CREATE TABLE)/s,
        '',
      );
      const original = await postgres(script);
      // SQLite takes foreign keys only inside CREATE TABLE, has no N'…' strings, and reads only ISO dates.
      const added = [...script.matchAll(/ALTER TABLE (\w+) ADD (CONSTRAINT [^;]*);/g)];
      const inline = (table) =>
        added.flatMap(([, child, key]) => (child === table ? `, ${key}` : [])).join('');
      const source = sqlite(
        `BEGIN; ${script} COMMIT;`
          .replace(/ALTER TABLE [^;]*;/g, '')
          .replace(/(CREATE TABLE (\w+)[^;]*)\);/g, (_, start, table) => `${start}${inline(table)});`)
          .replace(
            /'(\d{4})\/(\d+)\/(\d+)'/g,
            (_, year, month, day) => `'${year}-${month.padStart(2, '0')}-${day.padStart(2, '0')} 00:00:00'`,
          )
          .replace(/N?('(?:[^']|'')*')/g, '$1'),
      );
      const [{ histogram }, twin] = [await profiledDatabase(source), sqlite()];
      await match({ histogram, output: twin.url });
      const [tables, keys] = [await tablesOf(original), await foreignKeysOf(original)];
      expect([tables.length, keys.length]).toEqual([11, 11]);
      expect(await figuresOf(twin, tables, keys)).toEqual(await figuresOf(original, tables, keys));
      expect(sqliteCatalog(twin)).toEqual(sqliteCatalog(source));
      expect((await verify({ histogram, twin: twin.url })).ok).toBe(true);
      for (const [table, key] of [
        ['track', 'album_id'],
        ['track', 'composer'],
        ['invoice', 'total'],
        ['invoice', 'invoice_date'],
      ]) {
        const counts = async ({ url }) => (await profiled(url, { table, keyCols: [key] })).counts;
        expect(await counts(source)).toEqual(await counts(original));
      }
    },
  );
});
