// Runs TPC-H's 22 queries on its twins, in DuckDB and PostgreSQL, and times a large workload. See docs/queries.md.
import { chmodSync, createReadStream, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { availableParallelism, cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { parseArgs } from 'node:util';
import { DuckDBInstance } from '@duckdb/node-api';
import pg from 'pg';
import { from as copyFrom } from 'pg-copy-streams';
import { errorOf } from '../dist/cli/query-checks.js';
import { inspect, match, profile, verify } from '../dist/index.js';
import { literal } from '../dist/src/duckdb/quote.js';
import { startPostgres, writeCertificate } from '../test/support/services.js';
import { DATA, tpchCsv } from './data.js';
import { measure } from './measure.js';
import { tpchQueries, variedQueries } from './tpch-queries.js';
import { FOREIGN_KEYS, PRIMARY_KEYS, TABLES } from './tpch.js';

const SHRINK = Number(process.env.KEYTWIN_BENCH_SCALE ?? 1);
const { values: flags } = parseArgs({
  options: {
    scale: { type: 'string', default: String(SHRINK) },
    // PostgreSQL loads and indexes the tables four times.
    'plan-scale': { type: 'string', default: String(SHRINK / 5) },
    parts: { type: 'string', default: 'counts,plans,profile' },
    'keep-cols': { type: 'string' },
  },
});
/** A query runs up to so many times, within about so many milliseconds. One run may take `LIMIT`. */
const [RUNS, ENOUGH, LIMIT] = [3, 500, 10_000];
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

function printTable(title, [head, ...rows]) {
  const lines = [head, head.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`);
  console.log(`\n${title}\n\n${lines.join('\n')}`);
}

async function writeSide(side, rowsOf) {
  for (const table of tables) {
    mkdirSync(at(side, table), { recursive: true });
    await duckdb.run(`COPY (${await rowsOf(table)}) TO ${literal(at(side, table, 'rows.parquet'))}`);
  }
}

async function writeSource(scale) {
  tpchCsv(scale, at('csv'));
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
  // With the count inside the join's condition, DuckDB would compare every pair of rows.
  const places = drawn.map(
    (column, i) =>
      `(hash(file_row_number * 64 + ${i}) % (SELECT count(*) FROM ${column}s)::UBIGINT)::BIGINT AS place_${i}`,
  );
  const joins = drawn.map((column, i) => `JOIN ${column}s ON ${column}s.place = place_${i}`);
  return `WITH own AS (FROM read_parquet(${parquet('source', table)}, file_row_number = true)), ${pools},
    placed AS MATERIALIZED (SELECT *, ${places} FROM own)
    SELECT ${columns.map((column) => (drawn.includes(column) ? `${column}s.value AS ${column}` : column))} FROM placed ${joins.join(' ')}`;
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
  while (times.length < RUNS && times.reduce((sum, time) => sum + time, 0) < ENOUGH) times.push(await run());
  return Math.min(...times);
}

function unlessLate(error) {
  if (!/statement timeout|interrupt/i.test(error.message)) throw error;
  return LIMIT;
}

async function inDuckdb(side) {
  await duckdb.run(
    tables.map((table) => `CREATE OR REPLACE TABLE ${table} AS FROM ${parquet(side, table)};`).join(''),
  );
  const results = [];
  for (const text of texts) {
    const [[, plan]] = (await duckdb.runAndReadAll(`EXPLAIN (FORMAT json) ${text}`)).getRows();
    const milliseconds = await fastest(async () => {
      const [start, timer] = [performance.now(), setTimeout(() => duckdb.interrupt(), LIMIT)];
      await duckdb.runAndReadAll(text).catch(unlessLate);
      clearTimeout(timer);
      return Math.min(LIMIT, performance.now() - start);
    });
    results.push({ plan: JSON.parse(plan)[0], milliseconds });
  }
  return results;
}

/** Takes the tables that DuckDB holds. Every side gets the same indexes, unique only on a key of one column. */
async function inPostgres(client) {
  for (const table of tables) {
    await duckdb.run(`COPY ${table} TO ${literal(at('rows.csv'))}`);
    const indexes = keysOf(table)
      .filter((columns, i) => i === 0 || !PRIMARY_KEYS[table].startsWith(columns))
      .map(
        (columns, i) =>
          `CREATE ${i === 0 && !columns.includes(',') ? 'UNIQUE' : ''} INDEX ON ${table} (${columns});`,
      );
    await client.query(`DROP TABLE IF EXISTS ${table}; CREATE UNLOGGED TABLE ${table} (${columnsOf(table)})`);
    await pipeline(
      createReadStream(at('rows.csv')),
      client.query(copyFrom(`COPY ${table} FROM STDIN (FORMAT csv, HEADER)`)),
    );
    await client.query(indexes.join(''));
    await client.query(`VACUUM ANALYZE ${table}`);
  }
  await client.query(`SET jit = off; SET statement_timeout = ${LIMIT}`);
  const explained = async (options, text) =>
    (await client.query(`EXPLAIN (${options}) ${text}`)).rows[0]['QUERY PLAN'][0];
  const results = [];
  for (const text of texts)
    results.push({
      plan: (await explained('FORMAT JSON', text)).Plan,
      milliseconds: await fastest(() =>
        explained('ANALYZE, TIMING OFF, FORMAT JSON', text).then((run) => run['Execution Time'], unlessLate),
      ),
    });
  await client.query('RESET statement_timeout');
  return results;
}

function reportPlans(engine, { source, ...sides }) {
  const compared = Object.values(sides).map((side) =>
    side.map(({ plan, milliseconds }, i) => ({
      isSame: JSON.stringify(shapeOf(plan)) === JSON.stringify(shapeOf(source[i].plan)),
      ratio: milliseconds / source[i].milliseconds,
      isCut: Math.max(milliseconds, source[i].milliseconds) >= LIMIT,
    })),
  );
  const summary = (label, figure) => [label, ...compared.map(figure)];
  const meanOf = (side, term) =>
    Math.exp(side.reduce((sum, { ratio }) => sum + term(Math.log(ratio)), 0) / side.length).toFixed(2);
  const rows = [
    ['query', ...Object.keys(sides)],
    ...names.map((name, i) =>
      summary(
        name,
        (side) =>
          `${side[i].isSame ? 'same' : 'other'}, ${side[i].ratio.toFixed(2)}${side[i].isCut ? ' (cut off)' : ''}`,
      ),
    ),
    summary('same plan', (side) => `${side.filter(({ isSame }) => isSame).length} of ${side.length}`),
    summary('mean ratio', (side) => meanOf(side, (log) => log)),
    summary('mean factor off', (side) => meanOf(side, Math.abs)),
  ];
  printTable(
    `${engine} at scale ${flags['plan-scale']}: the plan, and the run time over the source's.`,
    rows,
  );
}

/** Makes the twin of the source in a folder of this name. */
async function twin(side, options) {
  await profile({ source: at('source'), output: at('hist/'), overwrite: true, ...options });
  const { notices } = await match({ histogram: at('hist'), output: at(`${side}/`), overwrite: true });
  for (const notice of notices) console.error(notice);
}

const withQueries = { queries: at('sql'), keepCols: flags['keep-cols']?.split(',') };

async function counts() {
  await twin('queries', { ...withQueries, queryTimeout: 600 });
  const { queries } = await verify({
    histogram: at('hist'),
    twin: at('queries'),
    queries: at('sql'),
    queryTimeout: 600,
  });
  printTable(`Counts at scale ${flags.scale}.`, [
    ['query', 'source rows', 'twin rows', 'source groups', 'twin groups', 'result', 'not kept'],
    ...queries.map((query, i) => [
      names[i],
      ...['rows', 'groups'].flatMap((count) =>
        [query.source, query.twin].map((side) => side?.[count]?.toLocaleString('en-US')),
      ),
      query.status + errorOf(query),
      query.limits.map(({ construct }) => construct.replace(/: .*/, '')).join('; '),
    ]),
  ]);
  const same = queries.filter(({ source, twin: found }) => found && source.rows === found.rows).length;
  console.log(`\nThe same rows after joins and filters: ${same} of 22, target 16.`);
}

async function plans() {
  await twin('queries', { ...withQueries, queryTimeout: 0 });
  await twin('keys only', {});
  await writeSide('uniform', uniformRows);
  await writeCertificate(work);
  const client = new pg.Client(`${await startPostgres(work, stops)}/postgres?sslmode=disable`);
  await client.connect();
  const [DuckDB, PostgreSQL] = [{}, {}];
  try {
    for (const side of ['source', 'queries', 'keys only', 'uniform']) {
      console.error(`running on ${side}`);
      DuckDB[side] = await inDuckdb(side);
      PostgreSQL[side] = await inPostgres(client);
    }
  } finally {
    await client.end();
  }
  for (const [engine, sides] of Object.entries({ DuckDB, PostgreSQL })) reportPlans(engine, sides);
}

/** Against a profile of the same keys, and against one of the keys that profile finds by itself. */
async function profileTimes() {
  writeFileSync(at('many.sql'), variedQueries(texts, 1000).join(';\n'));
  const timed = (options) =>
    measure({
      command: 'profile',
      options: { source: at('source'), output: at('timed/'), overwrite: true, ...options },
    });
  const own = timed({ queries: at('many.sql'), queryTimeout: 0, strict: true });
  const keyCols = (await inspect({ histogram: at('timed') })).tables.flatMap(({ table, keys }) =>
    keys.map(({ column }) => `${table}.${column}`),
  );
  const runs = {
    '1,000 queries': own,
    'the same keys, no queries': timed({ keyCols }),
    'join keys only': timed({}),
  };
  printTable(`profile at scale ${flags.scale}. The target for each ratio is at most 3.`, [
    ['profile of', 'seconds', 'CPU seconds', 'time of the queries over this', 'the same by CPU'],
    ...Object.entries(runs).map(([label, { seconds, cpu }]) => [
      label,
      ...[seconds, cpu, own.seconds / seconds, own.cpu / cpu].map((figure) => figure.toFixed(2)),
    ]),
  ]);
}

try {
  mkdirSync(at('sql'));
  for (const [index, text] of texts.entries()) writeFileSync(at('sql', `${names[index]}.sql`), text);
  console.log(`TPC-H; ${availableParallelism()} cores of ${cpus()[0].model}; Node ${process.version}`);
  const parts = [
    ['counts', counts, flags.scale],
    ['profile', profileTimes, flags.scale],
    ['plans', plans, flags['plan-scale']],
  ].filter(([name]) => flags.parts.split(',').includes(name));
  for (const [index, [, run, scale]] of parts.entries()) {
    if (scale !== parts[index - 1]?.[2]) await writeSource(scale);
    await run();
  }
} finally {
  duckdb.closeSync();
  await Promise.all(stops.map((stop) => stop()));
  rmSync(work, { recursive: true, force: true });
}
