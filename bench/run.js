// Times keytwin beside plain DuckDB on TPC-H lineitem. docs/benchmarks.md describes the method.
import { mkdtempSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { literal } from '../dist/src/engines/duckdb/quote.js';
import { DATA, lineitem } from './data.js';
import { measureRounds, printRounds, timeOver } from './measure.js';

const ROUNDS = 5;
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
  verify: { command: 'verify', options: { histogram, twin: at('dense') } },
};

try {
  printRounds('TPC-H lineitem, scale 1', measureRounds(TASKS, ROUNDS), [
    timeOver('profile', 'DuckDB GROUP BY', 3),
    timeOver('match --keys hash', 'DuckDB copy of the hash twin', 2.5),
    timeOver('match --keys dense', 'DuckDB copy of the dense twin', 2.5),
  ]);
} finally {
  rmSync(work, { recursive: true });
}
