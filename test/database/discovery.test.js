import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { match, profile, verify } from '../../index.ts';
import { keytwin } from '../support/cli.js';
import { MYSQL_SERVERS, mysqlSeries, postgres, POSTGRES_SERVERS, SERVERS } from '../support/databases.js';
import { duckdb, expectBadInput, readHistogram, text, workspace } from '../support/files.js';
import { rewriteManifest } from '../support/histograms.js';
import { catalogOf, expectTwin, profiledDatabase } from '../support/schemas.js';

const SHOP = `CREATE SCHEMA audit;
  CREATE TABLE country (code char(2) PRIMARY KEY);
  CREATE TABLE users (id int PRIMARY KEY, country char(2) REFERENCES country, mail text, city text, gone date, age int DEFAULT 31337, low int, high int,
    CONSTRAINT positive CHECK (age >= 0), CONSTRAINT ordered CHECK (low < high), CONSTRAINT telling CHECK (city <> 'MARKER'));
  CREATE UNIQUE INDEX by_mail ON users (lower(mail)) WHERE gone IS NULL;
  CREATE INDEX by_city ON users (city text_pattern_ops DESC NULLS LAST) INCLUDE (age);
  CREATE INDEX vip ON users (id) WHERE city = 'MARKER';
  CREATE TABLE audit.log (who int REFERENCES users ON DELETE CASCADE DEFERRABLE INITIALLY DEFERRED, city text);
  CREATE TABLE audit.old_log () INHERITS (audit.log);
  CREATE VIEW grown AS SELECT * FROM users WHERE age > 17;
  CREATE FUNCTION touch() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RETURN NEW; END';
  CREATE TRIGGER touched BEFORE UPDATE ON users FOR EACH ROW EXECUTE FUNCTION touch();
  INSERT INTO country VALUES ('de'), ('ke');
  INSERT INTO users SELECT i, (ARRAY['de', 'ke', 'ke'])[1 + i % 3], 'm' || i, 'c' || i % 4, NULL, i, i, i + 1 FROM generate_series(1, 50) i;
  INSERT INTO audit.log SELECT 1 + i * i % 50, 'c' || i % 7 FROM generate_series(1, 80) i; INSERT INTO audit.old_log VALUES (1, 'c1');`;
const keysOf = ({ tables }) => Object.fromEntries(tables.map(({ table, keys }) => [table, keys.join()]));

test.for(POSTGRES_SERVERS)(
  'in $name, keys come from the catalog of every schema, and what is not carried over is named',
  async ({ create, missing }, { skip }) => {
    skip(missing);
    const [source, target] = [await create(SHOP), await create()];
    const profiled = await profiledDatabase(source, { keyCols: ['users.city', 'audit.log.city'] });
    expect(keysOf(profiled)).toEqual({
      'audit.log': 'who,city',
      'audit.old_log': 'who,city',
      country: 'code',
      users: 'id,country,mail,city,gone',
    });
    expect(profiled.tables.map(({ rows }) => rows)).toEqual([80, 1, 2, 50]);
    for (const { path } of profiled.tables)
      expect(JSON.stringify((await readHistogram(path)).manifest)).not.toMatch(/MARKER|31337|17\)/);

    const { notices } = await match({ histogram: profiled.histogram, output: target.url });
    expect(notices.map((notice) => notice.replace(/^Not carried over \(|, since.*|\.$/g, '')).sort()).toEqual(
      [
        'check): users.ordered',
        'check): users.telling',
        'default): users.age',
        'index): users.vip',
        'inheritance): audit.old_log.log',
        'routine): touch',
        'trigger): users.touched',
        'view): grown',
      ],
    );
    expect(await catalogOf(target)).toEqual(
      (await catalogOf(source)).filter((line) => !/MARKER|ordered/.test(line)),
    );
    const byCity = 'users JOIN ONLY audit.log USING (city)';
    expect(await target.count(byCity)).toBe(await source.count(byCity));
    const { ok, checks } = await verify({ histogram: profiled.histogram, twin: target.url });
    expect([
      ok,
      checks.filter(({ measure }) => measure === 'join rows').map(({ subject }) => subject),
    ]).toEqual([
      true,
      [
        'audit.log.who = audit.old_log.who',
        'audit.log.who = users.id',
        'audit.log.city = audit.old_log.city',
        'audit.log.city = users.city',
        'audit.old_log.who = users.id',
        'audit.old_log.city = users.city',
        'country.code = users.country',
        'audit.log.(who, city) = users.(id, city)',
        'audit.log.(who, city) = audit.old_log.(who, city)',
        'audit.old_log.(who, city) = users.(id, city)',
      ],
    ]);
  },
);

test.for(POSTGRES_SERVERS)(
  'in $name, --include and --exclude pick tables, and keeping a column keeps those that join it',
  async ({ create, missing }, { skip }) => {
    skip(missing);
    const [source, target] = [await create(SHOP), await create()];
    const picked = await profiledDatabase(source, {
      include: ['audit.*', 'public.USERS'],
      exclude: ['*old*'],
    });
    expect(Object.keys(keysOf(picked))).toEqual(['audit.log', 'users']);
    expect((await match({ histogram: picked.histogram, output: target.url })).notices).toContain(
      'Not carried over (foreign key): users.users_country_fkey.',
    );

    const kept = await profiledDatabase(source, { keepCols: ['users.country'] });
    expect(kept.notices).toContain('Also kept, as real values, since they join a kept column: country.code.');
    await match({ histogram: kept.histogram, output: target.url, overwrite: true });
    expect(await target.count("users JOIN country ON country = code WHERE code = 'ke'")).toBe(34);

    await expectBadInput(
      profiledDatabase(source, { exclude: ['user'] }),
      /no table like "user"\. Did you mean "users"/,
    );
    await expectBadInput(profiledDatabase(source, { keyCols: ['city'] }), /does not say which table/);
    await expectBadInput(profiledDatabase(source, { keyCols: ['users.cty'] }), /Did you mean "city"/);
    await expectBadInput(profiledDatabase(source, { output: workspace()('h.parquet') }), /Give a folder/);
  },
);

test.for(POSTGRES_SERVERS)(
  'in $name, all tables come from one snapshot',
  async ({ create, missing }, { skip }) => {
    skip(missing);
    const source = await create(
      `CREATE TABLE a (id int PRIMARY KEY); CREATE TABLE b (a int REFERENCES a); INSERT INTO a VALUES (1)`,
    );
    let writing;
    const onProgress = () =>
      void (writing ??= source.rows('INSERT INTO a VALUES (2); INSERT INTO b VALUES (2)'));
    const { tables } = await profiledDatabase(source, { onProgress });
    await writing;
    expect([tables.map(({ rows }) => rows), await source.count('b')]).toEqual([[1, 0], 1]);
  },
);

test.for(POSTGRES_SERVERS)(
  'in $name, a table that cannot be read names the grant, and nothing is written',
  async ({ create, missing }, { skip }) => {
    skip(missing);
    const source = await create(SHOP);
    const [user] = await source.column('SELECT current_database()');
    await source.rows(`CREATE ROLE ${user} LOGIN PASSWORD 'pw'; GRANT SELECT ON country TO ${user}`);
    const at = workspace();
    const options = { source: source.url.replace(/\/\/.*@/, `//${user}:pw@`), output: at('hist/') };
    await expectBadInput(
      profile(options),
      new RegExp(
        `GRANT SELECT ON "public"."users" TO "${user}", or leave it out of the profile with --exclude`,
      ),
    );
    expect(at.list()).toEqual([]);
    expect((await profile({ ...options, exclude: ['users'] })).notices.join()).toMatch(
      /GRANT USAGE ON SCHEMA "audit"/,
    );
  },
);

test.for(MYSQL_SERVERS)(
  'in $name, SELECT is enough to find the keys, and its lack is named',
  async ({ create, missing }, { skip }) => {
    skip(missing);
    const source = await create(
      'CREATE TABLE a (id int PRIMARY KEY); CREATE TABLE b (a int, FOREIGN KEY (a) REFERENCES a (id)); CREATE TABLE c (x int)',
    );
    const [user] = await source.column('SELECT DATABASE()');
    await source.rows(
      `CREATE USER ${user} IDENTIFIED BY 'pw'; GRANT SELECT ON a TO ${user}; GRANT SELECT ON b TO ${user}; GRANT INSERT ON c TO ${user}`,
    );
    const limited = { url: source.url.replace(/\/\/.*@/, `//${user}:pw@`) };
    await expectBadInput(profiledDatabase(limited), /GRANT SELECT ON `c`/);
    expect(keysOf(await profiledDatabase(limited, { exclude: ['c'] }))).toEqual({ a: 'id', b: 'a' });
  },
);

const UNDECLARED = {
  customers:
    "SELECT range + 1 AS id, 'n' || range AS name, 20 + range % 30 AS age, 'SKU' || range % 3 AS tier FROM range(300)",
  products: "SELECT 'p-' || range AS sku, 1 + range % 5 AS size FROM range(40)",
  OrderLines:
    "SELECT range + 1 AS Id, 1 + range * range % 310 AS CustomerId, 'p-' || range % 37 AS item, 1 + range % 4 AS qty FROM range(900)",
  notes: "SELECT 'x' AS body FROM range(7)",
};
const PROPOSED = { customers: 'id', notes: '', OrderLines: 'Id,CustomerId,item', products: 'sku' };

test('in a folder, each file or sub-folder is a table, and keys are proposed and printed', async () => {
  const at = workspace({ 'in/README.txt': '', 'in/OrderLines/.keep': '' });
  const engine = await duckdb(
    Object.entries(UNDECLARED)
      .map(([table, sql]) => `CREATE TABLE ${table} AS ${sql}`)
      .join(';'),
  );
  const files = {
    'customers.csv': 'customers',
    'products.jsonl': 'products',
    'notes-00000-of-00001.parquet': 'notes',
  };
  for (const part of [0, 1])
    files[`OrderLines/part-${part}.parquet`] = `(FROM OrderLines WHERE Id % 2 = ${part})`;
  for (const [file, from] of Object.entries(files))
    await engine.rows(`COPY ${from} TO ${text(at('in', file))}`);

  const { code, stdout, stderr } = await keytwin(['profile', at('in'), '-o', at('hist/')]);
  expect([code, stdout]).toEqual([
    0,
    expect.stringMatching(
      /OrderLines +900 +Id, CustomerId, item\ncustomers +300 +id\nnotes +7 +\(none\)\nproducts +40 +sku\n/,
    ),
  ]);
  expect(stderr).toMatch(
    /README\.txt.*OrderLines\.CustomerId to customers\.id, which has 9\d% .*--references OrderLines\.item=products\.sku/s,
  );
  await match({ histogram: at('hist'), output: at('twin/') });
  const joined = (name) =>
    `${name('OrderLines')} l JOIN ${name('customers')} c ON CustomerId = c.id JOIN ${name('products')} ON item = sku`;
  expect(await engine.count(joined((table) => text(at('twin', table, '*.parquet'))))).toBe(
    await engine.count(joined(String)),
  );
  expect((await verify({ source: at('in'), twin: at('twin') })).ok).toBe(true);
});

test.for(POSTGRES_SERVERS)(
  'in $name, a database that declares no foreign key gets the same proposals, and no constraint from them',
  async ({ create, missing }, { skip }) => {
    skip(missing);
    const sql = (query) =>
      query
        .replace(/range\((\d+)\)/, 'generate_series(0, $1 - 1) AS range')
        .replace(/AS ([A-Z]\w+)/g, 'AS "$1"')
        .replace(/\|\| (range % \d+)/, '|| ($1)');
    const source = await create(
      Object.entries(UNDECLARED)
        .map(([table, query]) => `CREATE TABLE "${table}" AS ${sql(query)}`)
        .join(';'),
    );
    const profiled = await profiledDatabase(source);
    expect(keysOf(profiled)).toEqual(PROPOSED);
    expect((await expectTwin(source, profiled.histogram, await create())).notices).toEqual([]);
  },
);

test.for(SERVERS)(
  'the schema.sql of a folder runs in $name',
  async ({ system: dialect, create, missing }, { skip }) => {
    skip(missing);
    const at = workspace();
    const { histogram } = await profiledDatabase(await postgres(SHOP));
    await match({ histogram, output: at('twin/'), dialect });
    const script = readFileSync(at('twin/schema.sql'), 'utf8');
    const target = await create(script);
    expect(script).toMatch(/-- Not carried over \(view\): grown/);
    expect(
      await target.count(
        `information_schema.table_constraints WHERE constraint_type = 'FOREIGN KEY' AND constraint_name IN ('log_who_fkey', 'users_country_fkey')${dialect === 'mysql' ? ' AND constraint_schema = DATABASE()' : ''}`,
      ),
    ).toBe(2);
    await expect(target.rows("INSERT INTO country VALUES ('a'), ('a')")).rejects.toThrow(/duplicate/i);
  },
);

test.for(POSTGRES_SERVERS)(
  "in $name, an extension's type is text, unless --filler gives it a value",
  async ({ create, missing }, { skip }) => {
    skip(missing);
    const source = await create(
      "CREATE EXTENSION hstore; CREATE TABLE t (id int PRIMARY KEY, tags hstore); INSERT INTO t VALUES (1, 'a=>1')",
    );
    const [{ histogram }, target] = [await profiledDatabase(source), await create('CREATE EXTENSION hstore')];
    expect((await match({ histogram, output: target.url })).notices).toEqual([
      expect.stringMatching(/created as text.*--filler 't\.tags=VALUE'/),
    ]);
    await match({ histogram, output: target.url, overwrite: true, filler: ["t.tags=it's=>2"] });
    expect(await target.column("SELECT tags -> 'it''s' FROM t")).toEqual(['2']);
    await expectBadInput(match({ histogram, output: target.url, filler: ['t.id=1'] }), /t\.id is a key/);
  },
);

test.each([
  '1); DROP TABLE other; --',
  "pg_read_file('x') <> ''",
  '(SELECT 1) = 1',
  'n > 0) , DROP COLUMN n, ADD CHECK (true',
  "n::text <> E'\\''",
  'n /* */ > 0',
])("a manifest's SQL %j never reaches the server", async (sql) => {
  const { histogram } = await profiledDatabase(await postgres('CREATE TABLE t AS SELECT 1 AS n, 2 AS m'), {
    table: 't',
    keyCols: ['n'],
  });
  const structure = {
    indexes: [{ name: 'i', kind: 'plain', parts: [{ expression: sql }] }],
    foreignKeys: [],
    checks: [{ name: 'c', sql }],
    leftOut: [],
  };
  await rewriteManifest(`${histogram}t.parquet`, 1, (column) => ({ ...column, generated: sql }), {
    structure,
  });
  const { notices } = await match({ histogram, output: (await postgres()).url });
  expect(notices).toEqual([
    'Not carried over (generation of a column): t.n, t.m.',
    'Not carried over (index): t.i.',
    'Not carried over (check): t.c.',
  ]);
});

test.for(POSTGRES_SERVERS)(
  'in $name, columns that only look like keys become keys, and the condition of a unique index is a key',
  async ({ create, missing }, { skip }) => {
    skip(missing);
    const source = await create(`CREATE TABLE org (id int PRIMARY KEY); INSERT INTO org VALUES (1), (2), (3);
    CREATE TABLE plan (org int REFERENCES org, ended date, owner_id int, author int, seats int CHECK (seats > 0));
    CREATE INDEX ON plan (author); CREATE UNIQUE INDEX live ON plan (org) WHERE ended IS NULL;
    INSERT INTO plan SELECT 1 + i % 3, CASE WHEN i > 3 THEN date '2020-01-01' + i END, i, i, nullif(i % 3, 0) FROM generate_series(1, 90) i`);
    const [{ histogram, notices }, target] = [await profiledDatabase(source), await create()];
    expect(notices).toEqual([
      expect.stringMatching(/No constraint declares.*: plan\.owner_id, plan\.author\.$/),
    ]);
    expect((await expectTwin(source, histogram, target)).notices).toEqual([]);
    expect([await catalogOf(target), (await target.count('plan WHERE seats IS NULL')) > 10]).toEqual([
      await catalogOf(source),
      true,
    ]);
  },
);

test('a few codes are a reference where they are named for their table', async () => {
  const at = workspace({
    'in/currencies.csv': 'code,name\nEUR,a\nKES,b\n',
    'in/orders.csv': 'currency_code,currency\nEUR,KES\nEUR,KES\n',
  });
  expect(keysOf(await profile({ source: at('in'), output: at('hist/') }))).toEqual({
    currencies: 'code',
    orders: 'currency_code,currency',
  });
});

test.for(MYSQL_SERVERS)(
  'a unique prefix holds at a scale, and a key that outgrows its existing column is refused by name, in $name',
  async ({ create, missing }, { skip }) => {
    skip(missing);
    const schema = 'CREATE TABLE t (id tinyint unsigned PRIMARY KEY, mail varchar(100), UNIQUE (mail(10)));';
    const source = await create(
      `${schema} INSERT INTO t SELECT seq, concat(seq, '@a.long.domain.example') FROM ${mysqlSeries(100)}`,
    );
    const { histogram } = await profiledDatabase(source);
    expect((await expectTwin(source, histogram, await create(), { scale: 4 })).notices).toEqual([
      expect.stringMatching(/id \(.* to SMALLINT UNSIGNED\),/),
    ]);
    await expectBadInput(
      match({ histogram, output: (await create(schema)).url, scale: 4 }),
      /t\.id is tinyint.*lower --scale/,
    );
  },
);
