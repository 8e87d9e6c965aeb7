// Runs TPC-H's 22 queries on its twins, in DuckDB and PostgreSQL, and times a large workload. See docs/queries.md.
import { execFileSync } from 'node:child_process';
import { chmodSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { DuckDBInstance } from '@duckdb/node-api';
import { aligned } from '../dist/cli/print.js';
import { queryLines } from '../dist/cli/query-checks.js';
import { match, profile, verify } from '../dist/index.js';
import { literal } from '../dist/src/engines/duckdb/quote.js';
import { startPostgres, writeCertificate } from '../test/support/services.js';
import { DATA, tpchCsv } from './data.js';
import { tpchQueries, variedQueries } from './tpch-queries.js';
import { FOREIGN_KEYS, PRIMARY_KEYS, TABLES } from './tpch.js';

const { values: flags } = parseArgs({
  options: {
    scale: { type: 'string', default: '0.1' },
    parts: { type: 'string', default: 'counts,plans,profile' },
    'keep-cols': { type: 'string' },
  },
});
const RUNS = 2;
process.env.KEYTWIN_SECRET = 'a secret for the benchmark';

mkdirSync(DATA, { recursive: true });
const work = mkdtempSync(join(tmpdir(), 'keytwin-bench-'));
chmodSync(work, 0o755);
const at = (...parts) => join(work, ...parts);
const stops = [];
const texts = tpchQueries();
const names = texts.map((_, index) => `q${String(index + 1).padStart(2, '0')}`);
const tables = Object.keys(TABLES);
const columnsOf = (table) => TABLES[table].replace(/(var)?char\(\d+\)/g, 'text');
const keysOf = (table) => [
  PRIMARY_KEYS[table],
  ...FOREIGN_KEYS.filter(([child]) => child === table).map(([, columns]) => columns),
];

const duckdb = await (await DuckDBInstance.create(at('sides.duckdb'))).connect();
const parquet = (side, table) => literal(at(side, table, '*.parquet'));

async function writeSide(side, rowsOf) {
  for (const table of tables) {
    mkdirSync(at(side, table), { recursive: true });
    await duckdb.run(`COPY (${await rowsOf(table)}) TO ${literal(at(side, table, 'rows.parquet'))}`);
  }
}

async function writeSource() {
  tpchCsv(flags.scale, at('csv'));
  await writeSide('source', (table) => {
    const types = [...columnsOf(table).matchAll(/(\w+) (\w+(?:\(.*?\))?)/g)].map(
      ([, name, type]) => `${name}: '${type}'`,
    );
    return `FROM read_csv(${literal(at('csv', `${table}.csv`))}, header = true, columns = {${types}})`;
  });
  rmSync(at('csv'), { recursive: true });
}

/** Every column but a table's own key, drawn evenly and independently from its distinct values. */
function uniformRows(table) {
  const columns = TABLES[table].match(/\b[a-z]+_\w+/g);
  const drawn = columns.filter((column) => column !== PRIMARY_KEYS[table]);
  const pools = drawn.map(
    (column) =>
      `${column}s AS MATERIALIZED (SELECT ${column} AS value, row_number() OVER () - 1 AS place FROM (SELECT DISTINCT ${column} FROM own))`,
  );
  const joins = drawn.map(
    (column, i) =>
      `JOIN ${column}s ON ${column}s.place = hash(file_row_number * 64 + ${i}) % (SELECT count(*) FROM ${column}s)::UBIGINT`,
  );
  return `WITH own AS (FROM read_parquet(${parquet('source', table)}, file_row_number = true)), ${pools}
    SELECT ${columns.map((column) => (drawn.includes(column) ? `${column}s.value AS ${column}` : column))} FROM own ${joins.join(' ')}`;
}

/** The tree of operators and tables, without costs or filters. */
function shapeOf(node) {
  const { Table: table, 'Join Type': join } = node.extra_info ?? node;
  const children = (node.children ?? node.Plans ?? []).map(shapeOf);
  // DuckDB adds projections to compress what its statistics show to be narrow.
  if (node.name === 'PROJECTION') return children[0];
  return [
    node.name ?? node['Node Type'],
    join,
    node['Strategy'],
    table?.split('.').at(-1) ?? node['Relation Name'],
    children,
  ];
}

async function fastest(run) {
  const times = [];
  for (let round = 0; round < RUNS; round++) {
    const start = performance.now();
    await run();
    times.push(performance.now() - start);
  }
  return Math.min(...times);
}

async function inDuckdb(side) {
  await duckdb.run(
    tables.map((table) => `CREATE OR REPLACE TABLE ${table} AS FROM ${parquet(side, table)};`).join(''),
  );
  const results = [];
  for (const text of texts) {
    const [[, plan]] = (await duckdb.runAndReadAll(`EXPLAIN (FORMAT json) ${text}`)).getRows();
    results.push({
      plan: JSON.parse(plan)[0],
      milliseconds: await fastest(() => duckdb.runAndReadAll(text)),
    });
  }
  return results;
}

/** Takes the tables that DuckDB holds. Every side gets the same indexes, unique only on a key of one column. */
async function inPostgres(server) {
  const psql = (input) =>
    execFileSync(
      'psql',
      ['-qAtX', '-v', 'ON_ERROR_STOP=1', '-f', '-', `${server}/postgres?sslmode=disable`],
      { input, encoding: 'utf8' },
    );
  for (const table of tables) {
    await duckdb.run(`COPY ${table} TO ${literal(at('rows.csv'))}`);
    const indexes = keysOf(table)
      .filter((columns, i) => i === 0 || !PRIMARY_KEYS[table].startsWith(columns))
      .map(
        (columns, i) =>
          `CREATE ${i === 0 && !columns.includes(',') ? 'UNIQUE' : ''} INDEX ON ${table} (${columns});`,
      );
    psql(`SET client_min_messages = warning; DROP TABLE IF EXISTS ${table}; CREATE UNLOGGED TABLE ${table} (${columnsOf(table)});
      \\copy ${table} FROM '${at('rows.csv')}' (FORMAT csv, HEADER)\n${indexes.join('')} VACUUM ANALYZE ${table};`);
  }
  return texts.map((text) => {
    const runs = Array.from(
      { length: RUNS },
      () => JSON.parse(psql(`SET jit = off; EXPLAIN (ANALYZE, TIMING OFF, FORMAT JSON) ${text}`))[0],
    );
    return { plan: runs[0].Plan, milliseconds: Math.min(...runs.map((run) => run['Execution Time'])) };
  });
}

function reportPlans(engine, { source, ...sides }) {
  const compared = Object.values(sides).map((side) =>
    side.map(({ plan, milliseconds }, i) => ({
      isSame: JSON.stringify(shapeOf(plan)) === JSON.stringify(shapeOf(source[i].plan)),
      ratio: milliseconds / source[i].milliseconds,
    })),
  );
  const summary = (label, figure) => [label, ...compared.map(figure)];
  const meanOf = (side, term) =>
    Math.exp(side.reduce((sum, { ratio }) => sum + term(Math.log(ratio)), 0) / side.length).toFixed(2);
  const rows = [
    [engine, ...Object.keys(sides)],
    ...names.map((name, i) =>
      summary(name, (side) => `${side[i].isSame ? 'same' : 'other'} ${side[i].ratio.toFixed(2)}`),
    ),
    summary('same plan', (side) => `${side.filter(({ isSame }) => isSame).length} of ${side.length}`),
    summary('mean ratio', (side) => meanOf(side, (log) => log)),
    summary('mean factor off', (side) => meanOf(side, Math.abs)),
  ];
  console.log(`\n${aligned(rows, [1, 2, 3]).join('\n')}`);
}

async function plans() {
  await profile({ source: at('source'), output: at('key-hist/') });
  await match({ histogram: at('key-hist'), output: at('keys only/') });
  await writeSide('uniform', uniformRows);
  await writeCertificate(work);
  const server = await startPostgres(work, stops);
  const [DuckDB, PostgreSQL] = [{}, {}];
  for (const side of ['source', 'queries', 'keys only', 'uniform']) {
    console.error(`running on ${side}`);
    DuckDB[side] = await inDuckdb(side);
    PostgreSQL[side] = await inPostgres(server);
  }
  console.log("\nEach cell has the plan, and the run time over the source's.");
  for (const [engine, sides] of Object.entries({ DuckDB, PostgreSQL })) reportPlans(engine, sides);
}

/** Against a profile of the same keys, and against one of the keys that profile finds by itself. */
async function profileTimes() {
  writeFileSync(at('many.sql'), variedQueries(texts, 1000).join(';\n'));
  async function timed(options) {
    const [start, cpu] = [performance.now(), process.cpuUsage()];
    const result = await profile({ source: at('source'), output: at('timed/'), overwrite: true, ...options });
    const { user, system } = process.cpuUsage(cpu);
    return { result, wall: (performance.now() - start) / 1000, cpu: (user + system) / 1e6 };
  }
  const own = await timed({ queries: at('many.sql'), queryTimeout: 0, strict: true });
  const keyCols = own.result.tables.flatMap(({ table, keys }) => keys.map((key) => `${table}.${key}`));
  console.log(
    `\nprofile with ${own.result.queries.length} queries: ${own.wall.toFixed(1)} s, ${own.cpu.toFixed(1)} s of CPU`,
  );
  for (const [label, options] of [
    ['the same keys', { keyCols }],
    ['join keys', {}],
  ]) {
    const { wall, cpu } = await timed(options);
    console.log(
      `with only ${label}: ${wall.toFixed(1)} s, ratio ${(own.wall / wall).toFixed(2)} (by CPU ${(own.cpu / cpu).toFixed(2)}), target 3`,
    );
  }
}

try {
  const parts = flags.parts.split(',');
  await writeSource();
  console.log(`TPC-H at scale ${flags.scale}.`);
  if (parts.includes('counts') || parts.includes('plans')) {
    mkdirSync(at('sql'));
    for (const [index, text] of texts.entries()) writeFileSync(at('sql', `${names[index]}.sql`), text);
    const options = { queries: at('sql'), queryTimeout: parts.includes('counts') ? 3600 : 0 };
    await profile({
      source: at('source'),
      output: at('hist/'),
      keepCols: flags['keep-cols']?.split(','),
      ...options,
    });
    const { notices } = await match({ histogram: at('hist'), output: at('queries/') });
    if (parts.includes('counts')) {
      const { queries } = await verify({ histogram: at('hist'), twin: at('queries'), ...options });
      console.log([...notices, ...queryLines(queries)].join('\n').replaceAll(at('sql/'), ''));
      const exact = queries.filter(({ source, twin }) => source.rows === twin?.rows).length;
      console.log(`The same rows after joins and filters: ${exact} of 22, target 16.`);
    }
  }
  if (parts.includes('plans')) await plans();
  if (parts.includes('profile')) await profileTimes();
} finally {
  duckdb.closeSync();
  await Promise.all(stops.map((stop) => stop()));
  rmSync(work, { recursive: true, force: true });
}
