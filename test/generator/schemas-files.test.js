import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { readSchema } from '../../generator/schemas/read.ts';
import { printType } from '../../generator/schemas/type-text.ts';
import { InputError } from '../../src/errors/input-error.ts';
import { expectBadInput, workspace } from '../support/files.js';

// Only a database needs the engine.
const read = (options) => readSchema(undefined, options);
const readFile = (name, content, options) =>
  read({
    schemaFile: workspace().write(
      name,
      typeof content === 'string' || Buffer.isBuffer(content) ? content : JSON.stringify(content),
    ),
    ...options,
  });

/** A `!` marks a column that is never null. */
function outline({ schema, table, columns, structure }) {
  const parts = [
    ...columns.map(({ name, type, nullable }) => `${name} ${printType(type)}${nullable ? '' : '!'}`),
    ...structure.indexes.map(
      ({ kind, parts }) => `${kind}(${parts.map((part) => part.column ?? part.expression)})`,
    ),
    ...structure.foreignKeys.map((key) => `(${key.columns})->${key.parent.table}(${key.references})`),
  ];
  return `${schema ? `${schema}.` : ''}${table}: ${parts.join(', ')}`;
}

const SCRIPTS = [
  [
    'hand-written',
    'file',
    `-- it's a shop
     CREATE TABLE Orders (id INT, buyer INT REFERENCES USERS, "Order number" DECIMAL(8,2) DEFAULT -1.5 NOT NULL, key VARCHAR(9),
       at TIMESTAMP, path TEXT DEFAULT '\\', CONSTRAINT pk PRIMARY KEY (ID),)
CREATE TABLE users (/* ; */ Id INTEGER PRIMARY KEY, email TEXT UNIQUE);
     CREATE UNIQUE INDEX ON users (lower(EMAIL));
     INSERT INTO users VALUES (1, 'CREATE TABLE x (a int);');`,
    [
      'Orders: id int!, buyer int, Order number decimal(8,2)!, key varchar(9), at timestamp, path string, primary(id), (buyer)->users(Id)',
      'users: Id int!, email string, primary(Id), unique(email), unique(lower("email"))',
    ],
  ],
  [
    'pg_dump',
    'postgres',
    `-- PostgreSQL database dump
\\restrict abc
     SELECT pg_catalog.set_config('search_path', '', false);
     CREATE TYPE public.mood AS ENUM ('sad', 'ok');
     CREATE FUNCTION public.f() RETURNS void AS $_$ BEGIN CREATE TABLE no (a int); END $_$ LANGUAGE plpgsql;
     CREATE TABLE app.log (id bigint NOT NULL, m public.mood[], x float, v public.vector(3)) PARTITION BY RANGE (id);
     CREATE TABLE app.log_1 (id bigint NOT NULL, m public.mood[], x float, v public.vector(3));
     CREATE TABLE public."User" (ID integer);
     ALTER TABLE ONLY app.log ATTACH PARTITION app.log_1 FOR VALUES FROM ('1') TO ('9');
     ALTER TABLE public.some_seq OWNER TO me;
COPY public."User" (id) FROM stdin;
it's; CREATE TABLE no (a int);
\\.
     ALTER TABLE ONLY public."User" ADD CONSTRAINT k PRIMARY KEY (id);
     ALTER TABLE ONLY app.log_1 ADD CONSTRAINT f FOREIGN KEY (id) REFERENCES public."User"(id) NOT VALID;`,
    [
      "app.log: id long!, m array<enum('sad', 'ok')>, x double, v native('vector'), (id)->User(id)",
      'User: id int!, primary(id)',
    ],
  ],
  [
    'mysqldump',
    'mysql',
    `/*M!999999\\- enable the sandbox mode */ /*!40101 SET NAMES utf8 */;
     # it's a dump
     CREATE TABLE \`t\` (\`id\` int(10) unsigned NOT NULL AUTO_INCREMENT, \`at\` timestamp NULL DEFAULT current_timestamp() ON UPDATE current_timestamp(),
       \`s\` set('a','b') CHARACTER SET latin1 COMMENT 'it\\'s', p point,
       j longtext COLLATE utf8mb4_bin DEFAULT NULL CHECK (json_valid(\`j\`)), PRIMARY KEY (\`id\`) USING BTREE, KEY \`k\` (\`at\` DESC)) ENGINE=InnoDB;
     LOCK TABLES \`t\` WRITE; INSERT INTO \`t\` VALUES (1,'\\';');
     /*!50001 CREATE TABLE \`v\` (\`id\` tinyint NOT NULL) ENGINE=MyISAM */; /*!50001 DROP TABLE IF EXISTS \`v\`*/;
DELIMITER $$
     CREATE DEFINER=\`a\`@\`%\` PROCEDURE p() BEGIN SELECT 1; CREATE TABLE no (a int); END$$
DELIMITER ;`,
    [
      "t: id uint32!, at timestamptz(0), s set('a', 'b'), p native('wkt:point'), j json, primary(id), plain(at)",
    ],
  ],
  [
    'SQLite',
    'file',
    `CREATE TABLE [my t] ([id] INTEGER PRIMARY KEY AUTOINCREMENT, any_value, r REAL NOT NULL ON CONFLICT FAIL, n SHORTTEXT COLLATE NOCASE);
     CREATE TABLE sqlite_sequence(name,seq); CREATE TABLE IF NOT EXISTS 'search_idx'(segid, term);
     CREATE TRIGGER g AFTER INSERT ON [my t] BEGIN UPDATE [my t] SET r = 1; END;`,
    ['my t: id long!, any_value string, r double!, n string, primary(id)'],
  ],
  [
    'BigQuery',
    'bigquery',
    `CREATE OR REPLACE TABLE \`my-project.d.a\` (id INT64 OPTIONS(description="""the "id" """), at TIMESTAMP, r ARRAY<STRUCT<x INT, y BIGNUMERIC NOT NULL>>,
       PRIMARY KEY (id) NOT ENFORCED) PARTITION BY DATE(at) CLUSTER BY id OPTIONS(labels=[("a", "b")]);
     CREATE TABLE my-project.d.b (id INT64 REFERENCES d.a(id) NOT ENFORCED);`,
    [
      'a: id long!, at timestamptz, r array<struct<x: long, y: decimal(76,38)>>!, primary(id)',
      'b: id long, (id)->a(id)',
    ],
  ],
  [
    'Hive',
    'file',
    `CREATE EXTERNAL TABLE IF NOT EXISTS db.t (\`a\` STRING COMMENT 'x', m MAP<STRING,INT>) COMMENT 'y' PARTITIONED BY (dt DATE)
     ROW FORMAT DELIMITED FIELDS TERMINATED BY '\\t' STORED AS TEXTFILE LOCATION '/t';
     CREATE TABLE u (a INT) USING DELTA PARTITIONED BY (a);`,
    ['t: a string, m map<string, int>, dt date', 'u: a int'],
  ],
  [
    'Snowflake',
    'file',
    `create or replace TRANSIENT TABLE DB.S.T cluster by (ID) (ID NUMBER(38,0) NOT NULL autoincrement start 1 increment 1 noorder, V VARIANT, L ARRAY, AT TIMESTAMP_LTZ(9));`,
    ['T: ID long!, V json, L json, AT timestamptz(9)'],
  ],
  [
    'migrations',
    'postgres',
    `CREATE TYPE e AS ENUM ('a'); CREATE TABLE p (id serial PRIMARY KEY, old int UNIQUE, x e);
     CREATE TABLE c (p int REFERENCES p (id), q int CONSTRAINT gone UNIQUE);
     ALTER TYPE e ADD VALUE 'b' BEFORE 'a';
     ALTER TABLE p RENAME COLUMN id TO key; ALTER TABLE p RENAME TO parent;
     ALTER TABLE parent DROP COLUMN old, ADD COLUMN n text NOT NULL;
     ALTER TABLE c ALTER q TYPE bigint USING q::bigint, ALTER COLUMN p SET NOT NULL, DROP CONSTRAINT gone;`,
    ["parent: key int!, x enum('b', 'a'), n string!, primary(key)", 'c: p int!, q long, (p)->parent(key)'],
  ],
];

describe('SQL', () => {
  test.each(SCRIPTS)('%s', async (_, system, ddl, expected) => {
    const { tables, notices } = await read({ ddl });
    expect(tables.map(outline)).toEqual(expected);
    expect(tables[0].system).toBe(system);
    expect(notices).toEqual([]);
  });

  test('whatever is cut from a script or spliced into it, only an InputError comes out', async () => {
    const words = SCRIPTS.map(([, , ddl]) => ddl.split(/\b/));
    const edit = fc.tuple(fc.nat(), fc.nat(3), fc.subarray([...new Set(words.flat())], { maxLength: 2 }));
    await fc.assert(
      fc.asyncProperty(
        fc.constantFrom(...words),
        fc.array(edit, { minLength: 1, maxLength: 3 }),
        async (script, edits) => {
          const ddl = edits
            .reduce((all, [at, cut, added]) => all.toSpliced(at % all.length, cut, ...added), script)
            .join('');
          const outcome = await read({ ddl }).catch((error) => error);
          expect(outcome instanceof InputError || outcome.tables?.length > 0, outcome.stack).toBe(true);
        },
      ),
      { seed: 5, numRuns: 400 },
    );
  });

  test.each([
    [
      'CREATE TABLE t (Age int CHECK (AGE BETWEEN 18 AND 99))',
      'Age',
      [{ from: '18', to: '99', includesTo: true }],
    ],
    [`CREATE TABLE t (s text CHECK (s IN ("a", 'b'))) ENGINE=InnoDB`, 's', [{ values: ['a', 'b', null] }]],
    ["d date check (d >= DATE '2020-01-01')", 'd', [{ from: '2020-01-01' }]],
    [
      'CREATE DOMAIN d AS int CHECK (VALUE > -5); CREATE TABLE t (a d)',
      'a',
      [{ from: '-5', excludesFrom: true }],
    ],
    [
      `CREATE TABLE t (a int) PARTITION BY RANGE (a); CREATE TABLE t0 PARTITION OF t FOR VALUES FROM (MINVALUE) TO (0);
       CREATE TABLE t2 PARTITION OF t FOR VALUES FROM (20) TO (30); CREATE TABLE t1 PARTITION OF t FOR VALUES FROM (10) TO (20)`,
      'a',
      [{ from: '10', to: '30' }],
    ],
    [
      'CREATE TABLE t (a int) ENGINE=InnoDB /*!50100 PARTITION BY LIST (a) (PARTITION p VALUES IN (1,2), PARTITION q VALUES IN (7)) */',
      'a',
      [{ values: ['1', '2', '7'] }],
    ],
  ])('checks and partitions bound their column: %#', async (ddl, column, bounds) => {
    expect((await read({ ddl })).tables[0].bounds.get(column)).toMatchObject(bounds);
  });

  test('a partitioning that no bounds can keep to is left out', async () => {
    const [{ structure }] = (await read({ ddl: 'CREATE TABLE t (a serial) PARTITION BY RANGE (a)' })).tables;
    expect(structure.partitioning).toBeUndefined();
    expect(structure.leftOut).toEqual([{ kind: 'partitioning', name: 't' }]);
  });

  test.each([
    [
      'CREATE TABLE u (b int REFERENCES other (id))',
      /foreign key u \(b\) is dropped, since other is not among/,
    ],
    ['CREATE TABLE u AS SELECT * FROM t', /line 2: passed over the table u/],
    ['CREATE TABEL u (a int)', /line 2: passed over CREATE TABEL/],
    ['ALTER TABLE u ADD b int', /line 2: passed over a statement about u/],
    ['ALTER TABLE t DETACH PARTITION p', /line 2: passed over a change to t/],
    ['CREATE SCHEMA s CREATE TABLE u (a int)', /line 2: passed over a CREATE TABLE/],
    ['CREATE VIEW v AS SELECT 1', /\(view\): v/],
  ])('%s gives a notice', async (sql, notice) => {
    expect((await read({ ddl: `CREATE TABLE t (a int);\n${sql}` })).notices).toEqual([
      expect.stringMatching(notice),
    ]);
  });

  test.each([
    ['CREATE TABLE u (\nb intger)', /line 3: "b" has the unknown type "intger". Did you mean "integer"/],
    ['CREATE TABLE u (b int DEFAULT 0\nc int)', /line 3: .* "c" in the column "b"/],
    ['CREATE TABLE u (b int, B int)', /in u, two fields are named "B"/],
    ['CREATE TABLE u (name text, PRIMARY KEY (nam))', /u has no column "nam". Did you mean "name"/],
    ['CREATE TABLE u (b int REFERENCES t)', /t, which has no primary key/],
    ['CREATE TABLE u (b int PRIMARY KEY, c int PRIMARY KEY)', /two primary keys/],
    ['CREATE TABLE u (b int, c int, FOREIGN KEY (b, c) REFERENCES t (a))', /not as many columns/],
    ['CREATE TABLE T (b int)', /"T" is created twice/],
    ['CRATE TABLE u (b int)', /line 2: .*"CRATE TABLE"/],
    ['CREATE TABLE u (b int', /is missing/],
    ['/* CREATE TABLE u (b int)', /line 2: a comment never ends/],
    ['DROP TABLE t', /creates no table/],
  ])('%j is refused', async (sql, message) => {
    await expectBadInput(read({ ddl: `CREATE TABLE t (a int);\n${sql}` }), message);
  });
});

const record = (name, fields) => ({ type: 'record', name, fields });
const nest = (levels, wrap, core) =>
  Array.from({ length: levels }).reduce((inner, _, i) => wrap(inner, i), core);

describe('files', () => {
  const fields = [
    { name: 'id', type: 'INTEGER', mode: 'REQUIRED', description: 'the id' },
    {
      name: 'r',
      type: 'RECORD',
      mode: 'REPEATED',
      fields: [{ name: 'g', type: 'GEOGRAPHY', mode: 'REPEATED', description: 'places' }],
    },
  ];

  test.each([[fields], [{ fields }]])('a BigQuery schema is named after its file: %#', async (content) => {
    const { tables, isAvro } = await readFile('my-schema.v1.txt', content);
    expect(tables.map(outline)).toEqual(['my-schema: id long!, r array<struct<g: array<geography>>>!']);
    expect(tables[0].columns).toMatchObject([
      { description: 'the id' },
      { items: { nullable: false, fields: [{ description: 'places' }] } },
    ]);
    expect(isAvro).toBe(false);
  });

  test('an Avro schema keeps its docs, unions with null and BigQuery types', async () => {
    const { tables, isAvro } = await readFile(
      't.json',
      record('R', [
        { name: 'a', type: ['null', { type: 'array', items: ['null', 'long'] }], doc: 'some' },
        {
          name: 'b',
          type: record(
            'P',
            ['GEOGRAPHY', 'JSON', 'DATETIME'].map((sqlType) => ({
              name: sqlType[0],
              type: { type: 'string', sqlType },
            })),
          ),
        },
        { name: 'c', type: { type: 'map', values: 'P' } },
      ]),
    );
    const struct = 'struct<G: geography, J: json, D: timestamp>';
    expect(tables.map(outline)).toEqual([`t: a array<long>, b ${struct}!, c map<string, ${struct}>!`]);
    expect(tables[0].columns).toMatchObject([
      { description: 'some', items: { nullable: true } },
      {},
      { items: { nullable: false } },
    ]);
    expect(isAvro).toBe(true);
  });

  test('an Avro union of several types gives its first, and is no schema to write with', async () => {
    const { tables, notices, isAvro } = await readFile(
      't.avsc',
      record('R', [{ name: 'u', type: ['null', 'int', 'long'] }]),
    );
    expect([tables.map(outline), notices, isAvro]).toEqual([
      ['t: u int'],
      [expect.stringMatching(/only the first.*: u/)],
      false,
    ]);
  });

  test('a list of columns may have keys and comments, and be saved by Windows', async () => {
    const { tables } = await readFile(
      't.ddl',
      Buffer.from('\ufeff-- mine\r\nid: long primary key,\r\n`é b` array<int>;\r\n', 'utf16le'),
    );
    expect(tables.map(outline)).toEqual(['t: id long!, é b array<int>, primary(id)']);
  });

  const doubling = Array.from({ length: 30 }, (_, i) => ({
    name: `f${i}`,
    type: record(
      `R${i}`,
      ['a', 'b'].map((name) => ({ name, type: i === 0 ? 'int' : `R${i - 1}` })),
    ),
  }));

  test.each([
    [[{ name: 'a', type: 'STRNG' }], /"a" has the type "STRNG". Did you mean "STRING"/],
    [
      [nest(33, (inner) => ({ name: 'a', type: 'RECORD', fields: [inner] }), fields[0])],
      /"a" is nested more than 32/,
    ],
    [`${'[{"name":"a","type":"RECORD","fields":'.repeat(9000)}[]${'}]'.repeat(9000)}`, /nested more than 32/],
    [Array.from({ length: 10_001 }, (_, i) => ({ name: `c${i}`, type: 'BOOL' })), /more than 10,000 fields/],
    [
      record('R', [{ name: 'a', type: record('S', [{ name: 'b', type: 'lng' }]) }]),
      /"a.b" has the unknown type "lng". Did you mean "long"/,
    ],
    [
      record(
        'R',
        ['a', 'A'].map((name) => ({ name, type: 'int' })),
      ),
      /two fields are named "A"/,
    ],
    [record('R', [{ name: 'a', type: ['null', 'R'] }]), /contains itself/],
    [
      record('R', [{ name: 'a', type: nest(33, (items) => ({ type: 'array', items }), 'int') }]),
      /"a" is nested more than 32/,
    ],
    [record('R', doubling), /more than 10,000 fields/],
    ['[{"name": "a",', /not valid JSON/],
    ['', /is empty/],
  ])('bad file %# is refused', async (content, message) => {
    await expectBadInput(readFile('t.json', content), message);
  });
});

describe('options', () => {
  const tree = 'CREATE TABLE a (id int PRIMARY KEY, up int REFERENCES a);';
  const two = `${tree} CREATE TABLE b (a int REFERENCES a)`;

  test.each([
    [{ ddl: 'a int' }, ['generated: a int']],
    [{ ddl: tree, table: 'x' }, ['x: id int!, up int, primary(id), (up)->x(id)']],
    [{ ddl: two, table: 'B' }, ['b: a int']],
    [{ ddl: two, exclude: ['a*'] }, ['b: a int']],
  ])('name and pick tables: %#', async (options, expected) => {
    expect((await read(options)).tables.map(outline)).toEqual(expected);
  });

  test.each([
    [{}, /no schema is given/],
    [{ ddl: 'a int', schemaFile: 'a.json' }, /several schemas/],
    [{ ddl: two, table: 'bb' }, /has no table "bb". Did you mean "b"/],
    [{ ddl: two, table: 'b', include: ['a'] }, /--include picks among/],
    [{ schemaFrom: 'a.sql' }, /Give a file with --schema-file/],
    [
      { schemaFile: 'postgres://me:hidden@127.0.0.1/db' },
      /^(?!.*hidden).*Give a database with --schema-from/,
    ],
  ])('%j is refused', async (options, message) => {
    await expectBadInput(read(options), message);
  });
});
