// Times keytwin beside plain DuckDB, PostgreSQL and tpchgen on TPC-H lineitem. docs/benchmarks.md describes the method.
import { mkdtempSync, readdirSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { literal } from '../dist/src/duckdb/quote.js';
import { DATA, lineitem, tpchgenLineitem } from './data.js';
import { external, measure, measureRounds, printRounds, timeOver } from './measure.js';
import { withPostgres } from './server.js';
import { TABLES } from './tpch.js';

const ROUNDS = 3;
const KEYS = ['l_orderkey', 'l_partkey', 'l_suppkey'];

const source = lineitem();
const work = mkdtempSync(join(DATA, 'run-'));
const at = (name) => join(work, name);
const histogram = at('lineitem.parquet');

const copy = (query) => ({ sql: `COPY (${query}) TO ${literal(at('baseline.parquet'))}` });
const match = (keys) => ({
  command: 'match',
  options: { histogram, output: `${at(keys)}/`, keys, overwrite: true },
});
const twin = (keys) => literal(join(at(keys), 'lineitem', '*.parquet'));

/** In the order in which they run, since each needs the output of one before it. */
const TASKS = {
  'DuckDB GROUP BY': copy(`SELECT count(*), ${KEYS} FROM read_parquet(${literal(source)}) GROUP BY ${KEYS}`),
  profile: { command: 'profile', options: { source, keyCols: KEYS, output: histogram, overwrite: true } },
  'match --keys hash': match('hash'),
  'DuckDB copy of the hash twin': copy(`FROM read_parquet(${twin('hash')})`),
  'match --keys dense': match('dense'),
  'DuckDB copy of the dense twin': copy(`FROM read_parquet(${twin('dense')})`),
  tpchgen: external(...tpchgenLineitem(at('tpchgen'))),
  verify: { command: 'verify', options: { histogram, twin: at('dense') } },
};

const megabytesIn = (...folder) =>
  readdirSync(join(...folder)).reduce((sum, name) => sum + statSync(join(...folder, name)).size / 1e6, 0);

function onFiles() {
  const rounds = Array.from({ length: ROUNDS }, () => {
    // tpchgen passes over a file that exists.
    rmSync(at('tpchgen'), { recursive: true, force: true });
    return measureRounds(TASKS, 1)[0];
  });
  printRounds('TPC-H lineitem, scale 1', rounds, [
    timeOver('profile', 'DuckDB GROUP BY', 2),
    ...['hash', 'dense'].flatMap((keys) => [
      timeOver(`match --keys ${keys}`, `DuckDB copy of the ${keys} twin`, 1.5),
      timeOver(`match --keys ${keys}`, 'tpchgen', 1),
    ]),
  ]);
  const [hash, dense] = ['hash', 'dense'].map((keys) => megabytesIn(at(keys), 'lineitem').toFixed(0));
  console.log(
    `\nMB written: tpchgen ${megabytesIn(at('tpchgen')).toFixed(0)}, hash ${hash}, dense ${dense}\n`,
  );
}

function inPostgres({ url, psql }) {
  measure({ sql: `COPY (FROM read_parquet(${literal(source)})) TO ${literal(at('rows.csv'))}` });
  psql(`CREATE UNLOGGED TABLE lineitem (${TABLES.lineitem});
    \\copy lineitem FROM '${at('rows.csv')}' (FORMAT csv, HEADER)
    VACUUM ANALYZE`);
  const query = `COPY (SELECT count(*), ${KEYS} FROM lineitem GROUP BY ${KEYS}) TO STDOUT`;
  const tasks = {
    'PostgreSQL GROUP BY': external('psql', '-X', '-o', at('groups.tsv'), '-c', query, url),
    profile: { command: 'profile', options: { ...TASKS.profile.options, source: url, table: 'lineitem' } },
  };
  printRounds(
    'The same in PostgreSQL, whose own cores and memory are not counted',
    measureRounds(tasks, ROUNDS),
    [timeOver('profile', 'PostgreSQL GROUP BY', 2)],
  );
}

try {
  onFiles();
  await withPostgres(inPostgres);
} finally {
  rmSync(work, { recursive: true });
}
