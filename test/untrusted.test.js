// A histogram comes from someone else: nothing in one may run SQL, leave the output folder or exhaust memory.
import { existsSync, mkdirSync, readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { inspect, match, profile, verify } from '../index.ts';
import { postgres, SERVERS } from './support/databases.js';
import { duckdb, expectBadInput, readHistogram, text, workspace } from './support/files.js';
import { fuzz, unlessRefused } from './support/fuzz.js';
import { histogramsOf } from './support/histograms.js';

const SOURCE = `
  CREATE TYPE mood AS ENUM ('calm', 'cross');
  CREATE DOMAIN amount AS numeric(8, 2) CHECK (VALUE > 0);
  CREATE TABLE sale (
    id int NOT NULL, up int, region text NOT NULL, day date NOT NULL, feeling mood, price amount, code char(4) COLLATE "C",
    tags text[], host inet, note varchar(30) CONSTRAINT filled CHECK (note <> ''), twice int GENERATED ALWAYS AS (id * 2) STORED,
    CONSTRAINT one PRIMARY KEY (id, region, day), CONSTRAINT tree FOREIGN KEY (up, region, day) REFERENCES sale
  ) PARTITION BY LIST (region);
  CREATE TABLE north PARTITION OF sale FOR VALUES IN ('oslo', 'riga') PARTITION BY RANGE (day);
  CREATE TABLE early PARTITION OF north FOR VALUES FROM ('2020-01-01') TO ('2021-01-01');
  CREATE TABLE rest PARTITION OF sale DEFAULT;
  CREATE INDEX lowered ON sale (lower(note) text_pattern_ops) WHERE up IS NOT NULL;
  INSERT INTO sale SELECT n, nullif(n, 1), (ARRAY['oslo', 'rome'])[n % 2 + 1], '2020-05-05', 'calm', n, 'c' || n,
    ARRAY['t'], '127.0.0.1', 'n' || n FROM generate_series(1, 6) n`;

const PLANT = 'CREATE TABLE planted (a int); --';
const TEXTS = [
  ...["x');", 'x");', 'x`);', "x\\');", 'int);', 'x$$;', 'x*/;', 'x\n'].map(
    (opening) => `${opening} ${PLANT}`,
  ),
  'x\n\\! touch planted\n',
  '../../planted',
  '..\\..\\planted',
  '/planted',
  '..',
  '</script><script>planted()</script>',
  '__proto__',
  '',
];
const NUMBERS = [-1, 0, 0.5, 1, 65, 2 ** 30, 2 ** 31, Number.MAX_SAFE_INTEGER];

/** The path to each text, number and flag. */
const leavesOf = (value, path = []) =>
  value && typeof value === 'object'
    ? Object.entries(value).flatMap(([key, inner]) => leavesOf(inner, [...path, key]))
    : [{ path, value }];

/** A text changes wherever it stands, so that what refers to it still does. */
function edited(manifest, { path, value }, to) {
  if (typeof value === 'string' && value !== '')
    return JSON.parse(JSON.stringify(manifest), (key, one) => (one === value && key !== 'field' ? to : one));
  const copy = structuredClone(manifest);
  path.slice(0, -1).reduce((inner, key) => inner[key], copy)[path.at(-1)] = to;
  return copy;
}

const editsOf = (manifest) =>
  fc
    .constantFrom(
      ...new Map(
        leavesOf(manifest).map((leaf) => [typeof leaf.value === 'string' ? leaf.value : leaf, leaf]),
      ).values(),
    )
    .chain((leaf) =>
      fc.tuple(
        fc.constant(leaf),
        fc.constantFrom(...({ string: TEXTS, number: NUMBERS }[typeof leaf.value] ?? [!leaf.value])),
      ),
    );

async function rewriter(original) {
  const db = await duckdb();
  return async (json, path) => {
    mkdirSync(dirname(path), { recursive: true });
    await db.rows(
      `COPY (FROM ${text(original)}) TO ${text(path)} (KV_METADATA {keytwin: encode(${text(json)})})`,
    );
  };
}

describe('whatever one value of a manifest becomes,', () => {
  async function prepared() {
    const at = workspace();
    await profile({ source: (await postgres(SOURCE)).url, output: at('hist/') });
    const { manifest } = await readHistogram(at('hist', 'sale.parquet'));
    const rewrite = await rewriter(at('hist', 'sale.parquet'));
    return { at, manifest, alter: (edit, path) => rewrite(JSON.stringify(edited(manifest, ...edit)), path) };
  }

  test('files stay in the output folder, schema.sql plants nothing, and the report holds no script of it', async () => {
    const { at, manifest, alter } = await prepared();
    const db = await postgres();
    let [runs, matched] = [0, 0];
    await fuzz(20, editsOf(manifest), async (edit) => {
      const run = `${++runs}`;
      const [histogram, twin, report] = ['h', 'twin/', 'report.html'].map((name) => at(run, 'a', 'b', name));
      await alter(edit, `${histogram}/sale.parquet`);
      await unlessRefused(() => inspect({ histogram }));
      if (await unlessRefused(() => match({ histogram, output: twin, format: 'csv' }))) {
        matched++;
        const script = readFileSync(`${twin}schema.sql`, 'utf8');
        await db
          .rows(`BEGIN; ${script}`)
          .catch((error) => expect(error.message).not.toMatch(/^syntax error/));
        await db.rows('COMMIT');
        expect(await db.count("pg_tables WHERE tablename = 'planted'")).toBe(0);
        await db.rows('DROP SCHEMA public CASCADE; CREATE SCHEMA public');
        await unlessRefused(() => verify({ histogram, twin, report }));
        if (existsSync(report)) expect(readFileSync(report, 'utf8')).not.toContain('<script>planted');
      }
      expect(at.list(run).filter((name) => !/^a(.b(.(h|twin|report\.html)\b.*)?)?$/s.test(name))).toEqual([]);
    });
    expect(matched).toBeGreaterThan(runs / 4);
  });

  test.for(SERVERS)('a load into $name plants nothing', async ({ create, missing, schema }, { skip }) => {
    skip(missing);
    const { at, manifest, alter } = await prepared();
    const db = await create();
    let loaded = 0;
    await fuzz(15, editsOf(manifest), async (edit) => {
      await alter(edit, at('h', 'sale.parquet'));
      if (await unlessRefused(() => match({ histogram: at('h'), output: db.url, overwrite: true }))) loaded++;
      expect(
        await db.count(`information_schema.tables WHERE table_schema = ${schema} AND table_name = 'planted'`),
      ).toBe(0);
      const [[name]] = await db.rows(`SELECT ${schema}`);
      await db.rows(`DROP SCHEMA ${name} ${create === postgres ? 'CASCADE' : ''}; CREATE SCHEMA ${name}`);
      if (create !== postgres) await db.rows(`USE ${name}`);
    });
    expect(loaded).toBeGreaterThan(3);
  });
});

describe('a manifest', () => {
  const INT = { kind: 'integer', bits: 32, signed: true };
  const nested = (levels) =>
    `${'{"kind":"list","element":'.repeat(levels)}${JSON.stringify(INT)}${'}'.repeat(levels)}`;
  const field = (_, index) => ({ name: `f${index}`, type: INT });

  async function withFiller(type, more) {
    const { at } = await histogramsOf({ t: ['SELECT range % 3 AS k, range AS n FROM range(6)', ['k']] });
    const { manifest } = await readHistogram(at('hist', 't.parquet'));
    Object.assign(manifest.columns[1], { type: 'TYPE', declared: undefined }, more);
    await (
      await rewriter(at('hist', 't.parquet'))
    )(JSON.stringify(manifest).replace('"TYPE"', type), at('h.parquet'));
    return { histogram: at('h.parquet'), output: at('twin.parquet') };
  }

  test('with lists as deep as the limit gets a twin', async () => {
    const options = await withFiller(nested(16));
    await match(options);
    expect(await (await duckdb()).count(`${text(options.output)} WHERE n${'[1]'.repeat(16)} > 0`)).toBe(6);
  });

  test.each([
    ['17 lists', nested(17), {}, /more than 16 lists or maps within each other/],
    ['33 levels', nested(33), {}, /t\."n" is nested more than 32 levels/],
    ['100,000 levels', nested(100_000), {}, /nested more than 32 levels/],
    [
      '10,000 fields',
      JSON.stringify({ kind: 'struct', fields: Array.from({ length: 10_000 }, field) }),
      {},
      /more than 10,000 fields/,
    ],
    ['values of a gigabyte', '{"kind":"text"}', { meanWidth: 1e9 }, /1,000,000,000 bytes.*--filler t\.n=/],
    [
      'padding of a gigabyte',
      '{"kind":"binary","length":1000000000,"fixed":true}',
      {},
      /1,000,000,000 bytes/,
    ],
  ])('with %s is refused', async (_, type, more, message) => {
    await expectBadInput(match(await withFiller(type, more)), message);
  });
});
