import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { expect, onTestFinished, test } from 'vitest';
import { match, profile, verify } from '../../index.ts';
import { hazardIn } from '../../src/workload/side-effects.ts';
import { printQuery } from '../../src/workload/print-query.ts';
import { statementsIn } from '../../src/workload/statements.ts';
import { duckdb, text, workspace } from '../support/files.js';
import { twinOf } from '../support/histograms.js';

const SCRIPT = '</script><script>alert(1)</script>';
const BREAKOUT = `x'); SELECT error('ran'); --"`;

test("someone else's histograms and queries run no other SQL, read no file, call no server and put no script in the report", async () => {
  let requests = 0;
  const server = createServer((_, response) => response.end(`${++requests}`)).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => server.close());
  const at = workspace({ 'private.csv': 'word\nPRIVATE\n' });
  const [file, column] = [text(at('private.csv')), `"${(SCRIPT + BREAKOUT).replaceAll('"', '""')}"`];
  const conditions = [`${column} = ${text(BREAKOUT)}`, `${column} LIKE ${text(`%${SCRIPT}%`)}`];
  const source =
    await duckdb(`CREATE TABLE t AS SELECT i % 7 AS id, [${text(BREAKOUT)}, ${text(`a${SCRIPT}`)}, 'b'][1 + i % 3] AS ${column}
    FROM range(20) AS numbers(i); COPY t TO ${text(at('t.parquet'))}`);
  const usable = [...conditions, `reverse(${column}) = ${text(SCRIPT)}`].map(
    (where) => `SELECT id FROM t WHERE ${where}`,
  );
  const refused = [
    `SELECT * FROM t, read_csv(${file})`,
    `SELECT * FROM t WHERE id IN (SELECT 1 FROM ${file})`,
    `SELECT * FROM t, glob(${text(at('*'))})`,
    `SELECT * FROM t, read_csv('http://127.0.0.1:${server.address().port}/a.csv')`,
    `SELECT * FROM t, query(${text(`COPY t TO ${text(at('written.csv'))}`)})`,
    `SELECT * FROM t, query(${text(`FROM read_text(${file})`)})`,
    `SELECT * FROM t WHERE getenv('HOME') > ''`,
  ];
  const passedOver = [
    `COPY t TO ${text(at('written.csv'))}`,
    'INSTALL httpfs',
    'SET enable_external_access = true',
  ];
  at.write('w.sql', [...passedOver, ...usable, ...refused].join(';\n'));
  const options = { queries: at('w.sql'), threads: 1 };
  await profile({ source: at('t.parquet'), keyCols: ['id'], output: at('hist/'), ...options });
  const twin = await twinOf(await match({ histogram: at('hist'), output: at('twin/'), threads: 1 }));
  const counts = `SELECT ${conditions.map((where) => `count_if(${where})`)} FROM t`;
  expect(await twin.rows(counts)).toEqual(await source.rows(counts));

  // Against a source, verify tries every query, whatever counts the histograms claim.
  const live = await verify({ source: at('t.parquet'), twin: at('twin'), ...options });
  const recorded = await verify({
    histogram: at('hist'),
    twin: at('twin'),
    report: at('report.html'),
    ...options,
  });
  for (const { queries } of [live, recorded])
    expect(queries.map(({ status }) => status)).toEqual([
      ...usable.map(() => 'exact'),
      ...refused.map(() => 'unchecked'),
    ]);
  expect(JSON.stringify(live)).not.toContain('PRIVATE');
  expect([requests, existsSync(at('written.csv'))]).toEqual([0, false]);
  const page = readFileSync(at('report.html'), 'utf8');
  expect(page).toContain('alert(1)');
  expect(page).not.toContain('<script>alert');
});

const wordsOf = (sql, system) => statementsIn({ text: sql, line: 1 }, system)[0].words;

test.each([
  ['postgres', "SELECT 1 FROM t WHERE pg_catalog.\"pg_read_file\" /* */ ('a') > ''", /calls pg_read_file/],
  ['postgres', "SELECT 1 FROM t WHERE ('a'::text).pg_read_file > ''", /calls pg_read_file/],
  ['postgres', "SELECT 1 FROM t WHERE U&\"pg\\005fread_file\"('a') > ''", /U& quote/],
  ['mysql', "SELECT 1 FROM t WHERE $a$ '$a$ > pg_read_file($b$a$b$) --'", /\$ outside quotes/],
  ['mysql', "SELECT 1 FROM t WHERE LOAD_FILE('a') > ''", /calls LOAD_FILE/],
  ['postgres', "SELECT t.sleep, t.lo_revenue FROM t WHERE t.sys_id = 'pg_sleep(1)' AND u&1 = 1", /^none$/],
])('a call that acts on a server is found however it is spelled: %s, %s', (system, sql, hazard) => {
  expect(hazardIn(wordsOf(sql, system)) ?? 'none').toMatch(hazard);
});

test('MySQL is sent no sign that it would read as a comment', () => {
  const words = wordsOf("SELECT 1 FROM t WHERE #1 = '\n1 OR sleep(9) -- '", 'file');
  expect(() => printQuery(words, 'file', 'mysql')).toThrow(/no operator #/);
});
