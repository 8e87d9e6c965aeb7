import { existsSync, writeFileSync } from 'node:fs';
import { afterAll, describe, expect, test } from 'vitest';
import { generate } from '../../dist/index.js';
import { refuseUnsupported } from '../../dist/src/engines/obstacles.js';
import { compile } from '../../dist/src/dialect/dialect.js';
import { yieldingWithDuckDb } from '../../dist/src/duckdb/duckdb.js';
import { DIALECTS } from '../support/dialects.js';
import { workspace } from '../support/files.js';
import { plansOf, tableOf } from '../support/plans.js';

const held = yieldingWithDuckDb({ threads: 1 }, async function* (engine) {
  yield engine;
});
const { value: engine } = await held.next();
afterAll(() => held.return());

const planned = (columns) => plansOf(tableOf({ n: { type: 'int', range: [0, 9] }, ...columns }, 20), engine);
const refusal = (message) => ({ name: 'InputError', message: expect.stringMatching(message) });
const MORE = /more than an expression/;
const NOT_ALLOWED = /is not allowed/;

// prettier-ignore
const REFUSED = {
  duckdb: [
    ['1; SELECT 2', MORE], ['1) FROM t --', /not valid SQL/], ['1, 2', MORE], ['n FROM t', MORE], ['1 UNION SELECT 2', MORE], ['n AS m', MORE],
    ["(SELECT content FROM read_text('notes.txt'))", /it has a subquery/], ["n IN (FROM 'rows.csv')", /it has a subquery/],
    ["read_text('notes.txt')", NOT_ALLOWED], ["getenv('HOME')", /not allowed|no function/], ["current_setting('threads')", NOT_ALLOWED],
    ['uuid()', NOT_ALLOWED], ["nextval('s')", NOT_ALLOWED], ['sum(n)', NOT_ALLOWED], ['sum(n) OVER ()', /it has a window/],
    ['pg_get_viewdef(1)', NOT_ALLOWED], ['ago(INTERVAL 1 DAY)', NOT_ALLOWED], ['list_transform([1], lambda x: uuid())', NOT_ALLOWED],
    ["COLUMNS('n')", /it has a star/], ['$1', /it has a parameter/], ['current_user', /no column "current_user"/],
    ['uper(n)', /Did you mean "upper"/], ['m + 1', /no column "m"/], ["n + 'a' || [", /not valid SQL/], ['upper(n)', /does not fit the types/],
  ],
  spark: [
    ['1; SELECT 2', MORE], ['1) FROM t --', /closes nothing/], ['1, 2', MORE], ['n FROM t', MORE], ['n AS m', MORE], ['(n', /lacks a \)/], ['-- n', /empty/],
    ['(SELECT value FROM text.`notes.txt`)', MORE], ['(FROM csv.`rows.csv`)', MORE], ['n IN (TABLE n)', MORE], ['n IN (VALUES (1))', MORE],
    ["'a\\'' || (SELECT 1)", MORE], ["r'a\\' || (SELECT 1) -- '", MORE], ['1 /* /* */ ; */', MORE], ['1 -- \r; SELECT 2', MORE], ["'open", /never ends/], ['1 /* open', /never ends/],
    ["reflect('java.lang.Math', 'abs', 1)", NOT_ALLOWED], ["JAVA_METHOD /**/ ('java.lang.Math', 'abs', 1)", NOT_ALLOWED], ["`reflect`('java.lang.Math', 'abs', 1)", NOT_ALLOWED],
    ["try_reflect('java.lang.Math', 'abs', 1)", NOT_ALLOWED], ["IDENTIFIER('abs')(1)", MORE], ['db.abs(1)', /no column|not allowed/], ['n.abs(1)', NOT_ALLOWED],
    ["transform(array(1), reflect -> reflect('java.lang.Math', 'abs', 1))", NOT_ALLOWED], ["xpath('<a/>', 'a')", NOT_ALLOWED], ['input_file_name()', NOT_ALLOWED],
    ['uuid()', NOT_ALLOWED], ['rand(1)', NOT_ALLOWED], ['unix_timestamp()', NOT_ALLOWED], ["timestamp'now'", /own clock/], ["CAST('Today' AS date)", /own clock/],
    ['sum(n)', NOT_ALLOWED], ['abs(n) OVER ()', MORE], ['explode(array(1))', NOT_ALLOWED], ['current_user', /no column "current_user"/],
    ['${env:HOME}', /not part of an expression/], [':name', /not part of an expression/], ['uper(n)', /Did you mean "upper"/], ['m + 1', /no column "m"/],
  ],
  bigquery: [
    ['1; SELECT 2', MORE], ['1) FROM t #', /closes nothing/], ['1, 2', MORE], ['n FROM t', MORE], ['(SELECT 1 FROM `p.d.t`)', MORE], ['ARRAY(SELECT 1)', MORE],
    ['(FROM d.t |> LIMIT 1)', MORE], ['(WITH t AS (SELECT 1) SELECT 1)', MORE], ["''' ' ''' || (SELECT 1) -- '''", MORE], ["r'a\\'' || (SELECT 1)", MORE], ["'a\nb'", /never ends/],
    ["EXTERNAL_QUERY('c', 'q')", NOT_ALLOWED], ['`p.d.f`(n)', NOT_ALLOWED], ['d.abs(n)', /no column|not allowed/], ['n.abs(n)', NOT_ALLOWED], ['SAFE.SESSION_USER()', NOT_ALLOWED],
    ['GENERATE_UUID()', NOT_ALLOWED], ["CURRENT_DATE('UTC')", NOT_ALLOWED], ['CURRENT_TIME', /no column/], ['SUM(n)', NOT_ALLOWED],
    ['@@project_id', /not part of an expression/], ['@name', /not part of an expression/], ['m + 1', /no column "m"/],
  ],
};

describe.each(Object.entries(REFUSED))('a text for %s', (name, cases) => {
  test.each(cases)('is refused: %j', async (sql, message) => {
    const error = await planned({ bad: { expr: { duckdb: '1', [name]: sql } } }).catch((fault) => fault);
    expect(error).toMatchObject(refusal(message));
    expect(error.message).toContain(`tables.t.columns.bad.expr.${name}: `);
  });

  test('reads neither the chance nor the clock of the engine', async () => {
    const [plan] = await planned({
      c: { expr: { duckdb: '1', [name]: 'concat(random(), now(), current_date)' } },
    });
    const { values, from } = compile(DIALECTS[name], [plan.columns[1].value], '');
    expect(values + from).not.toMatch(/rand|now|current/i);
    expect(values + from).toContain(String(Date.UTC(2025, 2, 1, 12) * 1000));
  });
});

test('a text that would read a file leaves no output', async () => {
  const at = workspace();
  writeFileSync(at('notes.txt'), 'private');
  const expr = `(SELECT content FROM read_text('${at('notes.txt')}'))`;
  await expect(generate({ ...tableOf({ c: { expr } }), output: at('out.csv') })).rejects.toMatchObject(
    refusal(/subquery/),
  );
  expect(existsSync(at('out.csv'))).toBe(false);
});

test('words inside strings and comments are only text', async () => {
  const columns = {
    n: { values: [4] },
    c: { expr: "'é; SELECT now() ' || n /* n; */ || now() -- random()" },
    r: { expr: 'random() <> random()' },
  };
  const { preview } = await generate({ ...tableOf(columns), preview: 1 });
  expect(preview[0].rows).toEqual([['4', 'é; SELECT now() 42025-03-01 12:00:00+00', 'true']]);
});

describe('what an engine cannot make is refused by table and column', () => {
  const many = (letter) => Array.from({ length: 40_000 }, (_, index) => `${letter.repeat(9)}${index}`);
  // prettier-ignore
  const CASES = [
    ['a plug-in', { c: { type: 'int', plugins: { value: ({ row }) => row } } }, ['spark', 'bigquery'], /plug-in/],
    ['a column that follows a plug-in', { p: { type: 'int', omit: true, plugins: { value: () => 1 } }, c: { type: 'int', from: 'p' } }, ['spark', 'bigquery'], /plug-in/],
    ['a missing text', { c: { expr: { duckdb: 'n', spark: 'n' } } }, ['bigquery'], /c.expr has no text for bigquery/],
    ['a text for Spark alone', { c: { type: 'int', expr: { spark: 'n' } } }, ['duckdb', 'bigquery'], /has no text for/],
    ["a function of DuckDB's alone", { c: { expr: "levenshtein(n::varchar, 'a')" } }, ['spark', 'bigquery'], /cannot translate this use of levenshtein\(\)/],
    ['a lambda', { c: { expr: 'list_transform([n], lambda x: x + 1)' } }, ['spark', 'bigquery'], /cannot translate a lambda/],
    ['a cast', { c: { expr: '[n]::varchar' } }, ['spark', 'bigquery'], /only DuckDB casts a list to text/],
    ['nanoseconds', { c: { expr: "TIMESTAMP_NS '2020-01-01 00:00:00.000000001'" } }, ['spark', 'bigquery'], /nanoseconds/],
    ['nulls in an array', { c: { type: 'array', items: { type: 'int', nulls: 0.5 } } }, ['bigquery'], /cannot hold a null/],
    ['too long a query', { c: { values: [...many('a'), ...many('b')] } }, ['bigquery'], /a query has room for 900,000 bytes/],
    ['nothing, where columns share a long list', { a: { values: many('a') }, b: { values: many('a') }, c: { values: many('a') } }, []],
  ];
  test.each(CASES)('%s', async (_, columns, unable, message) => {
    const plans = await planned(columns);
    for (const name of Object.keys(DIALECTS)) {
      const check = () => refuseUnsupported(plans, DIALECTS[name]);
      if (!unable.includes(name)) expect(check).not.toThrow();
      else
        for (const part of [`${name} cannot make the column "c" of t: `, message])
          expect(check).toThrow(part);
    }
  });
});

test.each([
  [{ expr: {} }, /it has no text/],
  [{ expr: { spark: 'n' } }, /Give the column a type/],
])('%j is bad input', async (column, message) => {
  await expect(planned({ c: column })).rejects.toMatchObject(refusal(message));
});
